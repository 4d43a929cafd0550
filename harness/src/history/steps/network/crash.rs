//! A peer crashes, and restarts from what is left on its disk. Its links are cut.
//!
//! To strike within a call, the crash comes after it and takes back writes that the call has synced. That is sound as
//! long as nobody has learnt anything from the call: no message of it has arrived, and a save's promise is withdrawn.

use super::{OF_A_NETWORK, linked};
use crate::history::network::listed;
use crate::history::steps::Rules;
use crate::history::{Form, Incident, Kind, Outcome, Row, Run, Setting, Step, Stop, Story};
use crate::subject::{Decisions, Machine, Methods, PeerCall, ReplicaId};

/// The disk has lost so many of its latest writes; or it is a copy from after so many calls that wrote.
const LOST: u8 = 0;
const BACKUP: u8 = 1;

/// The chances, in percent, that a random crash restores a backup where it may, and else that it loses all that it can.
const CHANCE_OF_BACKUP: usize = 50;
const CHANCE_OF_WORST: usize = 30;

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "crash",
    form: Form::Setting(&["lost", "backup"]),
    is_offered_by: |conditions, setting| {
        if setting.way == BACKUP { conditions.has_backups } else { conditions.allows_crashes() }
    },
    is_fault: |_| true,
    options,
    roll: Some(roll),
    simpler,
    play,
    tell,
    ..OF_A_NETWORK
};

fn step(peer: ReplicaId, way: u8, amount: usize) -> Step {
    Step { setting: Setting { way, amount: amount as i64 }, ..Step::new(peer, Kind::Crash) }
}

fn most_lost(run: &Run, peer: ReplicaId) -> usize {
    let node = run.net.node(peer);
    node.writes - node.open_call.map_or(node.synced, |call| call.synced_before)
}

fn older_copies(run: &Run, peer: ReplicaId) -> usize {
    if run.net.conditions.has_backups { run.net.node(peer).backups.len() } else { 0 }
}

fn options(run: &Run, peer: ReplicaId, steps: &mut Vec<Step>) {
    steps.extend((0..=most_lost(run, peer)).map(|lost| step(peer, LOST, lost)));
    steps.extend((0..older_copies(run, peer)).map(|calls| step(peer, BACKUP, calls)));
}

fn roll(run: &Run, peer: ReplicaId, decisions: &mut dyn Decisions) -> Option<Step> {
    if !run.net.has_crashes() {
        return None;
    }
    let (most_lost, copies) = (most_lost(run, peer), older_copies(run, peer));
    Some(if copies > 0 && decisions.percent(CHANCE_OF_BACKUP) {
        let any = decisions.below(copies);
        step(peer, BACKUP, [0, copies - 1, any][decisions.below(3)])
    } else if decisions.percent(CHANCE_OF_WORST) {
        step(peer, LOST, most_lost)
    } else {
        step(peer, LOST, decisions.below(most_lost + 1))
    })
}

fn simpler(crash: &Step) -> Vec<Step> {
    let (Setting { way, amount }, peer) = (crash.setting, crash.replica);
    let amount = amount.max(0) as usize;
    let lower = [0, amount / 2, amount.saturating_sub(1)].map(|amount| step(peer, way, amount));
    [step(peer, LOST, 0), step(peer, LOST, i64::MAX as usize)].into_iter().chain(lower).collect()
}

