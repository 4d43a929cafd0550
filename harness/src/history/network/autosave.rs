//! For how long each peer has had the chance to store what it shows, where the user has promised an autosave.

use std::ops::Range;

use super::{Net, ROUND};
use crate::subject::{PeerCall, ReplicaId};

#[derive(Debug, Default)]
pub(super) struct Uptime {
    /// In milliseconds: what a peer that ticks has had of time.
    ticked: u64,
    /// The millisecond from which its disk and its timers have been undisturbed, in its present life.
    undisturbed_from: u64,
}

impl Uptime {
    fn disturb(&mut self, until: u64) {
        self.undisturbed_from = self.undisturbed_from.max(until);
    }
}

impl Net {
    /// A stall, a disk error or a suspension keeps a peer from storing up to this millisecond.
    fn disturb(&mut self, peer: ReplicaId, until: u64) {
        self.node_mut(peer).uptime.disturb(until);
    }

    /// A tab's transactions wait behind those of the others on its device.
    pub(super) fn disturb_by_a_stall(&mut self, peer: ReplicaId, until: u64) {
        if self.conditions.has_tabs {
            self.nodes.iter_mut().for_each(|node| node.uptime.disturb(until));
        }
        self.disturb(peer, until);
    }

    #[inline]
    pub(super) fn count_uptime(&mut self, peer: ReplicaId, call: PeerCall) {
        match call {
            PeerCall::Tick => self.node_mut(peer).uptime.ticked += ROUND,
            PeerCall::FailDiskCall(_) => self.disturb(peer, u64::MAX),
            PeerCall::Suspend(end) => (0..self.nodes.len() as ReplicaId).for_each(|peer| self.disturb(peer, end)),
            // The stall of another tab outlasts this one's crash.
            PeerCall::Restart(_) => {
                let others = if self.conditions.has_tabs { self.time + self.remaining_stall() } else { 0 };
                self.node_mut(peer).uptime.undisturbed_from = others;
            }
            _ => {}
        }
    }

    #[inline]
    pub(super) fn note_uptime(&mut self, peer: ReplicaId, event: usize) {
        if self.conditions.autosave.is_some() {
            let uptime = &self.node(peer).uptime;
            self.uptimes.push((event, uptime.undisturbed_from..self.time + uptime.ticked));
        }
    }

    /// A crash has struck within the step of this event, so its peer never got as far as it seemed to.
    pub(in crate::history) fn forget_uptimes_from(&mut self, event: usize) {
        self.uptimes.retain(|(noted, _)| *noted < event);
    }

    /// The time for which the peer of this event had been undisturbed by then. It ends at that peer's present.
    pub fn uptime_at(&self, event: usize) -> Option<Range<u64>> {
        let place = self.uptimes.binary_search_by_key(&event, |(noted, _)| *noted).ok()?;
        Some(self.uptimes[place].1.clone())
    }
}
