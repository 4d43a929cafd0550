//! A link comes up, and both ends are told.

use super::OF_A_NETWORK;
use crate::history::steps::Rules;
use crate::history::{Form, Kind, Outcome, Role, Run, Step};
use crate::subject::{Machine, ReplicaId};

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "connect",
    form: Form::Peer,
    role: Role::WithPeer,
    options,
    play,
    tell: |_, row| format!("connects to r{}", row.peer.unwrap_or_default()),
    ..OF_A_NETWORK
};

fn options(run: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    let apart = run.net.neighbours(replica).filter(|&peer| run.may_connect(replica, peer));
    steps.extend(apart.map(|peer| Step::on_link(Kind::Connect, replica, peer)));
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let Some(peer) = step.peer.filter(|&peer| run.may_connect(step.replica, peer)) else { return };
    run.open(step.replica, Kind::Connect, &[], Some(peer));
    run.connect(machine, &[(step.replica, peer)]);
    run.close(machine, step.replica, Outcome::Done);
}