/// The setting as far as it is possible, and how many writes the disk then keeps.
fn outcome(run: &Run, peer: ReplicaId, Setting { way, amount }: Setting) -> (Setting, usize) {
    let (node, amount) = (run.net.node(peer), amount.max(0) as usize);
    if way == BACKUP && amount < node.backups.len() {
        let kept = amount.checked_sub(1).map_or(0, |last| node.backups[last]);
        return (Setting { way, amount: amount as i64 }, kept);
    }
    let lost = if way == BACKUP { 0 } else { amount.min(most_lost(run, peer)) };
    (Setting { way: LOST, amount: lost as i64 }, node.writes - lost)
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let (peer, event) = (step.replica, run.events.len());
    let (setting, kept) = outcome(run, peer, step.setting);
    run.open(peer, Kind::Crash, &[], None);
    run.note_setting(setting);
    let node = run.net.node_mut(peer);
    let interrupted = node.open_call.filter(|_| setting.way == LOST && kept < node.synced);
    let stop = node.stop.take();
    let unfinished: Vec<String> = node.disk_calls.drain(..).map(|call| call.words).collect();
    (node.is_up, node.methods, node.writes, node.synced) = (false, Methods::default(), kept, kept);
    node.backups.retain(|&writes| writes <= kept);
    stop.into_iter().for_each(|stop| run.note(Incident::Stopped(stop)));
    if let Some(call) = interrupted {
        run.net.promises.retain(|&save| save != call.event);
        run.net.forget_uptimes_from(call.event);
        run.note(Incident::Interrupted(call.event));
    }
    for task in run.net.tasks.iter_mut().filter(|task| task.peer == peer) {
        task.ended_in.get_or_insert(event);
    }
    let neighbours: Vec<ReplicaId> = linked(run, peer).collect();
    run.net.neighbours(peer).for_each(|other| run.net.link_mut(peer, other).is_half_open = false);
    neighbours.iter().for_each(|&other| run.take_down(machine, peer, other));
    neighbours.iter().for_each(|&other| run.call_peer(machine, other, PeerCall::Disconnected(peer)));
    run.call_peer(machine, peer, PeerCall::Restart(kept));
    run.note_lost_writes(peer, unfinished);
    run.net.exercised.crashes += 1;
    run.close(machine, peer, Outcome::Done);
}

impl Run {
    /// The worst crash that strikes within no call.
    pub fn crash_without_unsynced_writes(&self, peer: ReplicaId) -> Step {
        step(peer, LOST, self.net.node(peer).writes - self.net.node(peer).synced)
    }

    /// Restarts each peer that has stopped by itself, unless `next` is a step that does so. That is a step like any other,
    /// so a history that has it plays the same again.
    #[inline]
    pub fn restart_stopped(&mut self, machine: &mut dyn Machine, next: Option<&Step>) {
        let is_next = |peer| next.is_some_and(|step| (step.kind, step.replica) == (Kind::Crash, peer));
        while let Some(peer) = self.net.stopped().filter(|&peer| !self.net.is_over && !is_next(peer)) {
            play(self, machine, &self.crash_without_unsynced_writes(peer));
        }
    }

    /// Whether this event is a crash after which its peer has an older disk.
    pub fn restores_a_backup(&self, event: usize) -> bool {
        self.events[event].is(Kind::Crash) && self.setting_of(event).way == BACKUP
    }
}

fn tell(_: &Story, row: &Row) -> String {
    let when = match row.traffic.interrupted {
        None => "",
        Some(None | Some(Kind::Crash)) => " before it has finished starting",
        Some(Some(Kind::Edit)) => " before its edit has returned",
        Some(Some(Kind::Save)) => " before its save has returned",
        Some(Some(Kind::Shutdown)) => " before its shutdown has returned",
        Some(Some(_)) => " before its last call has returned",
    };
    let disk = match row.setting {
        Setting { way: BACKUP, amount: 0 } => " on an empty disk",
        Setting { way: BACKUP, .. } => " from a backup",
        _ => "",
    };
    let writes = &row.traffic.lost_writes;
    let lost = if writes.is_empty() { String::new() } else { format!(", without {}", listed(writes)) };
    match row.traffic.stop {
        Some(Stop::Shutdown) if when.is_empty() => format!("restarts{disk}{lost}"),
        Some(Stop::Error) => format!("crashes on an uncaught error, and restarts{disk}{lost}"),
        _ => format!("crashes{when}, and restarts{disk}{lost}"),
    }
}
