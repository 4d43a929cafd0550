//! Delivery: which op may arrive when, and what becomes of one that is refused.
//!
//! The network hands over an op once all that must precede it has arrived. The replica applies it
//! once all that has been applied, so a refusal never breaks the order that the CRDT was promised.

use super::{Fate, Kind, OpSet, Run};
use crate::subject::{Machine, OpRef, Order, Refused, ReplicaId, StateRef};

impl Run {
    /// The earliest op that must come before `op` and is not in `had`. That one needs no other.
    #[inline]
    pub fn first_needed(&self, op: usize, had: &OpSet) -> Option<usize> {
        let record = &self.ops[op];
        match self.delivery.order {
            Order::Causal => record.saw.first_outside(had),
            Order::Fifo if record.previous.is_some_and(|previous| !had.contains(previous)) => {
                self.lane(record.id.replica).authored.first_outside(had)
            }
            _ => None,
        }
    }

    pub fn must_follow(&self, op: usize, earlier: usize) -> bool {
        match self.delivery.order {
            Order::Causal => self.ops[op].saw.contains(earlier),
            Order::Fifo => earlier < op && self.ops[op].id.replica == self.ops[earlier].id.replica,
            Order::Unordered => false,
        }
    }

    /// Whether `op` may arrive at `replica` again.
    pub fn may_repeat(&self, replica: ReplicaId, op: usize) -> bool {
        self.delivery.repeats && self.ops[op].id.replica != replica && self.lane(replica).applied.contains(op)
    }

    pub fn has_everything(&self, replica: ReplicaId) -> bool {
        self.lane(replica).arrived_count == self.ops.len()
    }

    /// Delivers `ops`, each after whatever must precede it, and leaves out what may not arrive again.
    pub fn deliver(&mut self, machine: &mut dyn Machine, replica: ReplicaId, ops: &[usize], as_batch: bool) {
        let (mut had, mut due) = (self.lane(replica).arrived.clone(), Vec::new());
        for &op in ops {
            if had.contains(op) {
                let repeats = self.may_repeat(replica, op) || (self.delivery.repeats && due.contains(&op));
                due.extend(repeats.then_some(op));
            }
            while !had.contains(op) {
                let next = self.first_needed(op, &had).unwrap_or(op);
                had.insert(next);
                due.push(next);
            }
        }
        let batchable = as_batch && self.live && due.len() > 1 && self.lane(replica).waiting.is_empty();
        if !(batchable && self.receive_batch(machine, replica, &due)) {
            due.into_iter().for_each(|op| self.receive(machine, replica, op));
        }
    }

    /// Hands over one op. All that must precede it has arrived.
    #[inline]
    pub fn receive(&mut self, machine: &mut dyn Machine, replica: ReplicaId, op: usize) {
        let (lane, handle) = (self.lane(replica), self.ops[op].handle);
        let state = lane.state;
        if lane.arrived.contains(op) {
            if !lane.applied.contains(op) {
                return;
            }
            self.open(replica, Kind::Receive { op, fate: Fate::Repeat });
            // To refuse what one has already applied is a sound way to ignore it.
            let _ = machine.apply(state, handle);
        } else {
            let held_up = !lane.waiting.is_empty() && self.first_needed(op, &lane.applied).is_some();
            let event = self.open(replica, Kind::Receive { op, fate: Fate::Applied });
            self.note_arrived(replica, op);
            match if held_up { Err(None) } else { machine.apply(state, handle).map_err(Some) } {
                Ok(()) => self.note_applied(replica, op),
                Err(refusal) => {
                    self.events[event].kind = Kind::Receive { op, fate: Fate::Waits };
                    self.lanes[replica as usize].waiting.push((op, refusal));
                }
            }
        }
        self.lanes[replica as usize].interruptions += 1;
        self.close_and_retry(machine, replica);
    }

