//! Lets everything arrive, and lets time pass.

use smallvec::SmallVec;

use super::{Endless, Flood, Incident, Message, ROUND};
use crate::history::Run;
use crate::subject::{Machine, Method, PeerCall, Planned, ReplicaId};

/// How many messages one direction of a link may carry in a row: so many, and so many more for each edit.
const DEFAULT_LIMIT: (usize, usize) = (1_000, 100);
/// The same while searching and shrinking. It proves nothing, so a failure is confirmed under the user's limit.
const REDUCED_LIMIT: (usize, usize) = (50, 10);

/// So many more for each round of a silence, in which messages may pile up for a link that is down.
const FOR_A_SILENT_TICK: usize = 2;
/// How often a limit that is not the user's own is granted again, as a large first sync needs.
const MOST_RENEWALS: usize = 40;

/// Directions of links, each as its sender and its receiver.
type Directions = SmallVec<[(ReplicaId, ReplicaId); 8]>;

/// What is delivered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::history) enum Arrivals {
    /// Only what has been pending for as long as it may.
    Overdue,
    /// All that is in flight, and all that peers have to send.
    All,
    /// The same, and each link that is down comes up as soon as both its ends are up.
    AllOnEveryLink,
}

impl Run {
    fn users_limit(&self) -> usize {
        self.net.conditions.message_limit.unwrap_or(self.limit_by(DEFAULT_LIMIT))
    }

    fn limit_by(&self, (base, for_an_edit): (usize, usize)) -> usize {
        base + for_an_edit * self.ops.len() + FOR_A_SILENT_TICK * self.net.silent_ticks
    }

    fn present_limit(&self) -> usize {
        let reduced = if self.has_full_limits { usize::MAX } else { self.limit_by(REDUCED_LIMIT) };
        self.users_limit().min(reduced)
    }

    /// Delivers until nothing is left, while no time passes. If that never happens, the run is over.
    pub(in crate::history) fn let_arrive(&mut self, machine: &mut dyn Machine, arrivals: Arrivals) {
        match self.deliver_while_values_change(machine, arrivals) {
            Ok(()) => self.net.rests += u64::from(self.net.links.iter().any(|link| link.carried > 0)),
            Err(endless) => {
                let (event, limit) = (self.step_event(), self.users_limit());
                self.net.flood = Some(Flood { event, endless, limit, was_limit_reduced: self.present_limit() < limit });
                self.net.is_over = true;
            }
        }
    }

    fn deliver_while_values_change(&mut self, machine: &mut dyn Machine, arrivals: Arrivals) -> Result<(), Endless> {
        let mut outcome = self.deliver_until_quiet(machine, arrivals);
        // To read before every delivery would be costly, so the first renewal is free.
        let mut before: Option<SmallVec<_>> = None;
        for _ in 0..if self.net.conditions.message_limit.is_none() { MOST_RENEWALS } else { 0 } {
            match outcome {
                Ok(()) => break,
                Err(Endless::Poll { from, to }) => _ = self.carry(machine, &[(from, to)], self.latest_due(arrivals)),
                Err(_) => {}
            }
            let now = self.read_peers(machine);
            let is_as_before =
                |before: SmallVec<[_; 8]>| before.iter().zip(&now).all(|(&a, &b)| machine.equal_values(a, b));
            if before.take().is_some_and(is_as_before) {
                break;
            }
            (before, outcome) = (Some(now), self.deliver_until_quiet(machine, arrivals));
        }
        outcome
    }

    fn latest_due(&self, arrivals: Arrivals) -> u64 {
        if arrivals == Arrivals::Overdue { self.net.time } else { u64::MAX }
    }

