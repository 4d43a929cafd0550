//! Ops arrive at a replica: one, or several as a batch.

use smallvec::SmallVec;

use super::{Form, Limit, Rules};
use crate::history::story::numbers;
use crate::history::{Kind, Occasion, OpSet, Outcome, Refusal, Row, Run, Step, Story};
use crate::subject::{Call, Machine, Method, ReplicaId, Sends};

pub(super) static RULES: Rules = Rules {
    key: "receive",
    form: Form::Numbers,
    limit: Some(Limit { most: 1, one: "repeat", many: "repeats" }),
    options,
    play,
    named_ops: |run, event| run.about(event),
    tell,
    ..Rules::PLAIN
};

fn options(run: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    extend(run, &Step::new(replica, Kind::Receive), &run.lane(replica).arrived, steps);
}

/// Pushes `batch` with one more op in each way. A batch repeats no more ops than any search allows.
fn extend(run: &Run, batch: &Step, had: &OpSet, steps: &mut Vec<Step>) {
    let takes_batches = run.capabilities.has(Method::ApplyBatch) && run.lane(batch.replica).waiting.is_empty();
    for op in 0..run.ops.len() {
        let is_possible = if had.contains(op) {
            let is_known = batch.ops.contains(&op) || run.may_repeat(batch.replica, op);
            run.delivery.repeats && is_known && run.repeats_in(batch) == 0
        } else {
            run.first_needed(op, had).is_none()
        };
        if !is_possible {
            continue;
        }
        let mut longer = batch.clone();
        longer.ops.push(op);
        steps.push(longer.clone());
        if takes_batches {
            let mut had = had.clone();
            had.insert(op);
            extend(run, &longer, &had, steps);
        }
    }
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    match step.ops[..] {
        [op] if !run.lane(step.replica).arrived.contains(op) => run.receive_with_needed(machine, step.replica, op),
        _ => _ = run.deliver(machine, step.replica, &step.ops, step.ops.len() > 1),
    }
}

impl Run {
    /// How many ops of a delivery the replica would have had before.
    pub fn repeats_in(&self, step: &Step) -> u8 {
        let arrived = &self.lane(step.replica).arrived;
        let is_repeat = |&(place, op): &(usize, &usize)| arrived.contains(*op) || step.ops[..place].contains(op);
        step.ops.iter().enumerate().filter(is_repeat).count() as u8
    }

    /// Delivers `ops`, each after whatever must precede it, and leaves out what may not arrive again.
    /// `false`: they were to go as a batch, and it was refused.
    pub fn deliver(&mut self, machine: &mut dyn Machine, replica: ReplicaId, ops: &[usize], as_batch: bool) -> bool {
        let mut had = self.lane(replica).arrived.clone();
        let mut due: SmallVec<[usize; 8]> = SmallVec::new();
        for &op in ops {
            if had.contains(op) && (self.may_repeat(replica, op) || (self.delivery.repeats && due.contains(&op))) {
                due.push(op);
            }
            while !had.contains(op) {
                let next = self.first_needed(op, &had).unwrap_or(op);
                had.insert(next);
                due.push(next);
            }
        }
        let is_batch = as_batch
            && self.capabilities.has(Method::ApplyBatch)
            && due.len() > 1
            && self.lane(replica).waiting.is_empty();
        if is_batch && self.receive_batch(machine, replica, &due) {
            return true;
        }
        for op in due {
            self.receive(machine, replica, op);
        }
        !is_batch
    }

    /// Hands over `op` unless it has arrived, after whatever must precede it.
    #[inline]
    pub fn receive_with_needed(&mut self, machine: &mut dyn Machine, replica: ReplicaId, op: usize) {
        while !self.lane(replica).arrived.contains(op) {
            let next = self.first_needed(op, &self.lane(replica).arrived).unwrap_or(op);
            self.receive(machine, replica, next);
        }
    }

    /// Hands over one op. All that must precede it has arrived.
    #[inline]
    pub fn receive(&mut self, machine: &mut dyn Machine, replica: ReplicaId, op: usize) {
        let (lane, handle) = (self.lane(replica), self.ops[op].handle);
        let (state, is_repeat) = (lane.state, lane.arrived.contains(op));
        if is_repeat && !lane.applied.contains(op) {
            return;
        }
        let is_held_up = !lane.waiting.is_empty() && self.first_needed(op, &lane.applied).is_some();
        self.open(replica, Kind::Receive, &[op], None);
        self.lane_mut(replica).interruptions += 1;
        if is_repeat {
            self.answered(Outcome::Repeat);
            // To refuse what one has already applied is a sound way to ignore it.
            let _ = machine.apply(state, handle);
            return self.close(machine, replica, Outcome::Repeat);
        }
        self.note_arrived(replica, op);
        if is_held_up {
            self.lane_mut(replica).waiting.push((op, None));
            return self.close(machine, replica, Outcome::Waits);
        }
        match machine.apply(state, handle) {
            Ok(()) => {
                self.note_applied(replica, op);
                if self.declared.sends == Sends::States {
                    self.note_brought(replica, &self.ops[op].saw.clone());
                }
                self.close(machine, replica, Outcome::Done);
            }
            Err(reason) => {
                self.lane_mut(replica).waiting.push((op, Some(reason.clone())));
                let (event, occasion) = (self.events.len() - 1, Occasion::Arrival(op));
                self.refusals.push(Refusal { event, occasion, op: handle, reason });
                self.close(machine, replica, Outcome::Waits);
            }
        }
    }

    /// `false`: the batch was refused, and the replica is as it was.
    fn receive_batch(&mut self, machine: &mut dyn Machine, replica: ReplicaId, ops: &[usize]) -> bool {
        let handles = ops.iter().map(|&op| self.ops[op].handle).collect();
        self.open(replica, Kind::Receive, ops, None);
        if !machine.call(self.lane(replica).state, Call::ApplyBatch(handles), None).is_done() {
            self.cancel();
            return false;
        }
        self.note_brought(replica, &ops.iter().copied().collect());
        self.close(machine, replica, Outcome::Done);
        true
    }
}

fn tell(story: &Story, row: &Row) -> String {
    let ops = numbers(&row.about);
    let again = if row.outcome == Outcome::Repeat { ", which is nothing new to it" } else { "" };
    match row.outcome {
        _ if story.sends == Sends::States => format!("merges the state after {ops}{again}"),
        _ if story.sends == Sends::Deltas => format!("merges the delta of {ops}{again}"),
        Outcome::Waits => format!("gets {ops}, which has to wait"),
        Outcome::Repeat => format!("gets {ops} again"),
        Outcome::Retried => format!("now accepts {ops}"),
        _ if row.about.len() > 1 => format!("gets {ops} in one batch"),
        _ => format!("gets {ops}"),
    }
}
