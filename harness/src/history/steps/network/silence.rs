//! A long time passes, in which nobody edits and everything arrives on the links that are up.
//!
//! Its cost is bounded. Peers that tick just stop early. Asynchronous peers are suspended for the rest, as by a closed
//! laptop: each timer that is due then fires once. For their links that is a stall.

use super::OF_THE_WORLD;
use super::settle::tell_arrivals;
use crate::history::network::{A_DAY, Arrivals, ROUND};
use crate::history::steps::Rules;
use crate::history::{Form, Incident, Kind, Outcome, Role, Row, Run, Setting, Step, Story, count, duration};
use crate::subject::{Machine, ReplicaId};

/// In seconds: just past the usual time-outs of members and sessions, and the usual periods of jobs.
const USUAL: [u64; 5] = [40, 150, 1_000, 4_000, A_DAY];
/// How much effort it may take: for peers that tick, and for asynchronous ones, whose every call is a round trip.
const MOST_EFFORT: [usize; 2] = [2_000, 120];

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "silence",
    form: Form::Setting(&["seconds"]),
    role: Role::WithEveryone,
    options,
    simpler: |silence| {
        USUAL.into_iter().map(Step::silence).filter(|step| step.setting.amount < silence.setting.amount).collect()
    },
    play,
    tell,
    ..OF_THE_WORLD
};

impl Step {
    pub fn silence(seconds: u64) -> Self {
        Self { setting: Setting { way: 0, amount: seconds as i64 }, ..Self::new(0, Kind::Silence) }
    }
}

fn options(run: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    steps.extend(USUAL.into_iter().filter(|&seconds| replica == 0 && seconds <= run.longest_idle()).map(Step::silence));
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let seconds = step.setting.amount.unsigned_abs().min(run.longest_idle());
    if seconds == 0 {
        return;
    }
    run.open(0, Kind::Silence, &[], None);
    run.note_setting(Step::silence(seconds).setting);
    let is_asynchronous = run.net.conditions.is_asynchronous();
    let end = run.net.time + ROUND * seconds;
    let passed = run.idle(machine, seconds, Arrivals::All, MOST_EFFORT[usize::from(is_asynchronous)]);
    let is_suspended = is_asynchronous && passed < seconds && run.suspend_until(machine, end);
    run.note(Incident::Rounds(passed as usize));
    run.net.silent_ticks += if is_asynchronous { 0 } else { passed as usize };
    if is_suspended {
        run.note(Incident::Suspended);
    }
    run.close(machine, 0, Outcome::Done);
}

fn tell(story: &Story, row: &Row) -> String {
    let (rounds, arrivals) = (row.traffic.rounds, tell_arrivals(row));
    if story.network.is_some_and(|conditions| conditions.is_asynchronous()) {
        let seconds = if row.traffic.is_suspended { row.setting.amount.unsigned_abs() } else { rounds as u64 };
        let asleep = if row.traffic.is_suspended { ", partly with all nodes suspended" } else { "" };
        format!("{} pass in silence{asleep}, and {arrivals}", duration(ROUND * seconds))
    } else {
        format!("{} of ticks pass in silence, and {arrivals}", count(rounds, "round", "rounds"))
    }
}
