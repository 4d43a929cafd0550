//! A second passes, and one peer's timers fire.

use super::OF_A_NETWORK;
use crate::history::steps::Rules;
use crate::history::{Kind, Outcome, Run, Step};
use crate::subject::{Machine, Method, PeerCall};

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "tick",
    is_offered_by: |conditions, _| !conditions.is_asynchronous(),
    options: |run, peer, steps| steps.extend(run.net.can(peer, Method::Tick).then(|| Step::new(peer, Kind::Tick))),
    play,
    tell: |_, _| "ticks".to_owned(),
    ..OF_A_NETWORK
};

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    if !run.net.can(step.replica, Method::Tick) {
        return;
    }
    run.ticks += 1;
    run.open(step.replica, Kind::Tick, &[], None);
    run.call_peer(machine, step.replica, PeerCall::Tick);
    run.close(machine, step.replica, Outcome::Done);
}
