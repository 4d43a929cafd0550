//! A copy of a message arrives, and the message stays in flight.

use super::{ABOUT_A_MESSAGE, Place, each_message, play_on_message, tell_of_none};
use crate::history::steps::Rules;
use crate::history::{Kind, Row, Run, Story};
use crate::subject::Machine;

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "repeat",
    options: |run, to, steps| each_message(Kind::Repeat, run, to, steps),
    play: |run, machine, step| play_on_message(run, machine, step, repeat),
    tell,
    ..ABOUT_A_MESSAGE
};

fn repeat(run: &mut Run, machine: &mut dyn Machine, place: Place) {
    run.hand_over(machine, place.message(run));
}

fn tell(story: &Story, row: &Row) -> String {
    let from = row.peer.unwrap_or_default();
    match row.traffic.got.first() {
        Some(&message) => format!("gets {} from r{from}, and a copy stays in flight", story.message(row, message)),
        None => tell_of_none(from, row.outcome),
    }
}
