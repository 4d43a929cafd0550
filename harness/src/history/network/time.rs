//! Lets time pass: on the timers of asynchronous peers, or in rounds of ticks.

use super::Arrivals;
use crate::history::Run;
use crate::subject::{Machine, Method, PeerCall};

/// The virtual milliseconds of one round of ticks, which is a second.
pub(crate) const ROUND: u64 = 1_000;
/// In seconds.
pub(crate) const A_DAY: u64 = 86_400;
/// In seconds, the longest that peers are left to themselves: if they tick, and if they are asynchronous.
const LONGEST_IDLE: [u64; 2] = [1_000, A_DAY];

impl Run {
    /// In seconds. It is 0 for peers that have no timers.
    pub(in crate::history) fn longest_idle(&self) -> u64 {
        let is_asynchronous = self.net.conditions.is_asynchronous();
        if is_asynchronous || self.capabilities.has(Method::Tick) {
            LONGEST_IDLE[usize::from(is_asynchronous)]
        } else {
            0
        }
    }

    /// What the history has cost so far: its messages, and how often a client has fired timers.
    pub(in crate::history) fn effort(&self) -> usize {
        self.net.messages.len() + self.net.waits
    }

    /// Lets up to so many seconds pass, for as long as that takes less than `effort`. Gives how many have passed.
    pub(in crate::history) fn idle(
        &mut self,
        machine: &mut dyn Machine,
        seconds: u64,
        arrivals: Arrivals,
        effort: usize,
    ) -> u64 {
        let most_effort = self.effort().saturating_add(effort);
        if self.net.conditions.is_asynchronous() {
            let began = self.net.time;
            self.pass_time(machine, ROUND * seconds, arrivals, most_effort);
            return (self.net.time - began) / ROUND;
        }
        let mut passed = 0;
        while passed < seconds.min(self.longest_idle()) && self.effort() < most_effort && !self.net.is_over {
            self.ticks += 1;
            self.replicas().for_each(|peer| self.call_peer(machine, peer, PeerCall::Tick));
            self.let_arrive(machine, arrivals);
            passed += 1;
        }
        passed
    }

    /// Lets virtual time pass for asynchronous peers. After each timer that does something, `arrivals` are delivered.
    pub(in crate::history) fn pass_time(
        &mut self,
        machine: &mut dyn Machine,
        milliseconds: u64,
        arrivals: Arrivals,
        most_effort: usize,
    ) {
        let end = self.net.time + milliseconds;
        self.let_arrive(machine, arrivals);
        while self.net.time < end && !self.net.is_over && self.effort() < most_effort {
            let until = self.net.earliest_due().map_or(end, |due| due.min(end));
            self.net.waits += 1;
            self.call_peer(machine, 0, PeerCall::Wait(until));
            self.let_arrive(machine, arrivals);
        }
    }

    /// Suspends all peers up to this millisecond. `false`: something is pending that may not wait for so long.
    pub(in crate::history) fn suspend_until(&mut self, machine: &mut dyn Machine, end: u64) -> bool {
        if self.net.is_over || self.net.earliest_due().is_some() {
            return false;
        }
        for link in self.net.links.iter_mut().filter(|link| link.is_up) {
            link.stalled_until = Some(end);
        }
        self.call_peer(machine, 0, PeerCall::Suspend(end));
        self.let_arrive(machine, Arrivals::All);
        true
    }
}
