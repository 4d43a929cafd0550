//! A peer stops in good order, which promises what a save does. Until it has stopped, its links stay up.

use super::OF_THE_WORLD;
use crate::history::steps::Rules;
use crate::history::{Kind, Outcome, Run, Step};
use crate::subject::{Machine, Method, PeerCall};

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "shutdown",
    is_offered_by: |conditions, _| conditions.allows_crashes(),
    is_fault: |_| false,
    options: |run, peer, steps| {
        steps.extend(run.net.can(peer, Method::Shutdown).then(|| Step::new(peer, Kind::Shutdown)));
    },
    play,
    tell: |_, row| if row.outcome == Outcome::Waits { "begins to shut down" } else { "shuts down" }.to_owned(),
    ..OF_THE_WORLD
};

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let (peer, event) = (step.replica, run.events.len());
    if !run.net.can(peer, Method::Shutdown) {
        return;
    }
    run.open(peer, Kind::Shutdown, &[], None);
    let node = run.net.node_mut(peer);
    (node.is_up, node.methods) = (false, node.methods.shared_with([Method::Poll].into_iter().collect()));
    run.call_peer(machine, peer, PeerCall::Shutdown);
    let is_pending = run.net.tasks.last().is_some_and(|task| task.event == event);
    run.close(machine, peer, if is_pending { Outcome::Waits } else { Outcome::Done });
}
