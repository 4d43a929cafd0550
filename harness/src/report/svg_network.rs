//! What the space-time diagram of a network adds: messages in flight and lost, links, and crashes.

use super::svg_shapes::{Point, arrow, cross};
use crate::history::{Kind, Row, Story, ToldMessage};
use crate::subject::ReplicaId;

/// The shapes of the last of the rows whose heights are `tops`.
pub(super) fn shapes(story: &Story, tops: &[usize], lane_x: &dyn Fn(ReplicaId) -> usize) -> String {
    let (row, y) = (&story.rows[tops.len() - 1], tops[tops.len() - 1]);
    let ends = |message: usize| -> (Point, Point) {
        let ToldMessage { from, to, .. } = story.messages[message];
        let sent_in = story.rows.iter().position(|row| row.traffic.sent.contains(&message));
        ((lane_x(from), sent_in.map_or(y, |row| tops[row])), (lane_x(to), y))
    };
    let mut shapes = link(story, row, y, lane_x);
    for (from, to) in row.traffic.got.iter().map(|&message| ends(message)) {
        shapes += &arrow(from, to, false);
    }
    for ((x1, y1), (x2, y2)) in row.traffic.lost.iter().map(|&message| ends(message)) {
        let end = ((x1 + x2) / 2, y2);
        shapes +=
            &format!("<path class=\"arrow waits\" d=\"M{x1} {y1}Q{} {y1} {} {y2}\"/>\n{}", end.0, end.0, cross(end, 4));
    }
    // A short arrow shows a message as it leaves, and the whole one comes with the row that it reaches.
    for (from, (x2, _)) in
        row.traffic.sent.iter().filter(|sent| row.traffic.in_flight.contains(sent)).map(|&message| ends(message))
    {
        let tip = if from.0 < x2 { from.0 + 30 } else { from.0 - 30 };
        shapes += &arrow(from, (tip, y), true);
    }
    if row.is_step() && row.is(Kind::Crash) {
        shapes += &cross((lane_x(row.replica), y), 8);
    }
    shapes
}

fn link(story: &Story, row: &Row, y: usize, lane_x: &dyn Fn(ReplicaId) -> usize) -> String {
    let line = |class: &str, a: ReplicaId, b: ReplicaId| {
        format!("<path class=\"{class}\" d=\"M{} {y}H{}\"/>\n", lane_x(a), lane_x(b))
    };
    match (row.kind, row.peer) {
        _ if row.is_of_everyone() => line("link", 0, story.replicas - 1),
        (Some(Kind::Connect), Some(peer)) => line("link", row.replica, peer),
        (Some(Kind::Cut | Kind::HalfCut), Some(peer)) => {
            let next = if row.replica < peer { row.replica + 1 } else { row.replica - 1 };
            line("link cut", row.replica, peer) + &cross(((lane_x(row.replica) + lane_x(next)) / 2, y), 5)
        }
        _ => String::new(),
    }
}
