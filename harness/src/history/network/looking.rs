//! After each step of a network, the run looks at every peer that the step has called.

use super::Calling;
use crate::history::{Kind, Objection, Outcome, Run};
use crate::subject::{Call, Machine, Method, ReplicaId, ValueRef, clock, guarded};

impl Run {
    /// The step's own peer is read into its event, and each of the others gets an event that follows from it.
    pub(in crate::history) fn look_at_peers(&mut self, machine: &mut dyn Machine, own: ReplicaId) {
        let (step, kind) = (self.events.len() - 1, self.last_event().kind);
        if kind.is_none_or(|kind| matches!(kind, Kind::Edit | Kind::Clock)) {
            // These steps are shared with replicas, and know nothing of notices.
            self.net.exercised.tokens +=
                self.events[step].made().map(|op| u64::from(self.ops[op].tokens.taken)).sum::<u64>();
            self.note_activity(own);
            self.take_notices(machine);
        }
        let is_read = !self.keep.unread && (kind == Some(Kind::Heal) || (self.keep.values && !self.skips_read));
        self.events[step].is_unread = !is_read;
        let mut others = std::mem::take(&mut self.net.touched);
        if !kind.is_some_and(Kind::is_of_a_whole_network) {
            self.look_at(machine, own, is_read);
            others &= !(1 << own);
        }
        if let Some((peer, value, objection)) = self.net.objector.take() {
            self.open_following(peer, is_read);
            self.last_event().value = Some(value);
            self.objection = Some((self.events.len() - 1, objection));
        }
        for peer in self.replicas().filter(|peer| others >> peer & 1 == 1) {
            self.open_following(peer, is_read);
            self.look_at(machine, peer, is_read);
        }
    }

    #[inline]
    fn open_following(&mut self, peer: ReplicaId, is_read: bool) {
        let kind = self.last_event().kind;
        let event = self.open_event(peer, kind);
        (event.outcome, event.is_unread) = (Outcome::Affected, !is_read);
    }

    #[inline]
    fn look_at(&mut self, machine: &mut dyn Machine, peer: ReplicaId, is_read: bool) {
        let event = self.events.len() - 1;
        self.lane_mut(peer).last_event = event;
        if !is_read || !self.net.node(peer).is_up {
            return;
        }
        self.events[event].value = Some(self.read_peer(machine, peer));
        if let Some(objection) = self.objection_of(machine, peer) {
            self.objection = Some((event, objection));
        }
    }

    /// What a peer that is up shows now.
    pub(in crate::history) fn read_peer(&mut self, machine: &mut dyn Machine, peer: ReplicaId) -> ValueRef {
        if let Some(value) = self.lane(peer).value.filter(|_| self.net.stale >> peer & 1 == 0) {
            return value;
        }
        self.net.calling = Some(Calling { peer: Some(peer), name: "`value`", message: None });
        clock::set_time(self.time_at(peer));
        let value = machine.read(self.lane(peer).state);
        self.net.calling = None;
        self.take_notices(machine);
        self.net.stale &= !(1 << peer);
        *self.lane_mut(peer).value.insert(value)
    }

    /// Only the first objection of a run is kept, so none is asked for after it.
    #[inline]
    fn objection_of(&mut self, machine: &mut dyn Machine, peer: ReplicaId) -> Option<Objection> {
        let has_one = self.objection.is_some() || self.net.objector.is_some();
        if !self.keep.invariant || has_one || !self.net.can(peer, Method::Invariant) {
            return None;
        }
        self.net.invariants_asked += 1;
        let objection = Objection::of(guarded(|| machine.call(self.lane(peer).state, Call::Invariant, None).refusal()));
        self.take_notices(machine);
        objection
    }

    /// A step that delivers many messages passes through states that single steps could stop in.
    #[inline]
    pub(super) fn ask_invariant_within_step(&mut self, machine: &mut dyn Machine, peer: ReplicaId) {
        if self.skips_read {
            return;
        }
        if let Some(objection) = self.objection_of(machine, peer) {
            self.net.objector = Some((peer, self.read_peer(machine, peer), objection));
        }
    }
}
