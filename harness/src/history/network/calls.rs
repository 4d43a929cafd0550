//! Calls a peer, and records what comes of it. These are the parts of which a network's steps are made.

use super::{Calling, Incident, Message, OpenCall, Stop, Task};
use crate::history::{Happening, Kind, Run};
use crate::subject::{Effect, LocalEffect, Machine, Method, PeerCall, Peers, Piece, Planned, ReplicaId, clock, misuse};

const FOLDER_WITH_BACKUPS: &str =
    "A backup is a copy of a peer's simulated disk, and this peer uses its real folder. Turn backups off.";

pub(in crate::history) fn peers(machine: &mut dyn Machine) -> &mut dyn Peers {
    machine.peers().expect("only a network takes a network's steps")
}

impl Run {
    pub(in crate::history) fn start_network(&mut self, machine: &mut dyn Machine) {
        if let Some(conditions) = self.declared.network {
            self.net.reset(conditions, self.lanes.len() as u32);
            peers(machine).begin(self.seed);
        }
    }

    /// The event of the present step.
    #[inline]
    pub(super) fn step_event(&self) -> usize {
        self.events.iter().rposition(|event| !event.follows_from_a_step()).unwrap_or(0)
    }

    #[inline]
    pub(in crate::history) fn note(&mut self, incident: Incident) {
        self.net.incidents.push((self.step_event(), incident));
    }

    /// Says which calls come next, so that a client can make them in one round trip. They must then be made.
    #[inline]
    pub(in crate::history) fn plan(
        &self,
        machine: &mut dyn Machine,
        calls: impl Iterator<Item = (ReplicaId, Planned)>,
    ) {
        // A transcript has each call in its place.
        if self.net.conditions.is_asynchronous() && self.transcriber.is_none() {
            peers(machine).plan(&Vec::from_iter(calls));
        }
    }

    pub(in crate::history) fn call_peer(&mut self, machine: &mut dyn Machine, peer: ReplicaId, call: PeerCall) {
        self.call_about(machine, peer, call, None);
    }

    #[inline]
    fn call_about(&mut self, machine: &mut dyn Machine, peer: ReplicaId, call: PeerCall, message: Option<usize>) {
        let is_for_all = matches!(call, PeerCall::Wait(_) | PeerCall::Suspend(_));
        self.net.calling = Some(Calling { peer: (!is_for_all).then_some(peer), name: call.name(), message });
        match call {
            _ if is_for_all => self.replicas().for_each(|peer| self.note_activity(peer)),
            PeerCall::Poll(_) => self.note_called(peer),
            PeerCall::Connected(other) | PeerCall::Disconnected(other) | PeerCall::Superseded(other) => {
                self.note_called(peer);
                self.net.link_mut(peer, other).seems_idle = false;
            }
            _ => self.note_activity(peer),
        }
        self.net.count_uptime(peer, call);
        if self.transcriber.is_some() {
            self.transcribe_call(peer, call);
        }
        clock::set_time(self.time_at(peer));
        peers(machine).perform(self.lane(peer).state, call);
        self.net.calling = None;
        self.take_effects(machine);
        if self.transcriber.is_some() {
            self.transcribe_after_call(machine);
        }
    }

    #[inline]
    fn note_called(&mut self, peer: ReplicaId) {
        self.net.touched |= 1 << peer;
        self.net.stale |= 1 << peer;
    }

    /// The peer does something that a story tells, so no crash can strike in a call before that.
    #[inline]
    pub(super) fn note_activity(&mut self, peer: ReplicaId) {
        self.note_called(peer);
        self.net.node_mut(peer).open_call = None;
        (0..self.lanes.len() as ReplicaId).for_each(|to| self.net.link_mut(peer, to).seems_idle = false);
    }

    #[inline]
    pub(super) fn take_effects(&mut self, machine: &mut dyn Machine) {
        let (machine, first_message) = (peers(machine), self.net.messages.len());
        while let Some((peer, effect)) = machine.next_effect() {
            match effect {
                Effect::Sent(to, handle, transport) => {
                    self.put_in_flight(
                        machine,
                        Message { from: peer, to, handle, transport, arrived: 0, due: self.net.due_time() },
                    );
                }
                Effect::Local(effect) => self.note_local_effect(peer, effect, first_message),
            }
        }
    }