    fn deliver_until_quiet(&mut self, machine: &mut dyn Machine, arrivals: Arrivals) -> Result<(), Endless> {
        self.net.links.iter_mut().for_each(|link| link.carried = 0);
        let latest_due = self.latest_due(arrivals);
        let directions = Directions::from_slice(&self.net.directions);
        // A client's links move together, since each batch of calls costs a round trip.
        let together = if self.net.conditions.is_asynchronous() { directions.len().max(1) } else { 1 };
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            if self.net.conditions.is_asynchronous() {
                has_moved |= self.finish_disk_calls(machine, latest_due)?;
            }
            if arrivals == Arrivals::AllOnEveryLink {
                let apart = directions.iter().copied().filter(|&(a, b)| a < b && self.may_connect(a, b));
                let apart = apart.filter(|&(a, b)| self.net.link(a, b).rests_until <= self.net.time);
                let apart: Directions = apart.collect();
                self.connect(machine, &apart);
                has_moved |= !apart.is_empty();
            }
            for some in directions.chunks(together) {
                if arrivals != Arrivals::Overdue {
                    self.poll_until_empty(machine, some)?;
                }
                has_moved |= self.carry(machine, some, latest_due)?;
                has_moved |= self.close_links(machine, some)?;
            }
        }
        Ok(())
    }

    /// Cuts the links whose senders have hung up. That counts as a message, since a heal connects them again and again.
    #[inline]
    fn close_links(
        &mut self,
        machine: &mut dyn Machine,
        directions: &[(ReplicaId, ReplicaId)],
    ) -> Result<bool, Endless> {
        let is_closing = |&&(from, to): &&(ReplicaId, ReplicaId)| {
            let link = self.net.link(from, to);
            link.is_closing && link.in_flight.is_empty()
        };
        let Some(&(from, to)) = directions.iter().find(is_closing) else { return Ok(false) };
        if self.net.link(from, to).carried >= self.present_limit() {
            return Err(Endless::Exchange);
        }
        self.net.link_mut(from, to).carried += 1;
        // A service may close each connection once it has been served, and its client comes back later.
        if self.net.conditions.is_asynchronous() {
            self.net.link_mut(from.min(to), from.max(to)).rests_until = self.net.time + ROUND;
        }
        self.note(Incident::HungUp(from, to));
        self.cut(machine, from, to);
        Ok(true)
    }

    /// Finishes the calls that are due, and those that come of them. `false`: there was none.
    fn finish_disk_calls(&mut self, machine: &mut dyn Machine, latest_due: u64) -> Result<bool, Endless> {
        let mut finished = vec![0; self.lanes.len()];
        loop {
            let mut waiting = Vec::new();
            for peer in self.replicas() {
                // Each call that finishes moves the later ones up.
                let places = (self.net.finishable(peer, latest_due).enumerate())
                    .map(|(gone, place)| (peer, place - gone, self.net.ending_of(peer, place)));
                let before = waiting.len();
                waiting.extend(places);
                finished[peer as usize] += waiting.len() - before;
                if finished[peer as usize] > self.present_limit() {
                    return Err(Endless::DiskCalls(peer));
                }
            }
            if waiting.is_empty() {
                return Ok(finished.iter().any(|&calls| calls > 0));
            }
            self.plan_within_step(machine, waiting.iter().map(|&(peer, place, ending)| (peer, ending(place))));
            for (peer, place, _) in waiting {
                self.finish_disk_call(machine, peer, place);
                self.ask_invariant_within_step(machine, peer);
            }
        }
    }

    #[inline]
    fn poll_until_empty(
        &mut self,
        machine: &mut dyn Machine,
        directions: &[(ReplicaId, ReplicaId)],
    ) -> Result<(), Endless> {
        let mut busy = Directions::from_slice(directions);
        busy.retain(|&mut (from, to)| self.net.link(from, to).is_up && self.net.can(from, Method::Poll));
        let mut polls = 0;
        while let Some(&(from, to)) = busy.first() {
            if polls > self.present_limit() {
                return Err(Endless::Poll { from, to });
            }
            self.plan(machine, busy.iter().map(|&(from, to)| (from, Planned::Call(PeerCall::Poll(to)))));
            busy.retain(|&mut (from, to)| self.poll(machine, from, to));
            polls += 1;
        }
        Ok(())
    }

    /// Delivers what is in flight now in these directions, in order. `false`: there was nothing.
    #[inline]
    fn carry(
        &mut self,
        machine: &mut dyn Machine,
        directions: &[(ReplicaId, ReplicaId)],
        latest_due: u64,
    ) -> Result<bool, Endless> {
        let (mut arriving, mut is_flooded) = (SmallVec::<[usize; 16]>::new(), false);
        for &(from, to) in directions.iter().filter(|&&(from, to)| self.net.is_carrying(from, to)) {
            let link = self.net.link(from, to);
            let due =
                link.in_flight.iter().take_while(|&&message| self.net.messages[message].due <= latest_due).count();
            let room = self.present_limit() - link.carried;
            arriving.extend(link.in_flight.iter().copied().take(due.min(room)));
            is_flooded |= due > room;
        }
        let receipts = arriving.iter().map(|&message| &self.net.messages[message]);
        self.plan_within_step(machine, receipts.map(|sent| (sent.to, PeerCall::Receive(sent.from, sent.handle))));
        for &message in &arriving {
            let Message { from, to, .. } = self.net.messages[message];
            let link = self.net.link_mut(from, to);
            link.in_flight.pop_front();
            link.carried += 1;
            self.hand_over(machine, message);
            self.ask_invariant_within_step(machine, to);
        }
        if is_flooded { Err(Endless::Exchange) } else { Ok(!arriving.is_empty()) }
    }
}
