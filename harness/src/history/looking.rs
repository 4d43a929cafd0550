//! After each event a run looks at its replica, as far as the laws have asked.

use super::lane::Lane;
use super::{Objection, Run};
use crate::subject::{Call, Machine, ReplicaId, clock, guarded, mix};

/// A sparse run looks at every state of up to this many ops.
pub(super) const DENSE_OPS: usize = 512;

impl Run {
    /// Records how the last event left its replica.
    #[inline(always)]
    pub(super) fn look_at_replica(&mut self, machine: &mut dyn Machine, replica: ReplicaId) {
        let (event, settled) = (self.events.len() - 1, self.is_settled(replica));
        let lane = &mut self.lanes[replica as usize];
        let record = &mut self.events[event];
        lane.last_event = event;
        lane.value = None;
        record.settled = settled;
        record.fingerprint = lane.fingerprint;
        record.interruptions = lane.interruptions;
        record.is_unread = self.skips_read;
        lane.is_unread = self.skips_read;
        self.make_room();
        let is_looked_at = !self.keep.unread && self.is_worth_a_look(replica);
        if is_looked_at && (self.keep.sets || self.keep.states) {
            self.keep_copies(machine, replica);
        }
        if !self.skips_read {
            if is_looked_at {
                // A refusal makes steps of several events, and a history can only say of a whole step that it was unread.
                self.read(machine, replica, self.keep.values || !self.refusals.is_empty());
            }
            self.ask_invariant(machine, replica);
        }
    }

    /// The choice takes no random number, so that a history has the same steps whether or not it skips reads. Nor does
    /// it look at what the subject has answered, which a client's engine does not know yet when it speculates.
    #[cold]
    pub(super) fn rolls_a_skip(&self) -> bool {
        let word = mix(mix(self.events.len() as u64) ^ u64::from(self.keep.skip_seed));
        word % 100 < u64::from(self.keep.skipped_reads)
    }

    #[inline(always)]
    fn ask_invariant(&mut self, machine: &mut dyn Machine, replica: ReplicaId) {
        if self.keep.invariant && self.objection.is_none() {
            self.note_objection(machine, replica);
        }
    }

    #[inline(never)]
    fn note_objection(&mut self, machine: &mut dyn Machine, replica: ReplicaId) {
        let event = self.lane(replica).last_event;
        let answer = guarded(|| machine.call(self.lane(replica).state, Call::Invariant, None).refusal());
        self.objection = Objection::of(answer).map(|objection| (event, objection));
    }

    /// The choice goes by the set of ops alone, so that replicas which meet are both looked at.
    #[inline]
    fn is_worth_a_look(&self, replica: ReplicaId) -> bool {
        let lane = self.lane(replica);
        let count = lane.arrived_count - lane.waiting.len();
        !self.keep.sparse || count <= DENSE_OPS || mix(lane.fingerprint).is_multiple_of(count as u64 / 32)
    }

    #[inline(always)]
    fn read(&mut self, machine: &mut dyn Machine, replica: ReplicaId, in_any_case: bool) {
        let Lane { state, fingerprint, last_event: event, .. } = *self.lane(replica);
        let met = self.meetings.get(&fingerprint).copied();
        let settled = self.events[event].settled;
        if in_any_case || met.is_some() || (settled && self.may_be_met(replica)) {
            if settled && met.is_none() {
                self.meetings.insert(fingerprint, event);
            }
            let value = machine.read(state);
            self.transcribe_value(machine, replica, value);
            let value = Some(value);
            self.lane_mut(replica).value = value;
            self.events[event].value = value;
            self.events[event].met = met.map(|met| met as u32);
        } else {
            self.events[event].is_unread = true;
        }
    }

    #[inline(never)]
    fn keep_copies(&mut self, machine: &mut dyn Machine, replica: ReplicaId) {
        let Lane { state, last_event: event, .. } = *self.lane(replica);
        if self.keep.sets {
            self.sets[event] = self.lane(replica).applied.clone();
        }
        if self.keep.states {
            self.states[event] = machine.copyable().map(|machine| machine.copy(state));
        }
    }

    /// Reads the last values that were passed over.
    pub(super) fn read_last_values(&mut self, machine: &mut dyn Machine) {
        for replica in self.replicas() {
            let Lane { is_unread, value, .. } = *self.lane(replica);
            if (is_unread && !self.keep.unread) || (!self.is_worth_a_look(replica) && value.is_none()) {
                clock::set_time(self.time_at(replica));
                self.read(machine, replica, true);
                self.ask_invariant(machine, replica);
                self.collect_excuses(self.lane(replica).last_event);
                self.keep_copies(machine, replica);
            }
        }
    }

    /// Whether every event was looked at.
    pub fn is_dense(&self) -> bool {
        !self.keep.sparse || self.ops.len() <= DENSE_OPS
    }

    /// Sets only grow, so a replica can come to this set only if it has nothing outside it.
    #[inline(always)]
    fn may_be_met(&self, replica: ReplicaId) -> bool {
        if self.delivery.repeats {
            return true;
        }
        let mine = &self.lane(replica).applied;
        let mut lanes_within = 0;
        // To count a few at a time is quicker than a branch for each, which cannot be foretold.
        for lanes in self.lanes.chunks(4) {
            lanes_within += lanes.iter().filter(|lane| lane.applied.is_subset(mine)).count();
            // The replica's own lane is one of them.
            if lanes_within > 1 {
                return true;
            }
        }
        false
    }
}