    fn put_in_flight(&mut self, machine: &dyn Machine, message: Message) {
        let Message { from, to, handle, .. } = message;
        if to as usize >= self.lanes.len() || !self.net.link(from, to).is_up {
            return self.transcribe_message(machine, from, Happening::SendsInVain { to }, handle);
        }
        let number = self.net.messages.len();
        self.transcribe_message(machine, from, Happening::Sends { message: number, to }, handle);
        self.net.messages.push(message);
        self.net.link_mut(from, to).in_flight.push_back(number);
        self.net.exercised.messages += 1;
        self.note(Incident::Sent(number));
    }

    /// `first_message` is the number of the first that the present call may have sent.
    fn note_local_effect(&mut self, peer: ReplicaId, effect: LocalEffect, first_message: usize) {
        let event = self.step_event();
        self.net.is_storing |=
            matches!(effect, LocalEffect::Wrote(..) | LocalEffect::CalledDisk(_) | LocalEffect::UsesFolder);
        let node = &mut self.net.nodes[peer as usize];
        match effect {
            LocalEffect::Up(methods) => {
                (node.is_up, node.methods) = (true, methods.shared_with(self.capabilities.methods));
                self.net.is_storing |= self.net.can_promise(peer);
            }
            LocalEffect::Wrote(writes, synced) => {
                // An asynchronous peer's calls end at each write, so a crash between two is one between steps.
                let can_be_interrupted = !self.net.conditions.is_asynchronous();
                node.open_call =
                    can_be_interrupted.then_some(OpenCall { event, synced_before: node.synced, first_message });
                node.backups.extend((writes > node.writes).then_some(writes));
                self.net.exercised.writes += writes.saturating_sub(node.writes) as u64;
                (node.writes, node.synced) = (writes, synced.min(writes));
            }
            LocalEffect::Lacks(method) => self.capabilities.methods = self.capabilities.methods.without(method),
            LocalEffect::HungUp(to) => self.net.link_mut(peer, to).is_closing = self.net.link(peer, to).is_up,
            LocalEffect::UsesFolder if self.net.conditions.has_backups => misuse(FOLDER_WITH_BACKUPS.to_owned()),
            LocalEffect::UsesFolder => self.net.exercised.folders += 1,
            LocalEffect::ChangedFiles(files) if files.is_empty() => {}
            LocalEffect::ChangedFiles(files) => self.note(Incident::ChangedFiles(files)),
            LocalEffect::LostWrites(writes) => self.note_lost_writes(peer, writes),
            LocalEffect::CalledDisk(words) => self.note_disk_call(peer, words),
            LocalEffect::Promised => self.note_promise(event),
            LocalEffect::Pending => self.net.tasks.push(Task { peer, event, ended_in: None }),
            LocalEffect::Finished(number, words) => {
                let Some(task) = self.net.tasks.get_mut(number) else { return };
                task.ended_in = Some(event);
                let began = task.event;
                if !self.events[began].is(Kind::Edit) && words.is_some() {
                    self.note_promise(began);
                }
                self.note(Incident::FinishedTask(number, words));
            }
            LocalEffect::Misused(words) => misuse(words),
            LocalEffect::Woke => self.note_activity(peer),
            LocalEffect::Failed => _ = node.stop.get_or_insert(Stop::Error),
            LocalEffect::Reached { time, longest_timer } => {
                (self.net.time, self.net.longest_timer) = (time, longest_timer)
            }
        }
    }

    fn note_promise(&mut self, save: usize) {
        self.transcribe(self.events[save].replica, Happening::Call, || {
            "promises that what it showed will survive".to_owned()
        });
        self.net.promises.push(save);
        self.net.exercised.saves += 1;
        if self.events[save].is(Kind::Shutdown) {
            self.net.node_mut(self.events[save].replica).stop = Some(Stop::Shutdown);
        }
    }

    /// Asks `from` for one message. `false`: it has none.
    #[inline]
    pub(in crate::history) fn poll(&mut self, machine: &mut dyn Machine, from: ReplicaId, to: ReplicaId) -> bool {
        let before = self.net.link(from, to).in_flight.len();
        if self.net.can(from, Method::Poll) && !self.net.link(from, to).is_closing {
            self.call_peer(machine, from, PeerCall::Poll(to));
        }
        let link = self.net.link_mut(from, to);
        link.seems_idle = link.in_flight.len() == before;
        !link.seems_idle
    }

