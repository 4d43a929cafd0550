//! The end of a history that tests what a save is worth: after a heal some peers save, and then all crash.
//!
//! While any peer survives, it makes up for what the others have failed to store. Single steps seldom get that far.

use crate::history::{Kind, ROUND, Run, Step};
use crate::subject::{Decisions, Machine, Method, ReplicaId};

/// The chances, in percent, that every peer saves, that one which could save shuts down, and that a crash loses all that it can.
const ALL_SAVE: usize = 40;
const SHUTS_DOWN: usize = 50;
const WORST_CRASH: usize = 70;
/// That nobody is asked to save, where an autosave should do.
const AWAITS_AUTOSAVE: usize = 50;
/// An asynchronous save gets so many steps to finish.
const STEPS_FOR_A_SAVE: usize = 32;

pub(super) fn is_possible(run: &Run) -> bool {
    let has_autosave = run.net.conditions.autosave.is_some();
    run.net.has_crashes() && (has_autosave || run.replicas().any(|peer| run.net.can_promise(peer)))
}

/// The heal that follows is the caller's.
pub(super) fn play(run: &mut Run, machine: &mut dyn Machine, decisions: &mut dyn Decisions) {
    run.heal(machine);
    let mut savers = Vec::from_iter(run.replicas().filter(|&peer| run.net.can_promise(peer)));
    if !savers.is_empty() && !decisions.percent(ALL_SAVE) {
        savers = vec![savers[decisions.below(savers.len())]];
    }
    match run.net.conditions.autosave.filter(|_| savers.is_empty() || decisions.percent(AWAITS_AUTOSAVE)) {
        Some(within) => run.take(machine, &Step::silence(within.div_ceil(ROUND))),
        None => savers.into_iter().for_each(|peer| save(run, machine, peer, decisions)),
    }
    for peer in run.replicas() {
        if decisions.percent(WORST_CRASH) {
            run.take(machine, &run.crash_without_unsynced_writes(peer));
        } else {
            run.take_any(machine, Kind::Crash, peer, decisions);
        }
    }
}

/// Lets no more happen than the save waits for, so that a write which it does not wait for stays pending.
fn save(run: &mut Run, machine: &mut dyn Machine, peer: ReplicaId, decisions: &mut dyn Decisions) {
    let shuts_down =
        run.net.can(peer, Method::Shutdown) && (!run.net.can(peer, Method::Save) || decisions.percent(SHUTS_DOWN));
    run.take(machine, &Step::new(peer, if shuts_down { Kind::Shutdown } else { Kind::Save }));
    for _ in 0..STEPS_FOR_A_SAVE {
        let is_pending = run.net.tasks.iter().any(|task| task.ended_in.is_none());
        if is_pending && !run.take_any(machine, Kind::Disk, peer, decisions) {
            run.take_any(machine, Kind::Wait, 0, decisions);
        }
    }
}
