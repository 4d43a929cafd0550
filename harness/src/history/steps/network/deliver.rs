//! One message arrives. It may overtake others on a lossy link, or on a connection of its own.

use super::{ABOUT_A_MESSAGE, Place, each_message, play_on_message, tell_of_none};
use crate::history::steps::Rules;
use crate::history::{Kind, Row, Run, Story};
use crate::subject::Machine;

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "deliver",
    is_offered_by: |conditions, place| conditions.is_lossy || conditions.is_asynchronous() || place.amount == 0,
    is_fault: |step| step.setting.amount > 0,
    options: |run, to, steps| each_message(Kind::Deliver, run, to, steps),
    play: |run, machine, step| play_on_message(run, machine, step, deliver),
    tell,
    ..ABOUT_A_MESSAGE
};

fn deliver(run: &mut Run, machine: &mut dyn Machine, place: Place) {
    let message = place.take(run);
    run.hand_over(machine, message);
}

fn tell(story: &Story, row: &Row) -> String {
    let from = row.peer.unwrap_or_default();
    let order = if row.setting.amount > 0 { ", out of order" } else { "" };
    match row.traffic.got.first() {
        Some(&message) => format!("gets {} from r{from}{order}", story.message(row, message)),
        None => tell_of_none(from, row.outcome),
    }
}
