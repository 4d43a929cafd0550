//! A peer is told that a link, which was half open, is down.

use super::OF_THE_WORLD;
use crate::history::steps::Rules;
use crate::history::{Form, Kind, Outcome, Role, Run, Step};
use crate::subject::{Machine, PeerCall, ReplicaId};

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "notice",
    form: Form::Peer,
    role: Role::WithPeer,
    is_fault: |_| false,
    options,
    play,
    tell: |_, row| format!("notices that it is cut off from r{}", row.peer.unwrap_or_default()),
    ..OF_THE_WORLD
};

fn options(run: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    let gone = run.net.neighbours(replica).filter(|&peer| run.net.link(replica, peer).is_half_open);
    steps.extend(gone.map(|peer| Step::on_link(Kind::Notice, replica, peer)));
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let a = step.replica;
    let Some(b) = step.peer.filter(|&b| run.net.link(a, b).is_half_open) else { return };
    run.open(a, Kind::Notice, &[], Some(b));
    run.net.link_mut(a, b).is_half_open = false;
    run.call_peer(machine, a, PeerCall::Disconnected(b));
    run.close(machine, a, Outcome::Done);
}
