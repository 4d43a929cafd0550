//! The pending calls of asynchronous peers' disks, and their faults.

use super::{DiskCall, DiskFault, Incident, Net};
use crate::history::{Happening, Run};
use crate::subject::{Machine, PeerCall, ReplicaId};

impl Net {
    /// Whether a step may strike the oldest pending call of this peer's disk, or else the next that it makes.
    pub fn is_open_to_disk_faults(&self, peer: ReplicaId) -> bool {
        let node = self.node(peer);
        match node.disk_calls.front() {
            Some(call) => !call.is_stalled && !call.is_failing,
            None => node.has_called_disk && node.armed_fault.is_none(),
        }
    }

    pub fn has_disk_call(&self, peer: ReplicaId) -> bool {
        !self.node(peer).disk_calls.is_empty()
    }

    pub fn has_stalled_disk_call(&self, peer: ReplicaId) -> bool {
        self.node(peer).disk_calls.iter().any(|call| call.is_stalled)
    }

    /// What the peer is told when the pending call at this place finishes.
    pub(super) fn ending_of(&self, peer: ReplicaId, place: usize) -> fn(usize) -> PeerCall {
        if self.node(peer).disk_calls[place].is_failing { PeerCall::FailDiskCall } else { PeerCall::FinishDiskCall }
    }

    fn strike(&mut self, peer: ReplicaId, place: usize, fault: DiskFault) {
        let call = &mut self.nodes[peer as usize].disk_calls[place];
        match fault {
            DiskFault::Error => call.is_failing = true,
            DiskFault::Stall(length) => {
                (call.is_stalled, call.due) = (true, self.time + length);
                self.disturb_by_a_stall(peer, self.time + length);
            }
        }
    }

    pub(super) fn end_disk_faults(&mut self) {
        for node in &mut self.nodes {
            node.armed_fault = None;
            node.disk_calls.iter_mut().for_each(|call| call.is_stalled = false);
        }
    }
}

impl Run {
    pub(in crate::history) fn note_lost_writes(&mut self, peer: ReplicaId, writes: Vec<String>) {
        writes
            .iter()
            .for_each(|write| self.transcribe(peer, Happening::DiskDrops { is_an_error: false }, || write.clone()));
        self.note(Incident::LostWrites(writes));
    }

    pub(super) fn note_disk_call(&mut self, peer: ReplicaId, words: String) {
        let (due, node) = (self.net.due_time(), self.net.node_mut(peer));
        let (fault, place) = (node.armed_fault.take().map(|fault| (fault, words.clone())), node.disk_calls.len());
        node.has_called_disk = true;
        node.disk_calls.push_back(DiskCall { words, due, is_stalled: false, is_failing: false });
        if let Some((fault, words)) = fault {
            self.net.strike(peer, place, fault);
            self.note(Incident::Struck(peer, fault, words));
        }
    }

    /// Strikes the oldest pending call of this peer's disk, or else the next that it makes.
    pub(in crate::history) fn strike_disk(&mut self, machine: &mut dyn Machine, peer: ReplicaId, fault: DiskFault) {
        let node = self.net.node_mut(peer);
        let Some(words) = node.disk_calls.front().map(|call| call.words.clone()) else {
            return node.armed_fault = Some(fault);
        };
        self.net.strike(peer, 0, fault);
        match fault {
            DiskFault::Error => self.finish_disk_call(machine, peer, 0),
            DiskFault::Stall(_) => self.note(Incident::DiskCall(words)),
        }
    }

    pub(in crate::history) fn finish_disk_call(&mut self, machine: &mut dyn Machine, peer: ReplicaId, place: usize) {
        let ending = self.net.ending_of(peer, place);
        let call = self.net.node_mut(peer).disk_calls.remove(place).expect("the call is pending");
        self.net.exercised.disk_errors += u64::from(call.is_failing);
        let happening =
            if call.is_failing { Happening::DiskDrops { is_an_error: true } } else { Happening::DiskFinishes };
        self.transcribe(peer, happening, || call.words.clone());
        self.note(Incident::DiskCall(call.words));
        self.call_peer(machine, peer, ending(place));
    }
}
