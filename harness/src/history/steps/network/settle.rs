//! Everything arrives, on the links that are up. A scheduler of single steps would seldom get past a handshake.

use super::{OF_A_NETWORK, once};
use crate::history::network::Arrivals;
use crate::history::steps::Rules;
use crate::history::{Kind, Outcome, Role, Row, Run, Step, count};
use crate::subject::Machine;

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "settle",
    role: Role::WithEveryone,
    options: |_, replica, steps| once(Kind::Settle, replica, steps),
    play,
    tell: |_, row| tell_arrivals(row),
    ..OF_A_NETWORK
};

fn play(run: &mut Run, machine: &mut dyn Machine, _: &Step) {
    run.open(0, Kind::Settle, &[], None);
    run.let_arrive(machine, Arrivals::All);
    run.close(machine, 0, Outcome::Done);
}

pub(super) fn tell_arrivals(row: &Row) -> String {
    let traffic = &row.traffic;
    match traffic.disk_calls.len() {
        _ if traffic.is_endless => "the network never comes to rest".to_owned(),
        _ if row.outcome == Outcome::Unfinished => "messages arrive".to_owned(),
        0 if traffic.arrivals == 0 => "no message is sent".to_owned(),
        0 => format!("everything arrives ({})", count(traffic.arrivals, "message", "messages")),
        calls if traffic.arrivals == 0 => format!("the disks finish {}", count(calls, "call", "calls")),
        calls => {
            format!(
                "everything arrives ({}, {})",
                count(traffic.arrivals, "message", "messages"),
                count(calls, "disk call", "disk calls")
            )
        }
    }
}
