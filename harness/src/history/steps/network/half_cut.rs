//! A link goes down, and only one end is told. For the other it is half open, until that notices or connects again.

use super::{OF_THE_WORLD, linked};
use crate::history::steps::Rules;
use crate::history::{Form, Kind, Outcome, Role, Run, Step};
use crate::subject::{Machine, PeerCall};

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "half_cut",
    form: Form::Peer,
    role: Role::WithPeer,
    options: |run, replica, steps| {
        steps.extend(linked(run, replica).map(|peer| Step::on_link(Kind::HalfCut, replica, peer)))
    },
    simpler: |step| vec![Step { kind: Kind::Cut, ..step.clone() }],
    play,
    tell: |_, row| format!("is cut off from r{}, which does not notice", row.peer.unwrap_or_default()),
    ..OF_THE_WORLD
};

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let a = step.replica;
    let Some(b) = step.peer.filter(|&b| run.net.link(a, b).is_up) else { return };
    run.open(a, Kind::HalfCut, &[], Some(b));
    run.take_down(machine, a, b);
    run.net.link_mut(b, a).is_half_open = true;
    run.call_peer(machine, a, PeerCall::Disconnected(b));
    run.net.exercised.cuts += 1;
    run.close(machine, a, Outcome::Done);
}
