//! The start of an episode that tests a slow store: while a peer's disk call stalls, all its neighbours leave and return.
//!
//! A server unloads a document when its last client leaves, and loads it for the next. Single steps seldom fit all of
//! that into one write.

use crate::history::{Kind, Run, Step};
use crate::subject::{Decisions, Machine, ReplicaId};

/// In milliseconds: past the usual debounces of a store.
const WAITS_FOR_A_CALL: [u64; 3] = [250, 2_500, 10_000];
/// In milliseconds: past the usual delay before a client connects again.
const WAIT_FOR_A_RETURN: u64 = 1_000;
/// The chance, in percent, that the neighbours leave by crashing, and so may forget what they had.
const LEAVE_BY_CRASHING: usize = 70;

/// Stalls the disk of some peer, and gives that peer. An edit should follow, so that there is something to store.
pub(super) fn begin(run: &mut Run, machine: &mut dyn Machine, decisions: &mut dyn Decisions) -> Option<ReplicaId> {
    let hosts = Vec::from_iter(run.replicas().filter(|&peer| run.net.is_open_to_disk_faults(peer)));
    let host = (!hosts.is_empty()).then(|| hosts[decisions.below(hosts.len())])?;
    run.take(machine, &Step::stall_disk(host, run.net.conditions.max_stall));
    Some(host)
}

pub(super) fn finish(run: &mut Run, machine: &mut dyn Machine, host: ReplicaId, decisions: &mut dyn Decisions) {
    for wait in WAITS_FOR_A_CALL {
        if !run.net.has_stalled_disk_call(host) {
            run.take(machine, &Step::wait(wait));
        }
    }
    if !run.net.has_stalled_disk_call(host) {
        return;
    }
    let crashes = run.net.has_crashes() && decisions.percent(LEAVE_BY_CRASHING);
    let neighbours = Vec::from_iter(run.net.neighbours(host));
    for &peer in &neighbours {
        let leaving =
            if crashes { run.crash_without_unsynced_writes(peer) } else { Step::on_link(Kind::Cut, host, peer) };
        run.take(machine, &leaving);
    }
    run.take(machine, &Step::new(0, Kind::Settle));
    neighbours.iter().for_each(|&peer| run.take(machine, &Step::on_link(Kind::Connect, host, peer)));
    run.take(machine, &Step::wait(WAIT_FOR_A_RETURN));
    run.take(machine, &Step::new(0, Kind::Settle));
}