    /// `false`: the batch was refused, and the replica is as it was.
    fn receive_batch(&mut self, machine: &mut dyn Machine, replica: ReplicaId, ops: &[usize]) -> bool {
        let first = self.batched.len();
        self.batched.extend(ops);
        self.open(replica, Kind::Batch(first..self.batched.len()));
        if machine.apply_batch(self.lane(replica).state, &self.handles(ops)).is_err() {
            self.events.pop();
            self.lanes[replica as usize].state = self.rebuild(machine, replica);
            return false;
        }
        for &op in ops {
            if !self.lane(replica).arrived.contains(op) {
                self.note_arrived(replica, op);
                self.note_applied(replica, op);
            }
        }
        self.lanes[replica as usize].interruptions += 1;
        self.close(machine, replica);
        true
    }

    fn handles(&self, ops: &[usize]) -> Vec<OpRef> {
        ops.iter().map(|&op| self.ops[op].handle).collect()
    }

    /// A new live replica that has been through what this one has. Nobody can tell how much of a
    /// refused batch was applied. Histories with batches have no merges and no reloads.
    fn rebuild(&self, machine: &mut dyn Machine, replica: ReplicaId) -> StateRef {
        let (state, id) = (machine.spawn(replica), self.next_id(replica));
        let mut choices = crate::subject::Choices::new();
        for event in self.events.iter().filter(|event| event.replica == replica) {
            match &event.kind {
                Kind::Edit { draws, .. } => {
                    choices.follow(self.choices.log()[draws.clone()].iter().map(|draw| draw.value));
                    machine.edit(state, id, &mut choices);
                }
                Kind::Undo { edit, .. } => drop(machine.undo(state, id, self.ops[*edit].handle, None)),
                Kind::Batch(_) => drop(machine.apply_batch(state, &self.handles(&self.applied_by(event)))),
                _ => self.applied_by(event).into_iter().for_each(|op| drop(machine.apply(state, self.ops[op].handle))),
            }
        }
        state
    }

    /// Merges the whole state of `from` into `replica`, which then counts as having its ops.
    pub fn merge(&mut self, machine: &mut dyn Machine, replica: ReplicaId, from: ReplicaId) {
        let theirs = self.lane(from).applied.clone();
        // A library may or may not pass on the ops that it only holds until a gap is filled.
        if from == replica || !self.is_settled(from) {
            return;
        }
        self.open(replica, Kind::Merge { from });
        if !machine.merge(self.lane(replica).state, self.lane(from).state) {
            self.events.pop();
            return;
        }
        while let Some(op) = theirs.first_outside(&self.lane(replica).applied) {
            if !self.lane(replica).arrived.contains(op) {
                self.note_arrived(replica, op);
            }
            self.note_applied(replica, op);
        }
        let lane = &mut self.lanes[replica as usize];
        lane.waiting.retain(|(op, _)| !theirs.contains(*op));
        lane.interruptions += 1;
        self.close_and_retry(machine, replica);
    }

    #[inline]
    pub(super) fn close_and_retry(&mut self, machine: &mut dyn Machine, replica: ReplicaId) {
        self.close(machine, replica);
        if !self.lane(replica).waiting.is_empty() {
            self.retry(machine, replica);
        }
    }

    /// Offers the waiting ops again, oldest first, until none is accepted.
    fn retry(&mut self, machine: &mut dyn Machine, replica: ReplicaId) {
        let (index, mut place) = (replica as usize, 0);
        while let Some(&(op, _)) = self.lanes[index].waiting.get(place) {
            place += 1;
            if self.first_needed(op, &self.lanes[index].applied).is_some() {
                continue;
            }
            self.open(replica, Kind::Retry { op });
            if let Err(refused) = machine.apply(self.lanes[index].state, self.ops[op].handle) {
                self.events.pop();
                self.lanes[index].waiting[place - 1].1 = Some(refused);
                continue;
            }
            self.lanes[index].waiting.remove(place - 1);
            self.lanes[index].interruptions += 1;
            self.note_applied(replica, op);
            self.close(machine, replica);
            place = 0;
        }
        if self.stuck.is_none() && self.has_everything(replica) {
            let refusal =
                |(op, refused): &(usize, Option<Refused>)| Some((self.events.len() - 1, *op, refused.clone()?));
            self.stuck = self.lanes[index].waiting.iter().find_map(refusal);
        }
    }
}
