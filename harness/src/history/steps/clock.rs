//! A replica's wall clock is changed. Left alone, all clocks agree, and go on a second with each edit or undo.

use super::{Form, Limit, Rules};
use crate::history::{Kind, Outcome, Row, Run, Setting, Step, Story, duration};
use crate::subject::clock::EPOCH;
use crate::subject::{Decisions, Machine, PeerCall, ReplicaId};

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
    is_offered_by: |conditions, _| conditions.clock_skew > 0,
    is_fault: |_| true,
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
    if let Some(conditions) = run.declared.network {
        // Most clocks are nearly right, and a small error is the easiest to read.
        let most = [TICK, 10 * TICK, i64::MAX][decisions.below(3)].min(conditions.clock_skew as i64);
        let error = most - most * decisions.below(4) as i64 / 4;
        return Some(step(replica, OFFSET, [-error, error][decisions.below(2)]));
    }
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
    if run.net.conditions.is_asynchronous() {
        run.call_peer(machine, step.replica, PeerCall::SetClock(step.setting.amount));
    }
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

fn tell(story: &Story, row: &Row) -> String {
    // Old snapshots are read by these words, and hold no asynchronous peers.
    let is_asynchronous = story.network.is_some_and(|conditions| conditions.is_asynchronous());
    let span = |amount: i64| {
        if is_asynchronous { duration(amount.unsigned_abs()) } else { format!("{} ms", amount.unsigned_abs()) }
    };
    match row.setting {
        Setting { way: STOPPED, amount } => {
            format!("has its clock stopped at {} ms", EPOCH.saturating_add_signed(amount))
        }
        Setting { amount: 0, .. } => "has its clock set right".to_owned(),
        Setting { amount, .. } if amount < 0 => format!("has its clock set {} behind", span(amount)),
        Setting { amount, .. } => format!("has its clock set {} ahead", span(amount)),
    }
}
