//! A link that is up loses one message.

use super::{OF_A_NETWORK, Place, about_the_oldest, each_message, play_on_message, tell_of_none};
use crate::history::steps::Rules;
use crate::history::{Form, Incident, Kind, Role, Row, Run, Story};
use crate::subject::Machine;

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "lose",
    form: Form::Message,
    role: Role::WithPeer,
    is_offered_by: |conditions, _| conditions.is_lossy,
    is_fault: |_| true,
    options: |run, to, steps| each_message(Kind::Lose, run, to, steps),
    simpler: about_the_oldest,
    play: |run, machine, step| play_on_message(run, machine, step, lose),
    tell,
    ..OF_A_NETWORK
};

fn lose(run: &mut Run, _: &mut dyn Machine, place: Place) {
    let message = place.take(run);
    run.note(Incident::Lost(message));
    run.net.exercised.losses += 1;
}

fn tell(story: &Story, row: &Row) -> String {
    let from = row.peer.unwrap_or_default();
    match row.traffic.lost.first() {
        Some(&message) => format!("never gets {} from r{from}, which is lost", story.message(row, message)),
        None => tell_of_none(from, row.outcome),
    }
}
