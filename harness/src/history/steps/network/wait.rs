//! Virtual time passes for asynchronous peers. A message or a disk call finishes only when it may wait no longer.

use super::OF_A_NETWORK;
use crate::history::network::Arrivals;
use crate::history::steps::Rules;
use crate::history::{Form, Kind, Outcome, Role, Row, Run, Setting, Step, Story, count, duration};
use crate::subject::Machine;

/// In milliseconds: around the usual throttles, debounces, retries and heartbeats.
const USUAL: [u64; 9] = [1, 20, 60, 120, 250, 1_000, 2_500, 10_000, 35_000];
const LONGEST: i64 = 3_600_000;

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "wait",
    form: Form::Setting(&["ms"]),
    role: Role::WithEveryone,
    is_offered_by: |conditions, _| conditions.is_asynchronous(),
    options: |_, replica, steps| steps.extend(USUAL.map(Step::wait).into_iter().filter(|_| replica == 0)),
    simpler: |wait| {
        USUAL.into_iter().map(Step::wait).filter(|step| step.setting.amount < wait.setting.amount).collect()
    },
    play,
    tell,
    ..OF_A_NETWORK
};

impl Step {
    pub fn wait(milliseconds: u64) -> Self {
        Self { setting: Setting { way: 0, amount: milliseconds as i64 }, ..Self::new(0, Kind::Wait) }
    }
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let amount = step.setting.amount.clamp(0, LONGEST);
    run.open(0, Kind::Wait, &[], None);
    run.note_setting(Setting { way: 0, amount });
    run.pass_time(machine, amount as u64, Arrivals::Overdue, usize::MAX);
    run.close(machine, 0, Outcome::Done);
}

fn tell(_: &Story, row: &Row) -> String {
    let (messages, calls) = (row.traffic.arrivals, row.traffic.disk_calls.len());
    let meanwhile = match (messages, calls) {
        _ if row.traffic.is_endless => ", and the network never comes to rest".to_owned(),
        (0, 0) => String::new(),
        (0, _) => format!(", with {}", count(calls, "disk call", "disk calls")),
        (_, 0) => format!(", with {}", count(messages, "message", "messages")),
        _ => {
            format!(", with {} and {}", count(messages, "message", "messages"), count(calls, "disk call", "disk calls"))
        }
    };
    let time = duration(row.setting.amount.unsigned_abs());
    format!("{time} {}{meanwhile}", if time.starts_with("1 ") { "passes" } else { "pass" })
}
