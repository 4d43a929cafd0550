//! After each step of a network, the run looks at every peer that the step has called.

use smallvec::SmallVec;

use super::Calling;
use crate::history::{Kind, Objection, Outcome, Run};
use crate::subject::{Call, Machine, Method, PeerCall, Planned, ReplicaId, ValueRef, clock, guarded};

impl Run {
    /// The step's own peer is read into its event, and each of the others gets an event that follows from it.
    pub(in crate::history) fn look_at_peers(&mut self, machine: &mut dyn Machine, own: ReplicaId) {
        let (step, kind) = (self.events.len() - 1, self.last_event().kind);
        if kind.is_none_or(|kind| matches!(kind, Kind::Edit | Kind::Clock)) {
            // These steps are shared with replicas, and know nothing of effects.
            self.net.exercised.tokens +=
                self.events[step].made().map(|op| u64::from(self.ops[op].tokens.taken)).sum::<u64>();
            self.note_activity(own);
            self.take_effects(machine);
        }
        let is_read = !self.keep.unread && (kind == Some(Kind::Heal) || (self.keep.values && !self.skips_read));
        self.events[step].is_unread = !is_read;
        let mut others = std::mem::take(&mut self.net.touched);
        let own = Some(own).filter(|_| !kind.is_some_and(Kind::is_of_a_whole_network));
        others &= !own.map_or(0, |own| 1 << own);
        if is_read {
            let peers = own.into_iter().chain(self.replicas().filter(|peer| others >> peer & 1 == 1));
            self.plan(machine, peers.flat_map(|peer| self.calls_of_a_look(peer)));
        }
        if let Some(own) = own {
            self.look_at(machine, own, is_read);
        }
        if let Some((peer, value, objection)) = self.net.objector.take() {
            self.open_following(peer, is_read);
            self.last_event().value = value;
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
        self.events[event].value = self.read_peer(machine, peer);
        self.net.note_uptime(peer, event);
        if let Some(objection) = self.objection_of(machine, peer) {
            self.objection = Some((event, objection));
        }
    }

    fn calls_of_a_look(&self, peer: ReplicaId) -> impl Iterator<Item = (ReplicaId, Planned)> + use<> {
        let read = self.needs_reading(peer).then_some((peer, Planned::Read));
        read.into_iter().chain(self.wants_invariant_of(peer).then_some((peer, Planned::Invariant)))
    }

    /// Whether it has a value, and has been called since it was last read.
    pub(in crate::history) fn needs_reading(&self, peer: ReplicaId) -> bool {
        self.net.can(peer, Method::Value) && (self.lane(peer).value.is_none() || self.net.stale >> peer & 1 == 1)
    }

    /// What a peer shows now, unless it is a relay or is not up.
    pub(in crate::history) fn read_peer(&mut self, machine: &mut dyn Machine, peer: ReplicaId) -> Option<ValueRef> {
        if !self.needs_reading(peer) {
            return self.lane(peer).value.filter(|_| self.net.can(peer, Method::Value));
        }
        self.net.calling = Some(Calling { peer: Some(peer), name: "`value`", message: None });
        clock::set_time(self.time_at(peer));
        let value = machine.read(self.lane(peer).state);
        self.net.calling = None;
        self.take_effects(machine);
        self.transcribe_value(machine, peer, value);
        self.net.stale &= !(1 << peer);
        Some(*self.lane_mut(peer).value.insert(value))
    }

    /// What the peers show now, but for those that have no value.
    pub(in crate::history) fn read_peers(&mut self, machine: &mut dyn Machine) -> SmallVec<[ValueRef; 8]> {
        self.plan(machine, self.replicas().filter(|&peer| self.needs_reading(peer)).map(|peer| (peer, Planned::Read)));
        self.replicas().filter_map(|peer| self.read_peer(machine, peer)).collect()
    }

    /// Only the first objection of a run is kept, so none is asked for after it.
    #[inline]
    fn wants_invariant_of(&self, peer: ReplicaId) -> bool {
        let has_objection = self.objection.is_some() || self.net.objector.is_some();
        self.keep.invariant && !has_objection && self.net.can(peer, Method::Invariant)
    }

    #[inline]
    fn objection_of(&mut self, machine: &mut dyn Machine, peer: ReplicaId) -> Option<Objection> {
        if !self.wants_invariant_of(peer) {
            return None;
        }
        self.net.invariants_asked += 1;
        let objection = Objection::of(guarded(|| machine.call(self.lane(peer).state, Call::Invariant, None).refusal()));
        self.take_effects(machine);
        objection
    }

    /// Plans calls after each of which `ask_invariant_within_step` is called.
    #[inline]
    pub(super) fn plan_within_step(
        &self,
        machine: &mut dyn Machine,
        calls: impl Iterator<Item = (ReplicaId, PeerCall)>,
    ) {
        let with_invariant = |(peer, call): (ReplicaId, PeerCall)| {
            let is_asked = !self.skips_read && self.wants_invariant_of(peer);
            std::iter::once((peer, Planned::Call(call))).chain(is_asked.then_some((peer, Planned::Invariant)))
        };
        self.plan(machine, calls.flat_map(with_invariant));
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
