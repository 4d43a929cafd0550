//! A replica takes back its latest edit not yet undone.

use super::{Form, Role, Rules};
use crate::history::story::numbers;
use crate::history::{Kind, Occasion, Outcome, Refusal, Row, Run, Step, Story};
use crate::subject::{Machine, Made, OpRef, ReplicaId};

pub(super) static RULES: Rules = Rules {
    key: "undo",
    form: Form::MadeOps,
    role: Role::MakesOps,
    chances: &[10, 30],
    is_offered: |hooks| hooks.undo,
    options,
    play,
    tell,
    ..Rules::PLAIN
};

fn options(run: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    if run.can_undo(replica) {
        steps.push(Step::new(replica, Kind::Undo));
    }
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    run.undo(machine, step.replica);
}

impl Run {
    pub fn can_undo(&self, replica: ReplicaId) -> bool {
        self.hooks.undo && !self.lane(replica).undoable.is_empty()
    }

    /// Undoes the replica's latest edit not yet undone. `false`: there is none, or it has no undo.
    pub fn undo(&mut self, machine: &mut dyn Machine, replica: ReplicaId) -> bool {
        let Some(edit) = self.lane_mut(replica).undoable.pop() else { return false };
        self.open(replica, Kind::Undo, &[edit], None);
        let made =
            machine.undo(self.lane(replica).state, self.next_id(replica), self.ops[edit].handle, self.ops[edit].before);
        let is_done = matches!(made, Made::Ops(_));
        if !is_done {
            // Undo goes latest first, so the edits below one that stays are out of reach.
            self.lane_mut(replica).undoable.clear();
        }
        self.close_with(machine, replica, made);
        is_done
    }

    /// Ends a step that asked the replica to take back ops, or to bring them back.
    pub(super) fn close_with(&mut self, machine: &mut dyn Machine, replica: ReplicaId, made: Made<Vec<OpRef>>) {
        match made {
            Made::Ops(handles) => {
                for handle in handles {
                    self.record_op(replica, handle, None);
                }
                self.close(machine, replica, Outcome::Done);
            }
            Made::Declined => self.close(machine, replica, Outcome::Declined),
            Made::Nothing => self.cancel(),
            Made::Refused(op, reason) => {
                self.refusals.push(Refusal { event: self.events.len() - 1, occasion: Occasion::OwnUndo, op, reason });
                self.close(machine, replica, Outcome::Refused);
            }
        }
    }
}

fn tell(story: &Story, row: &Row) -> String {
    let edit = numbers(&row.about);
    match row.outcome {
        Outcome::Declined => format!("has no undo for {edit}"),
        _ if row.made.is_empty() => format!("undoes {edit}"),
        _ => format!("undoes {edit} with {}", story.in_full(&row.made)),
    }
}
