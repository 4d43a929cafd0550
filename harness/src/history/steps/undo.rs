//! A replica takes an edit back: its own latest not yet undone, or any that the step names within the subject's scope.

use super::{Form, Role, Rules};
use crate::history::story::numbers;
use crate::history::{Kind, Occasion, OpSet, Outcome, Refusal, Row, Run, Step, Story};
use crate::subject::{Answer, Call, Machine, Method, ReplicaId, Reversal, UndoScope};

pub(super) static RULES: Rules = Rules {
    key: "undo",
    form: Form::MadeOps,
    role: Role::MakesOps,
    chances: &[10, 30],
    is_offered: |capabilities| capabilities.has(Method::Undo),
    options,
    simpler: |step| vec![Step { ops: Default::default(), ..step.clone() }],
    play,
    named_ops: |run, event| if event.is_out_of_turn { run.about(event) } else { &[] },
    tell: |story, row| tell(story, row, "undo"),
    ..Rules::PLAIN
};

fn options(run: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    let latest = latest_own(run, replica);
    if latest.is_some() {
        steps.push(Step::new(replica, Kind::Undo));
    }
    if run.declared.undo_scope != UndoScope::LatestOwn {
        let others =
            run.lane(replica).applied.iter().filter(|&edit| Some(edit) != latest && may_undo(run, replica, edit));
        steps.extend(others.map(|edit| Step { ops: [edit].as_slice().into(), ..Step::new(replica, Kind::Undo) }));
    }
}

fn latest_own(run: &Run, replica: ReplicaId) -> Option<usize> {
    run.lane(replica).undoable.last().copied().filter(|&edit| may_undo(run, replica, edit))
}

fn may_undo(run: &Run, replica: ReplicaId, edit: usize) -> bool {
    let lane = run.lane(replica);
    let is_in_scope = match run.declared.undo_scope {
        UndoScope::LatestOwn => lane.undoable.last() == Some(&edit),
        UndoScope::AnyOwn => lane.undoable.contains(&edit),
        UndoScope::Any => {
            let has_it = lane.authored.contains(edit) || run.has_in_effect(&lane.applied, edit);
            run.cause(edit) == Kind::Edit && has_it && !stands_undone(run, &lane.applied, edit)
        }
    };
    run.capabilities.has(Method::Undo) && is_in_scope && !lane.spent.contains(edit)
}

/// Whether a replica that has `applied` has some part of more undos of `edit` than it has whole redos.
fn stands_undone(run: &Run, applied: &OpSet, edit: usize) -> bool {
    let steps = |kind: Kind| {
        let later = run.events[run.ops[edit].event..].iter();
        later.filter(move |event| event.is(kind) && run.about(event) == [edit] && !event.made().is_empty())
    };
    let undos = steps(Kind::Undo).filter(|undo| undo.made().any(|op| applied.contains(op)));
    let redos = steps(Kind::Redo).filter(|redo| redo.made().all(|op| applied.contains(op)));
    undos.count() > redos.count()
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    match step.ops.first() {
        None => _ = run.undo(machine, step.replica),
        Some(&edit) if may_undo(run, step.replica, edit) => _ = run.undo_edit(machine, step.replica, edit),
        Some(_) => {}
    }
}

impl Run {
    /// What `replica` is told when it is to undo or redo `edit`.
    pub fn reversal(&self, replica: ReplicaId, edit: usize) -> Reversal {
        Reversal { edit: self.ops[edit].handle, before: self.ops[edit].before, id: self.next_id(replica) }
    }

    /// Undoes the replica's latest edit not yet undone. `false`: there is none, or it has no undo.
    pub fn undo(&mut self, machine: &mut dyn Machine, replica: ReplicaId) -> bool {
        latest_own(self, replica).is_some_and(|edit| self.undo_edit(machine, replica, edit))
    }

    fn undo_edit(&mut self, machine: &mut dyn Machine, replica: ReplicaId, edit: usize) -> bool {
        let (scope, is_out_of_turn) = (self.declared.undo_scope, latest_own(self, replica) != Some(edit));
        self.open(replica, Kind::Undo, &[edit], None);
        self.last_event().is_out_of_turn = is_out_of_turn;
        let made = machine.call(self.lane(replica).state, Call::Undo(self.reversal(replica, edit)), None);
        let is_done = matches!(made, Answer::Ops(_));
        let is_idle = matches!(&made, Answer::Ops(ops) if ops.is_empty());
        let lane = self.lane_mut(replica);
        if is_done {
            lane.undoable.retain(|own| *own != edit);
            lane.redoable.push(edit);
            // Right designs differ on whether an undo that did nothing is on the redo stack.
            if is_idle {
                lane.redoable.clear();
            }
        } else if scope == UndoScope::LatestOwn {
            // Undo goes latest first, so the edits below one that stays are out of reach.
            lane.undoable.clear();
        }
        // An undo that made no op leaves no trace, and could be asked for without end.
        if (is_idle && scope == UndoScope::Any) || matches!(made, Answer::Declined | Answer::RefusedOwn(..)) {
            lane.spent.insert(edit);
        }
        self.close_with(machine, replica, made);
        is_done
    }

    /// Ends a step that asked the replica to take back ops, or to bring them back.
    pub(super) fn close_with(&mut self, machine: &mut dyn Machine, replica: ReplicaId, made: Answer) {
        match made {
            Answer::Ops(handles) => {
                for handle in handles {
                    self.record_op(replica, handle, None);
                }
                self.close(machine, replica, Outcome::Done);
            }
            Answer::Unchanged => self.cancel(),
            Answer::RefusedOwn(op, reason) => {
                self.refusals.push(Refusal { event: self.events.len() - 1, occasion: Occasion::OwnUndo, op, reason });
                self.close(machine, replica, Outcome::Refused);
            }
            _ => self.close(machine, replica, Outcome::Declined),
        }
    }
}

/// `verb` is "undo" or "redo".
pub(super) fn tell(story: &Story, row: &Row, verb: &str) -> String {
    let edit = numbers(&row.about);
    match row.outcome {
        Outcome::Declined => format!("has no {verb} for {edit}"),
        _ if row.made.is_empty() => format!("{verb}es {edit}"),
        _ => format!("{verb}es {edit} with {}", story.in_full(&row.made)),
    }
}