    /// Hands a message to its receiver, whether or not it stays in flight.
    #[inline]
    pub(in crate::history) fn hand_over(&mut self, machine: &mut dyn Machine, message: usize) {
        let Message { from, to, handle, arrived, .. } = self.net.messages[message];
        if arrived > 0 {
            return self.hand_over_piece(machine, message, self.net.messages[message].bytes_left(), false);
        }
        self.net.node_mut(from).open_call.take_if(|call| message >= call.first_message);
        self.note(Incident::Got(message));
        self.transcribe_message(machine, to, Happening::Gets { message, from }, handle);
        self.call_about(machine, to, PeerCall::Receive(from, handle), Some(message));
    }

    /// Hands over the next so many bytes of a message on a byte stream.
    pub(in crate::history) fn hand_over_piece(
        &mut self,
        machine: &mut dyn Machine,
        message: usize,
        bytes: usize,
        has_more: bool,
    ) {
        let Message { from, to, handle, arrived: start, .. } = self.net.messages[message];
        let piece = Piece { start, end: start + bytes, has_more };
        self.net.messages[message].arrived = piece.end;
        if self.net.messages[message].bytes_left() == 0 {
            self.note(Incident::Got(message));
            self.transcribe_message(machine, to, Happening::Gets { message, from }, handle);
        } else {
            self.note(Incident::GotPiece(message, start..piece.end));
            let words = || format!("gets bytes {} to {} of m{} from r{from}", start + 1, piece.end, message + 1);
            self.transcribe(to, Happening::Call, words);
        }
        self.call_about(machine, to, PeerCall::ReceivePiece(from, handle, piece), Some(message));
    }

    pub(in crate::history) fn lose(&mut self, machine: &dyn Machine, message: usize) {
        let Message { from, to, handle, .. } = self.net.messages[message];
        self.note(Incident::Lost(message));
        self.transcribe_message(machine, to, Happening::Misses { message, from }, handle);
    }

    pub(in crate::history) fn may_connect(&self, a: ReplicaId, b: ReplicaId) -> bool {
        !self.net.link(a, b).is_up && self.net.node(a).is_up && self.net.node(b).is_up
    }

    /// Brings up each of these links, and tells both its ends.
    pub(in crate::history) fn connect(&mut self, machine: &mut dyn Machine, links: &[(ReplicaId, ReplicaId)]) {
        let ends = links.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        for (peer, other) in ends.clone() {
            if std::mem::take(&mut self.net.link_mut(peer, other).is_half_open) {
                self.call_peer(machine, peer, PeerCall::Superseded(other));
            }
        }
        self.plan(machine, ends.map(|(peer, other)| (peer, Planned::Call(PeerCall::Connected(other)))));
        for &(a, b) in links {
            (self.net.link_mut(a, b).is_up, self.net.link_mut(b, a).is_up) = (true, true);
            self.call_peer(machine, a, PeerCall::Connected(b));
            self.call_peer(machine, b, PeerCall::Connected(a));
        }
    }

    /// Takes a link down, and tells both its ends.
    pub(in crate::history) fn cut(&mut self, machine: &mut dyn Machine, a: ReplicaId, b: ReplicaId) {
        self.take_down(machine, a, b);
        let calls = [(a, PeerCall::Disconnected(b)), (b, PeerCall::Disconnected(a))];
        self.plan(machine, calls.into_iter().map(|(peer, call)| (peer, Planned::Call(call))));
        calls.into_iter().for_each(|(peer, call)| self.call_peer(machine, peer, call));
        self.net.exercised.cuts += 1;
    }

    /// Takes a link down, which loses what is in flight. Its ends are not told yet.
    pub(in crate::history) fn take_down(&mut self, machine: &dyn Machine, a: ReplicaId, b: ReplicaId) {
        for (from, to) in [(a, b), (b, a)] {
            let link = self.net.link_mut(from, to);
            (link.is_up, link.is_closing, link.stalled_until) = (false, false, None);
            while let Some(message) = self.net.link_mut(from, to).in_flight.pop_front() {
                self.lose(machine, message);
            }
        }
    }
}
