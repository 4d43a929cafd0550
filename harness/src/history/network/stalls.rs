//! Which messages and disk calls may be finished at the present time, and which have to be.

use super::{DiskCall, Incident, Net};
use crate::history::Run;
use crate::subject::{Machine, ReplicaId};

impl Net {
    /// Whether the link is up, and does not stall now.
    #[inline]
    pub(in crate::history) fn is_carrying(&self, from: ReplicaId, to: ReplicaId) -> bool {
        let link = self.link(from, to);
        link.is_up && link.stalled_until.is_none_or(|end| end <= self.time)
    }

    pub(in crate::history) fn stall_link(&mut self, a: ReplicaId, b: ReplicaId, end: u64) {
        self.link_mut(a, b).stalled_until = Some(end);
        self.link_mut(b, a).stalled_until = Some(end);
    }

    /// The places of the calls that a peer's disk may finish, of those that are due by `latest_due`. Where calls finish in
    /// order, each needs those before it.
    pub(in crate::history) fn finishable(&self, peer: ReplicaId, latest_due: u64) -> impl Iterator<Item = usize> + '_ {
        let is_due = move |call: &DiskCall| call.due <= if call.is_stalled { self.time } else { latest_due };
        let calls = self.node(peer).disk_calls.iter().enumerate();
        let reachable = calls.take_while(move |(_, call)| self.conditions.has_concurrent_disk || is_due(call));
        reachable.filter(move |(_, call)| is_due(call)).map(|(place, _)| place)
    }

    /// When the next message has to arrive, or the next disk call to finish.
    pub(super) fn earliest_due(&self) -> Option<u64> {
        let messages = (self.links.iter())
            .filter_map(|link| Some(self.messages[*link.in_flight.front()?].due.max(link.stalled_until.unwrap_or(0))));
        let reachable = if self.conditions.has_concurrent_disk { usize::MAX } else { 1 };
        let disk_calls = self.nodes.iter().flat_map(|node| node.disk_calls.iter().take(reachable)).map(|call| call.due);
        messages.chain(disk_calls).min()
    }

    /// For how many more milliseconds some link or disk stalls.
    pub fn remaining_stall(&self) -> u64 {
        let calls = self.nodes.iter().flat_map(|node| &node.disk_calls).filter(|call| call.is_stalled);
        let ends = self.links.iter().filter_map(|link| link.stalled_until).chain(calls.map(|call| call.due));
        ends.max().map_or(0, |end| end.saturating_sub(self.time))
    }
}

impl Run {
    /// Lets the disks go on, and cuts each link that has stalled.
    pub(in crate::history) fn end_stalls(&mut self, machine: &mut dyn Machine) {
        self.net.end_disk_faults();
        for place in 0..self.net.directions.len() {
            let (a, b) = self.net.directions[place];
            if self.net.link(a, b).stalled_until.is_some() {
                self.note(Incident::CutAfterStall(a, b));
                self.cut(machine, a, b);
            }
        }
    }
}
