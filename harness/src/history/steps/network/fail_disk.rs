//! The oldest pending call of an asynchronous peer's disk, or else its next, fails and changes nothing.
//!
//! A program may rightly end on such an error. So from then on, an error that the peer does not catch is its crash.

use super::OF_THE_WORLD;
use crate::history::network::DiskFault;
use crate::history::steps::Rules;
use crate::history::{Kind, Outcome, Run, Step};
use crate::subject::Machine;

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "fail_disk",
    is_offered_by: |conditions, _| conditions.has_disk_errors && conditions.allows_crashes(),
    options: |run, peer, steps| {
        steps.extend(run.net.is_open_to_disk_faults(peer).then(|| Step::new(peer, Kind::FailDisk)))
    },
    simpler: |step| vec![Step::new(step.replica, Kind::Disk)],
    play,
    tell: |_, row| {
        format!("has its disk fail {}", row.traffic.disk_calls.first().map_or("its next call", String::as_str))
    },
    ..OF_THE_WORLD
};

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    if run.net.is_open_to_disk_faults(step.replica) {
        run.open(step.replica, Kind::FailDisk, &[], None);
        run.strike_disk(machine, step.replica, DiskFault::Error);
        run.close(machine, step.replica, Outcome::Done);
    }
}
