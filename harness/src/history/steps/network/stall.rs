//! A link carries nothing for a while, or the oldest pending call of a disk, or else its next, takes a while.
//! Other steps go on meanwhile.
//!
//! A heal ends every stall, and cuts each link that has stalled. So code that gives up on a silent link passes, if it
//! recovers on a reconnect.

use super::{OF_THE_WORLD, WORLD_FORMAT, linked};
use crate::history::network::DiskFault;
use crate::history::steps::Rules;
use crate::history::{Form, Kind, Outcome, Role, Run, Setting, Step, duration};
use crate::subject::{Machine, ReplicaId};

/// In milliseconds: just past the usual time-outs. The longest that the network allows is tried too.
const USUAL: [u64; 4] = [500, 2_000, 6_000, 12_000];

const A_STALL: Rules = Rules {
    amount: Some(("ms", WORLD_FORMAT)),
    is_offered_by: |conditions, _| conditions.max_stall > 0,
    simpler: |stall| lasting(stall, stall.setting.amount as u64).collect(),
    ..OF_THE_WORLD
};

pub(in crate::history::steps) static OF_A_LINK: Rules = Rules {
    key: "stall",
    form: Form::Peer,
    role: Role::WithPeer,
    options: link_options,
    play: play_on_link,
    tell: |_, row| {
        let (peer, time) = (row.peer.unwrap_or_default(), duration(row.setting.amount.unsigned_abs()));
        format!("has its link to r{peer} stall for {time}")
    },
    ..A_STALL
};

pub(in crate::history::steps) static OF_A_DISK: Rules = Rules {
    key: "stall_disk",
    options: disk_options,
    play: play_on_disk,
    tell: |_, row| {
        let call = row.traffic.disk_calls.first().map_or("its next call", String::as_str);
        format!("has its disk stall on {call} for {}", duration(row.setting.amount.unsigned_abs()))
    },
    ..A_STALL
};

impl Step {
    pub fn stall_disk(peer: ReplicaId, milliseconds: u64) -> Self {
        Self { setting: Setting { way: 0, amount: milliseconds as i64 }, ..Self::new(peer, Kind::StallDisk) }
    }
}

/// `stall` with each usual length below `longest`, and with that one.
fn lasting(stall: &Step, longest: u64) -> impl Iterator<Item = Step> + use<> {
    let (stall, lengths) = (stall.clone(), USUAL.into_iter().filter(move |&usual| usual < longest).chain([longest]));
    lengths.map(move |length| Step { setting: Setting { way: 0, amount: length as i64 }, ..stall.clone() })
}

fn link_options(run: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    for peer in linked(run, replica).filter(|&peer| run.net.is_carrying(replica, peer)) {
        steps.extend(lasting(&Step::on_link(Kind::Stall, replica, peer), run.net.conditions.max_stall));
    }
}

fn disk_options(run: &Run, peer: ReplicaId, steps: &mut Vec<Step>) {
    if run.net.is_open_to_disk_faults(peer) {
        steps.extend(lasting(&Step::new(peer, Kind::StallDisk), run.net.conditions.max_stall));
    }
}

/// Opens the step, and gives the length of its stall.
fn open(run: &mut Run, step: &Step) -> u64 {
    let length = step.setting.amount.unsigned_abs().min(run.net.conditions.max_stall);
    run.open(step.replica, step.kind, &[], step.peer);
    run.note_setting(Setting { way: 0, amount: length as i64 });
    run.net.exercised.stalls += 1;
    length
}

fn play_on_link(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let a = step.replica;
    let Some(b) = step.peer.filter(|&b| run.net.is_carrying(a, b)) else { return };
    let end = run.net.time + open(run, step);
    run.net.stall_link(a, b, end);
    run.close(machine, a, Outcome::Done);
}

fn play_on_disk(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    if run.net.is_open_to_disk_faults(step.replica) {
        let length = open(run, step);
        run.strike_disk(machine, step.replica, DiskFault::Stall(length));
        run.close(machine, step.replica, Outcome::Done);
    }
}
