//! A replica merges the whole state of another, and then counts as having its ops.

use super::{Form, Limit, Role, Rules};
use crate::history::{Kind, Outcome, Row, Run, Step, Story};
use crate::subject::{Call, Decisions, Machine, Method, ReplicaId};

pub(super) static RULES: Rules = Rules {
    key: "merge",
    form: Form::Peer,
    role: Role::WithPeer,
    limit: Some(Limit { most: 2, one: "merge", many: "merges" }),
    is_offered: |capabilities| capabilities.has(Method::Merge),
    options,
    roll: Some(roll),
    play,
    on_states: Some(Call::Merge),
    stopped: "merging stopped working",
    tell,
    brief: |row| row.peer.map(|peer| format!("merge of r{peer}")),
    ..Rules::PLAIN
};

fn step(replica: ReplicaId, from: ReplicaId) -> Step {
    Step { peer: Some(from), ..Step::new(replica, Kind::Merge) }
}

fn options(run: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    steps.extend(run.replicas().filter(|&from| from != replica).map(|from| step(replica, from)));
}

/// Sometimes the other replica merges, and so keeps a copy of a state that later goes stale.
fn roll(run: &Run, replica: ReplicaId, decisions: &mut dyn Decisions) -> Option<Step> {
    let other = decisions.below(run.lanes.len()) as ReplicaId;
    Some(if decisions.percent(65) { step(replica, other) } else { step(other, replica) })
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    // A library may or may not pass on the ops that it only holds until a gap is filled.
    let is_possible =
        |&from: &ReplicaId| run.capabilities.has(Method::Merge) && from != step.replica && run.is_settled(from);
    let Some(from) = step.peer.filter(is_possible) else { return };
    run.open(step.replica, Kind::Merge, &[], Some(from));
    if machine.call(run.lane(step.replica).state, Call::Merge(run.lane(from).state), None).is_done() {
        run.note_brought(step.replica, &run.lane(from).applied.clone());
        run.close(machine, step.replica, Outcome::Done);
    } else {
        run.close(machine, step.replica, Outcome::Declined);
    }
}

fn tell(_: &Story, row: &Row) -> String {
    let verb = if row.outcome == Outcome::Declined { "cannot merge" } else { "merges" };
    format!("{verb} the state of r{}", row.peer.unwrap_or_default())
}
