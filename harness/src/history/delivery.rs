//! Delivery: which op may arrive when, and what becomes of one that is refused.
//!
//! The network hands over an op once all that must precede it has arrived. The replica applies it
//! once all that has been applied, so a refusal never breaks the order that the CRDT was promised.

use super::{Kind, Occasion, OpSet, Outcome, Refusal, Run};
use crate::subject::{Machine, Order, ReplicaId, mix};

/// While no more ops than this wait at a replica, each step offers them all again.
const FEW_WAITING: usize = 32;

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

    /// The ops that have not arrived at `replica`, oldest first.
    pub fn missing(&self, replica: ReplicaId) -> Vec<usize> {
        let mut missing = Vec::new();
        self.lane(replica).arrived.push_missing(self.ops.len(), None, &mut missing);
        missing
    }

    /// Whether the replica keeps no op that came too early.
    #[inline]
    pub(super) fn is_settled(&self, replica: ReplicaId) -> bool {
        !self.declared.buffers || self.lane(replica).past.is_subset(&self.lane(replica).applied)
    }

    /// Whether a replica that has applied `ops` has `op` in effect, and not only kept until a gap is filled.
    pub(super) fn has_in_effect(&self, ops: &OpSet, op: usize) -> bool {
        ops.contains(op) && (!self.declared.buffers || self.past(op).is_subset(ops))
    }

    #[inline]
    pub(super) fn note_arrived(&mut self, replica: ReplicaId, op: usize) {
        let lane = self.lane_mut(replica);
        lane.arrived.insert(op);
        lane.arrived_count += 1;
    }

    #[inline]
    pub(super) fn note_applied(&mut self, replica: ReplicaId, op: usize) {
        let lane = &mut self.lanes[replica as usize];
        lane.applied.insert(op);
        lane.fingerprint ^= mix(op as u64);
        if self.delivery.order != Order::Causal {
            lane.past.add_all(&self.ops[op].past);
            lane.past.insert(op);
        }
    }

    /// Notes that `replica` has got all of `ops` at once, in a whole state.
    pub(super) fn note_brought(&mut self, replica: ReplicaId, ops: &OpSet) {
        let mut new = Vec::new();
        self.lane(replica).applied.push_missing(self.ops.len(), Some(ops), &mut new);
        for op in new {
            if !self.lane(replica).arrived.contains(op) {
                self.note_arrived(replica, op);
            }
            self.note_applied(replica, op);
        }
        let lane = self.lane_mut(replica);
        lane.waiting.retain(|(op, _)| !ops.contains(*op));
        lane.interruptions += 1;
    }

    /// Offers the waiting ops again, the first to arrive first, until none is accepted.
    ///
    /// With many that would take quadratic time. So they are then offered only now and then, and in the order in which
    /// they were made, in which one round accepts all that can be.
    pub(super) fn retry(&mut self, machine: &mut dyn Machine, replica: ReplicaId) {
        let lane = &mut self.lanes[replica as usize];
        let interval = lane.waiting.len().div_ceil(FEW_WAITING);
        if interval > 1 && !lane.arrived_count.is_multiple_of(interval) && lane.arrived_count < self.ops.len() {
            return;
        } else if interval > 1 {
            lane.waiting.sort_by_key(|(op, _)| *op);
        }
        let (mut place, mut has_accepted) = (0, false);
        while let Some(&(op, _)) = self.lane(replica).waiting.get(place) {
            let is_ready = self.first_needed(op, &self.lane(replica).applied).is_none();
            let is_accepted = is_ready && self.offer_again(machine, replica, place);
            (place, has_accepted) = (place + usize::from(!is_accepted), has_accepted | is_accepted);
            if has_accepted && (interval == 1 || place == self.lane(replica).waiting.len()) {
                (place, has_accepted) = (0, false);
            }
        }
        let refused = self.lane(replica).waiting.iter().find_map(|(op, reason)| Some((*op, reason.clone()?)));
        if let Some((op, reason)) = refused.filter(|_| self.has_everything(replica)) {
            let (event, occasion) = (self.events.len() - 1, Occasion::LastOffer(op));
            self.refusals.push(Refusal { event, occasion, op: self.ops[op].handle, reason });
        }
    }

    fn offer_again(&mut self, machine: &mut dyn Machine, replica: ReplicaId, place: usize) -> bool {
        let op = self.lane(replica).waiting[place].0;
        self.open_untraced(replica, Kind::Receive, &[op], None);
        self.answered(Outcome::Retried);
        if let Err(reason) = machine.apply(self.lane(replica).state, self.ops[op].handle) {
            self.events.pop();
            self.lane_mut(replica).waiting[place].1 = Some(reason);
            return false;
        }
        let lane = self.lane_mut(replica);
        lane.waiting.remove(place);
        lane.interruptions += 1;
        self.note_applied(replica, op);
        self.close_event(machine, replica, Outcome::Retried);
        true
    }
}
