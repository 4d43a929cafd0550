//! The next so many bytes of a stream arrive at once. That splits what was written together, or joins what was not.

use super::{OF_THE_WORLD, WORLD_FORMAT, linked};
use crate::history::steps::Rules;
use crate::history::{Form, Kind, Outcome, Role, Row, Run, Setting, Step, Story, count};
use crate::subject::{Decisions, Machine, ReplicaId};

/// The longest of the usual headers of a frame, in bytes.
const HEADER: usize = 8;

pub(in crate::history::steps) static RULES: Rules = Rules {
    key: "piece",
    form: Form::Peer,
    amount: Some(("bytes", WORLD_FORMAT)),
    role: Role::WithPeer,
    is_offered_by: |conditions, _| conditions.has_streams,
    roll: Some(roll),
    simpler,
    play,
    tell,
    ..OF_THE_WORLD
};

fn step(to: ReplicaId, from: ReplicaId, bytes: usize) -> Step {
    Step { setting: Setting { way: 0, amount: bytes as i64 }, ..Step::on_link(Kind::Piece, to, from) }
}

/// How many bytes are left of each message that is on its way, up to the first that has none.
fn lengths(run: &Run, from: ReplicaId, to: ReplicaId) -> Vec<usize> {
    let in_flight = run.net.link(from, to).in_flight.iter().filter(|_| run.net.is_carrying(from, to));
    in_flight.map(|&message| run.net.messages[message].bytes_left()).take_while(|&left| left > 0).collect()
}

fn roll(run: &Run, near: ReplicaId, decisions: &mut dyn Decisions) -> Option<Step> {
    let mut ways = Vec::from_iter(run.replicas().flat_map(|from| linked(run, from).map(move |to| (from, to))));
    ways.retain(|&(from, to)| lengths(run, from, to).iter().sum::<usize>() > 1);
    if ways.iter().any(|&(from, to)| from == near || to == near) {
        ways.retain(|&(from, to)| from == near || to == near);
    }
    let (from, to) = *ways.get(decisions.below(ways.len().max(1)))?;
    let lengths = lengths(run, from, to);
    let (first, all) = (lengths[0], lengths.iter().sum::<usize>());
    let bytes = match decisions.below(4) {
        0 | 1 if all > first => [all, first + 1 + decisions.below(all - first)][decisions.below(2)],
        0 => 1 + decisions.below(HEADER.min(first - 1)),
        1 => first - 1,
        _ => 1 + decisions.below((first - 1).max(1)),
    };
    Some(step(to, from, bytes))
}

fn simpler(piece: &Step) -> Vec<Step> {
    let (to, from, bytes) = (piece.replica, piece.peer.unwrap_or_default(), piece.setting.amount.max(1) as usize);
    let fewer = [1, bytes / 2, bytes - 1].into_iter().filter(|&fewer| fewer > 0).map(|fewer| step(to, from, fewer));
    [Step::on_link(Kind::Deliver, to, from)].into_iter().chain(fewer).collect()
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let (to, Some(from)) = (step.replica, step.peer) else { return };
    let lengths = lengths(run, from, to);
    let mut left = (step.setting.amount.max(0) as usize).min(lengths.iter().sum());
    if left == 0 {
        return;
    }
    run.open(to, Kind::Piece, &[], Some(from));
    run.note_setting(Setting { way: 0, amount: left as i64 });
    run.net.exercised.pieces += 1;
    for length in lengths {
        let (in_flight, bytes) = (&mut run.net.link_mut(from, to).in_flight, length.min(left));
        let message = in_flight[0];
        if bytes == length {
            in_flight.pop_front();
        }
        left -= bytes;
        run.hand_over_piece(machine, message, bytes, left > 0);
        if left == 0 {
            break;
        }
    }
    run.close(machine, to, Outcome::Done);
}

fn tell(story: &Story, row: &Row) -> String {
    let (from, traffic) = (row.peer.unwrap_or_default(), &row.traffic);
    let part = traffic.piece.iter().map(|(message, bytes)| {
        let which = if bytes.start == 0 { "first" } else { "next" };
        format!("only the {which} {} of {}", count(bytes.len(), "byte", "bytes"), story.message(row, *message))
    });
    let parts = Vec::from_iter(traffic.got.iter().map(|&message| story.message(row, message)).chain(part));
    match parts.as_slice() {
        [] => format!("gets {} from r{from}", count(row.setting.amount.unsigned_abs(), "byte", "bytes")),
        [one] => format!("gets {one} from r{from}"),
        _ => format!("gets {} from r{from}, in one piece", parts.join(" and ")),
    }
}
