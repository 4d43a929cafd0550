//! A call that an asynchronous peer has made of its disk finishes. Only a concurrent disk may pass over the oldest.

use super::{OF_A_NETWORK, OVERTAKES, WORLD_FORMAT};
use crate::history::steps::Rules;
use crate::history::{Kind, Outcome, Row, Run, Setting, Step, Story};
use crate::subject::{Machine, ReplicaId};

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "disk",
    amount: Some((OVERTAKES, WORLD_FORMAT)),
    is_offered_by: |conditions, place| {
        conditions.is_asynchronous() && (conditions.has_concurrent_disk || place.amount == 0)
    },
    is_fault: |step| step.setting.amount > 0,
    options: |run, peer, steps| steps.extend(places(run, peer).map(|place| step(peer, place))),
    simpler: |disk| vec![step(disk.replica, 0)],
    play,
    tell,
    ..OF_A_NETWORK
};

fn step(peer: ReplicaId, place: usize) -> Step {
    Step { setting: Setting { way: 0, amount: place as i64 }, ..Step::new(peer, Kind::Disk) }
}

fn places(run: &Run, peer: ReplicaId) -> impl Iterator<Item = usize> + '_ {
    run.net.finishable(peer, u64::MAX).take(if run.net.conditions.has_concurrent_disk { usize::MAX } else { 1 })
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let nearest = places(run, step.replica).min_by_key(|&place| step.setting.amount.abs_diff(place as i64));
    let Some(place) = nearest else { return };
    run.open(step.replica, Kind::Disk, &[], None);
    run.note_setting(Setting { way: 0, amount: place as i64 });
    run.finish_disk_call(machine, step.replica, place);
    run.close(machine, step.replica, Outcome::Done);
}

fn tell(_: &Story, row: &Row) -> String {
    let order = if row.setting.amount > 0 { ", out of order" } else { "" };
    format!("has its disk finish {}{order}", row.traffic.disk_calls.first().map_or("a call", String::as_str))
}
