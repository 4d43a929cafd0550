//! A replica makes an op from its draws. An edit that makes none is an attempt.

use super::{Form, Limit, Role, Rules};
use crate::history::looking::DENSE_OPS;
use crate::history::{Kind, Occasion, Outcome, Refusal, Row, Run, Step, Story};
use crate::subject::{Answer, Machine, Method, ReplicaId, Tokens, has_enough_left};

/// How many edits deep a replica can undo, once a sparse run has grown long.
const SPARSE_UNDO_DEPTH: usize = 16;

/// An edit has no options to list: a search finds its draws by trying them.
pub(super) static RULES: Rules = Rules {
    key: "edit",
    form: Form::DrawnOp,
    role: Role::MakesOps,
    limit: Some(Limit { most: 1, one: "edit that makes no op", many: "edits that make no op" }),
    play,
    tell,
    ..Rules::PLAIN
};

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    run.choices.follow(step.draws.iter().map(|draw| draw.value));
    run.edit(machine, step.replica);
}

impl Run {
    /// Edits with the draws that `self.choices` was last told to give. `false`: no op was made.
    pub fn edit(&mut self, machine: &mut dyn Machine, replica: ReplicaId) -> bool {
        if !has_enough_left(replica, self.lane(replica).tokens) {
            return false;
        }
        self.choices.tokens = Tokens::after(replica, self.lane(replica).tokens);
        let (state, first_draw) = (self.lane(replica).state, self.choices.log().len() as u32);
        self.begin_step(Kind::Edit, replica, &[], None);
        self.open_event(replica, Some(Kind::Edit)).details = first_draw..u32::MAX;
        let before = if self.keep.befores { machine.copyable().map(|machine| machine.copy(state)) } else { None };
        let made = machine.edit(state, self.next_id(replica), &mut self.choices);
        self.sampled |= self.choices.sampled;
        self.last_event().details.end = self.choices.log().len() as u32;
        let (tokens, has_led) = (self.choices.tokens, matches!(made, Answer::Op(_)));
        self.picks.extend(self.choices.picks.drain(..).map(|alternative| (alternative, has_led)));
        if matches!(made, Answer::Op(_) | Answer::Declined) {
            self.lane_mut(replica).tokens = tokens.numbers().end;
        }
        match made {
            Answer::Op(handle) => {
                let op = self.record_op(replica, handle, before);
                (self.ops[op].tokens, self.ops[op].splices) = (tokens, std::mem::take(&mut self.choices.splices));
                self.note_edit(machine, replica, op);
                self.close(machine, replica, Outcome::Done);
                return true;
            }
            Answer::Unchanged => self.cancel(),
            Answer::RefusedOwn(op, reason) => {
                self.cancel();
                self.refusals.push(Refusal { event: self.events.len(), occasion: Occasion::OwnEdit, op, reason });
            }
            _ => self.close(machine, replica, Outcome::Declined),
        }
        if let Some(before) = before {
            machine.discard(before);
        }
        false
    }

    fn note_edit(&mut self, machine: &mut dyn Machine, replica: ReplicaId, op: usize) {
        if !self.capabilities.has(Method::Undo) && !self.keep.befores {
            return;
        }
        let is_long = self.keep.sparse && op > DENSE_OPS;
        let lane = &mut self.lanes[replica as usize];
        lane.redoable.clear();
        lane.undoable.push(op);
        while is_long && lane.undoable.len() > SPARSE_UNDO_DEPTH {
            if let Some(before) = self.ops[lane.undoable.remove(0)].before.take() {
                machine.discard(before);
            }
        }
    }
}

fn tell(story: &Story, row: &Row) -> String {
    match row.outcome {
        Outcome::Unfinished => "edits".to_owned(),
        Outcome::Declined => "tries an edit, and makes no op".to_owned(),
        _ => format!("makes {}", story.in_full(&row.made)),
    }
}
