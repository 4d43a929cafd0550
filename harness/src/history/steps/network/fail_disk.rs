//! The oldest call that an asynchronous peer has made of its disk fails, and changes nothing.
//!
//! A program may rightly end on such an error. So from then on, an error that the peer does not catch is its crash.

use super::OF_THE_WORLD;
use crate::history::steps::Rules;
use crate::history::{Incident, Kind, Outcome, Run, Step};
use crate::subject::{Machine, PeerCall};

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "fail_disk",
    is_offered_by: |conditions, _| conditions.has_disk_errors && conditions.allows_crashes(),
    options: |run, peer, steps| {
        steps.extend(run.net.node(peer).disk_calls.front().map(|_| Step::new(peer, Kind::FailDisk)))
    },
    simpler: |step| vec![Step::new(step.replica, Kind::Disk)],
    play,
    tell: |_, row| format!("has its disk fail {}", row.traffic.disk_calls.first().map_or("a call", String::as_str)),
    ..OF_THE_WORLD
};

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let Some(call) = run.net.node_mut(step.replica).disk_calls.pop_front() else { return };
    run.open(step.replica, Kind::FailDisk, &[], None);
    run.note(Incident::DiskCall(call.words));
    run.call_peer(machine, step.replica, PeerCall::FailDiskCall);
    run.net.exercised.disk_errors += 1;
    run.close(machine, step.replica, Outcome::Done);
}
