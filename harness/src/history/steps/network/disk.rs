//! The oldest call that an asynchronous peer has made of its disk finishes.

use super::OF_A_NETWORK;
use crate::history::steps::Rules;
use crate::history::{Kind, Outcome, Run, Step};
use crate::subject::{Machine, ReplicaId};

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "disk",
    is_offered_by: |conditions, _| conditions.is_asynchronous(),
    options: |run, peer, steps| steps.extend(has_a_call(run, peer).then(|| Step::new(peer, Kind::Disk))),
    play,
    tell: |_, row| format!("has its disk finish {}", row.traffic.disk_calls.first().map_or("a call", String::as_str)),
    ..OF_A_NETWORK
};

fn has_a_call(run: &Run, peer: ReplicaId) -> bool {
    !run.net.node(peer).disk_calls.is_empty()
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    if has_a_call(run, step.replica) {
        run.open(step.replica, Kind::Disk, &[], None);
        run.finish_disk_call(machine, step.replica);
        run.close(machine, step.replica, Outcome::Done);
    }
}
