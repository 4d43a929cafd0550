//! A peer is asked to save, and may promise that what it shows will survive a crash.

use super::OF_A_NETWORK;
use crate::history::steps::Rules;
use crate::history::{Kind, Outcome, Row, Run, Step, Story};
use crate::subject::{Machine, Method, PeerCall};

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "save",
    options: |run, peer, steps| steps.extend(run.net.can(peer, Method::Save).then(|| Step::new(peer, Kind::Save))),
    play,
    tell,
    ..OF_A_NETWORK
};

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    if !run.net.can(step.replica, Method::Save) {
        return;
    }
    let event = run.events.len();
    run.open(step.replica, Kind::Save, &[], None);
    run.call_peer(machine, step.replica, PeerCall::Save);
    let outcome = match (run.net.promises.contains(&event), run.net.tasks.last()) {
        (true, _) => Outcome::Done,
        (false, Some(task)) if task.event == event => Outcome::Waits,
        (false, _) => Outcome::Declined,
    };
    run.close(machine, step.replica, outcome);
}

fn tell(_: &Story, row: &Row) -> String {
    match row.outcome {
        Outcome::Declined => "is asked to save, and promises nothing",
        Outcome::Waits => "begins to save",
        _ => "saves",
    }
    .to_owned()
}
