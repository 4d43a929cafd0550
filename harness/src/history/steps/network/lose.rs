//! A link that is up loses one message: any if it is lossy, and else a request or a response.

use super::{ABOUT_A_MESSAGE, Place, each_message, play_on_message, tell_of_none};
use crate::history::steps::Rules;
use crate::history::{Kind, Row, Run, Story};
use crate::subject::{Machine, PeerCall, Transport};

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "lose",
    is_offered_by: |conditions, _| conditions.is_lossy || conditions.is_asynchronous(),
    options: |run, to, steps| each_message(Kind::Lose, run, to, steps),
    play: |run, machine, step| play_on_message(run, machine, step, lose),
    tell,
    ..ABOUT_A_MESSAGE
};

fn lose(run: &mut Run, machine: &mut dyn Machine, place: Place) {
    let message = place.take(run);
    run.lose(machine, message);
    run.net.exercised.losses += 1;
    let (handle, transport) = (run.net.messages[message].handle, run.net.messages[message].transport);
    if transport == Transport::OwnConnection {
        [place.from, place.to].into_iter().for_each(|peer| run.call_peer(machine, peer, PeerCall::Reset(handle)));
    }
}

fn tell(story: &Story, row: &Row) -> String {
    let from = row.peer.unwrap_or_default();
    match row.traffic.lost.first() {
        Some(&message) => format!("never gets {} from r{from}, which is lost", story.message(row, message)),
        None => tell_of_none(from, row.outcome),
    }
}
