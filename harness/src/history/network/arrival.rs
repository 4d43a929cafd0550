//! Lets everything arrive, and lets time pass.

use super::{Endless, Flood};
use crate::history::Run;
use crate::subject::{Machine, PeerCall, ReplicaId};

/// How many messages one direction of a link may carry in a row: so many, and so many more for each edit.
const DEFAULT_LIMIT: (usize, usize) = (1_000, 100);
/// The same while searching and shrinking. It proves nothing, so a failure is confirmed under the user's limit.
const HASTY_LIMIT: (usize, usize) = (50, 10);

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
        self.net.conditions.message_limit.unwrap_or(DEFAULT_LIMIT.0 + DEFAULT_LIMIT.1 * self.ops.len())
    }

    fn present_limit(&self) -> usize {
        let hasty = if self.is_patient { usize::MAX } else { HASTY_LIMIT.0 + HASTY_LIMIT.1 * self.ops.len() };
        self.users_limit().min(hasty)
    }

    /// Delivers until nothing is left, while no time passes. If that never happens, the run is over.
    pub(in crate::history) fn let_arrive(&mut self, machine: &mut dyn Machine, arrivals: Arrivals) {
        self.net.links.iter_mut().for_each(|link| link.carried = 0);
        match self.deliver_until_quiet(machine, arrivals) {
            Ok(()) => self.net.rests += u64::from(self.net.links.iter().any(|link| link.carried > 0)),
            Err(endless) => {
                let (event, limit) = (self.step_event(), self.users_limit());
                self.net.flood = Some(Flood { event, endless, limit, is_hasty: self.present_limit() < limit });
                self.net.is_over = true;
            }
        }
    }

    fn deliver_until_quiet(&mut self, machine: &mut dyn Machine, arrivals: Arrivals) -> Result<(), Endless> {
        let latest_due = if arrivals == Arrivals::Overdue { self.net.time } else { u64::MAX };
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            for peer in self.replicas().filter(|_| self.net.conditions.is_asynchronous()).collect::<Vec<_>>() {
                has_moved |= self.finish_disk_calls(machine, peer, latest_due)?;
            }
            for place in 0..if arrivals == Arrivals::AllOnEveryLink { self.net.directions.len() } else { 0 } {
                let (from, to) = self.net.directions[place];
                if self.may_connect(from, to) {
                    self.connect(machine, from, to);
                    has_moved = true;
                }
            }
            for place in 0..self.net.directions.len() {
                let (from, to) = self.net.directions[place];
                if self.net.link(from, to).is_up && arrivals != Arrivals::Overdue {
                    self.poll_until_empty(machine, from, to)?;
                }
                has_moved |= self.carry(machine, from, to, latest_due)?;
            }
        }
        Ok(())
    }

    fn finish_disk_calls(
        &mut self,
        machine: &mut dyn Machine,
        peer: ReplicaId,
        latest_due: u64,
    ) -> Result<bool, Endless> {
        let mut finished = 0;
        while self.net.node(peer).disk_calls.front().is_some_and(|(_, due)| *due <= latest_due) {
            if finished == self.present_limit() {
                return Err(Endless::DiskCalls(peer));
            }
            self.finish_disk_call(machine, peer);
            self.ask_invariant_within_step(machine, peer);
            finished += 1;
        }
        Ok(finished > 0)
    }

    #[inline]
    fn poll_until_empty(&mut self, machine: &mut dyn Machine, from: ReplicaId, to: ReplicaId) -> Result<(), Endless> {
        let mut polled = 0;
        while self.poll(machine, from, to) {
            polled += 1;
            if polled > self.present_limit() {
                return Err(Endless::Poll { from, to });
            }
        }
        Ok(())
    }

    /// Delivers what is in flight one way, in order. `false`: there was nothing.
    #[inline]
    fn carry(
        &mut self,
        machine: &mut dyn Machine,
        from: ReplicaId,
        to: ReplicaId,
        latest_due: u64,
    ) -> Result<bool, Endless> {
        let mut has_carried = false;
        while let Some(&message) = self.net.link(from, to).in_flight.front() {
            if self.net.messages[message].due > latest_due {
                break;
            }
            if self.net.link(from, to).carried == self.present_limit() {
                return Err(Endless::Exchange);
            }
            let link = self.net.link_mut(from, to);
            link.in_flight.pop_front();
            link.carried += 1;
            self.hand_over(machine, message);
            self.ask_invariant_within_step(machine, to);
            has_carried = true;
        }
        Ok(has_carried)
    }

    /// Lets virtual time pass for asynchronous peers. After each timer that does something, `arrivals` are delivered.
    pub(in crate::history) fn pass_time(&mut self, machine: &mut dyn Machine, milliseconds: u64, arrivals: Arrivals) {
        let end = self.net.time + milliseconds;
        self.let_arrive(machine, arrivals);
        while self.net.time < end && !self.net.is_over {
            let until = self.earliest_due().map_or(end, |due| due.min(end));
            self.call_peer(machine, 0, PeerCall::Wait(until));
            self.let_arrive(machine, arrivals);
        }
    }

    fn earliest_due(&self) -> Option<u64> {
        let messages = self.net.links.iter().filter_map(|link| Some(self.net.messages[*link.in_flight.front()?].due));
        let disk_calls = self.net.nodes.iter().filter_map(|node| Some(node.disk_calls.front()?.1));
        messages.chain(disk_calls).min()
    }
}
