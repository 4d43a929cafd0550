//! A replica's wall clock is changed. Left alone, all clocks agree, and go on a second with each edit or undo.

use super::{Form, Limit, Rules};
use crate::history::{Kind, Outcome, Row, Run, Setting, Step, Story};
use crate::subject::clock::EPOCH;
use crate::subject::{Decisions, Machine, ReplicaId};

const TICK: i64 = 1_000;
/// The ways to set a clock: this far from the steady one, or stopped this far from where that began.
const OFFSET: u8 = 0;
const STOPPED: u8 = 1;

pub(super) static RULES: Rules = Rules {
    key: "clock",
    format: 2,
    form: Form::Setting(&["offset", "stopped"]),
    limit: Some(Limit { most: 1, one: "change of a clock", many: "changes of a clock" }),
    chances: &[5, 20, 50],
    is_offered: |capabilities| capabilities.seen.read_clock,
    options,
    roll: Some(roll),
    simpler,
    play,
    tell,
    brief: |_| Some("change of the clock".to_owned()),
    ..Rules::PLAIN
};

fn step(replica: ReplicaId, way: u8, amount: i64) -> Step {
    Step { setting: Setting { way, amount }, ..Step::new(replica, Kind::Clock) }
}

/// A sample: the time of the edit before, an earlier one, a later one, and a standstill.
fn options(_: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    steps.extend([-TICK, -10 * TICK, 10 * TICK].map(|offset| step(replica, OFFSET, offset)));
    steps.push(step(replica, STOPPED, 0));
}

fn roll(run: &Run, replica: ReplicaId, decisions: &mut dyn Decisions) -> Option<Step> {
    let near = decisions.below(4) as i64;
    Some(match decisions.below(8) {
        0 => step(replica, OFFSET, 0),
        1 | 2 => step(replica, OFFSET, -TICK * (1 + near)),
        3 => step(replica, OFFSET, [-600, -60, 3, 60][decisions.below(4)] * TICK),
        4 => step(replica, OFFSET, -TICK * (1 + near / 2) + [-1, 1][decisions.below(2)]),
        5 => step(replica, STOPPED, 0),
        _ => step(replica, STOPPED, TICK * (i64::from(run.ticks) - near)),
    })
}

/// Nearer to the steady clock.
fn simpler(changed: &Step) -> Vec<Step> {
    let Setting { way, amount } = changed.setting;
    let nearer = [
        0,
        TICK * amount.signum(),
        2 * TICK * amount.signum(),
        amount / 2 / TICK * TICK,
        amount - TICK * amount.signum(),
    ];
    let ways = [OFFSET, way];
    nearer.into_iter().flat_map(|amount| ways.map(|way| step(changed.replica, way, amount))).collect()
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    run.lane_mut(step.replica).clock = step.setting;
    run.open(step.replica, Kind::Clock, &[], None);
    run.note_setting(step.setting);
    run.close(machine, step.replica, Outcome::Done);
}

impl Run {
    /// What the replica's clock reads now.
    #[inline]
    pub(in crate::history) fn time_at(&self, replica: ReplicaId) -> u64 {
        let Setting { way, amount } = self.lane(replica).clock;
        let elapsed = if way == STOPPED { 0 } else { TICK * i64::from(self.ticks) };
        EPOCH.saturating_add_signed(elapsed.saturating_add(amount))
    }
}

fn tell(_: &Story, row: &Row) -> String {
    match row.setting {
        Setting { way: STOPPED, amount } => {
            format!("has its clock stopped at {} ms", EPOCH.saturating_add_signed(amount))
        }
        Setting { amount: 0, .. } => "has its clock set right".to_owned(),
        Setting { amount, .. } if amount < 0 => format!("has its clock set {} ms behind", amount.unsigned_abs()),
        Setting { amount, .. } => format!("has its clock set {amount} ms ahead"),
    }
}
