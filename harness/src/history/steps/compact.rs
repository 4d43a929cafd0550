//! A replica is told which ops are stable, and may forget what only they needed.

use super::{Limit, Role, Rules};
use crate::history::story::numbers;
use crate::history::{Kind, OpSet, Outcome, Row, Run, Step, Story};
use crate::subject::{Call, Machine, Method, ReplicaId};

pub(super) static RULES: Rules = Rules {
    key: "compact",
    format: 2,
    role: Role::WithEveryone,
    limit: Some(Limit { most: 1, one: "compaction", many: "compactions" }),
    is_offered: |capabilities| capabilities.has(Method::Compact),
    options: |_, replica, steps| steps.push(Step::new(replica, Kind::Compact)),
    play,
    tell,
    brief: |_| Some("compaction".to_owned()),
    ..Rules::PLAIN
};

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    if !run.capabilities.has(Method::Compact) {
        return;
    }
    let stable = stable_at(run, step.replica);
    let handles = stable.iter().map(|&op| run.ops[op].handle).collect();
    run.open(step.replica, Kind::Compact, &stable, None);
    machine.call(run.lane(step.replica).state, Call::Compact(handles), None);
    run.close(machine, step.replica, Outcome::Done);
}

/// An op is stable here once every replica has applied it, and this one has applied every op that was made
/// before its author had applied it. One that joins later gets it from its source, so it need not be waited for.
fn stable_at(run: &Run, replica: ReplicaId) -> Vec<usize> {
    let mine = &run.lane(replica).applied;
    let outstanding = (0..run.ops.len()).filter(|&op| !mine.contains(op)).map(|op| &run.ops[op].saw);
    let witnesses: Vec<&OpSet> = run.replicas().map(|other| &run.lane(other).applied).chain(outstanding).collect();
    mine.iter().filter(|&op| witnesses.iter().all(|had| run.has_in_effect(had, op))).collect()
}

fn tell(_: &Story, row: &Row) -> String {
    if row.about.is_empty() {
        return "compacts, with nothing stable".to_owned();
    }
    format!("compacts, with {} stable", numbers(&row.about))
}
