//! A replica is saved and loaded.

use super::{Limit, Rules};
use crate::history::{Kind, Outcome, Row, Run, Step, Story};
use crate::subject::{Call, Machine, Method};

pub(super) static RULES: Rules = Rules {
    key: "reload",
    limit: Some(Limit { most: 1, one: "reload", many: "reloads" }),
    is_offered: |capabilities| capabilities.has(Method::Reload),
    options: |_, replica, steps| steps.push(Step::new(replica, Kind::Reload)),
    play,
    on_states: Some(|_| Call::Reload),
    stopped: "saving stopped working",
    tell,
    brief: |_| Some("reload".to_owned()),
    ..Rules::PLAIN
};

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    if !run.capabilities.has(Method::Reload) {
        return;
    }
    run.open(step.replica, Kind::Reload, &[], None);
    let is_loaded = machine.call(run.lane(step.replica).state, Call::Reload, None).is_done();
    run.close(machine, step.replica, if is_loaded { Outcome::Done } else { Outcome::Declined });
}

fn tell(_: &Story, row: &Row) -> String {
    if row.outcome == Outcome::Declined { "cannot be saved and loaded" } else { "is saved and loaded" }.to_owned()
}
