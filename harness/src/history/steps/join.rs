//! A replica that was not there starts from another's state, and has the ops that that one had.

use super::{Form, Limit, Role, Rules};
use crate::history::{Kind, Outcome, Row, Run, Step, Story};
use crate::subject::{Answer, Call, Decisions, Machine, Method, ReplicaId};

pub(super) static RULES: Rules = Rules {
    key: "join",
    format: 2,
    form: Form::Peer,
    role: Role::WithPeer,
    brings_replica: true,
    limit: Some(Limit { most: 2, one: "join", many: "joins" }),
    is_offered: |capabilities| capabilities.has(Method::Join),
    options,
    roll: Some(roll),
    play,
    stopped: "joining stopped working",
    tell,
    brief: |row| row.peer.map(|source| format!("join from r{source}")),
    ..Rules::PLAIN
};

fn step(joiner: ReplicaId, source: ReplicaId) -> Step {
    Step { peer: Some(source), ..Step::new(joiner, Kind::Join) }
}

fn options(run: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    if !run.is_present(replica) {
        steps.extend(run.replicas().map(|source| step(replica, source)));
    }
}

fn roll(run: &Run, source: ReplicaId, decisions: &mut dyn Decisions) -> Option<Step> {
    let absent: Vec<ReplicaId> =
        (0..run.lanes.len() as ReplicaId).filter(|&replica| !run.is_present(replica)).collect();
    (!absent.is_empty()).then(|| step(absent[decisions.below(absent.len())], source))
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    // A library may or may not pass on the ops that it only holds until a gap is filled.
    let is_possible = |&source: &ReplicaId| {
        run.capabilities.has(Method::Join) && !run.is_present(step.replica) && run.is_settled(source)
    };
    let Some(source) = step.peer.filter(is_possible) else { return };
    run.lane_mut(step.replica).last_event = run.events.len();
    run.open(step.replica, Kind::Join, &[], Some(source));
    let Answer::Joined(state) = machine.call(run.lane(source).state, Call::Join(step.replica), None) else {
        return run.close_without_replica(Outcome::Declined);
    };
    run.absent &= !(1 << step.replica);
    run.lane_mut(step.replica).state = state;
    run.note_brought(step.replica, &run.lane(source).applied.clone());
    run.close(machine, step.replica, Outcome::Done);
}

fn tell(_: &Story, row: &Row) -> String {
    let verb = if row.outcome == Outcome::Declined { "cannot join" } else { "joins" };
    format!("{verb} from the state of r{}", row.peer.unwrap_or_default())
}
