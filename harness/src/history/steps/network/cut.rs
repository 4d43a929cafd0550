//! A link goes down. What is in flight is lost, and both ends are told.

use super::{OF_A_NETWORK, linked};
use crate::history::steps::Rules;
use crate::history::{Form, Kind, Outcome, Role, Run, Step};
use crate::subject::Machine;

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "cut",
    form: Form::Peer,
    role: Role::WithPeer,
    is_fault: |_| true,
    options: |run, replica, steps| {
        steps.extend(linked(run, replica).map(|peer| Step::on_link(Kind::Cut, replica, peer)))
    },
    play,
    tell: |_, row| format!("is cut off from r{}", row.peer.unwrap_or_default()),
    ..OF_A_NETWORK
};

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let a = step.replica;
    let Some(b) = step.peer.filter(|&b| run.net.link(a, b).is_up) else { return };
    run.open(a, Kind::Cut, &[], Some(b));
    run.cut(machine, a, b);
    run.close(machine, a, Outcome::Done);
}
