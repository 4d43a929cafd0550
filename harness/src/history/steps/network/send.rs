//! A peer is polled for one message, which is then in flight.

use super::{OF_A_NETWORK, linked};
use crate::history::steps::Rules;
use crate::history::{Form, Kind, Outcome, Role, Row, Run, Step, Story};
use crate::subject::{Machine, Method, ReplicaId};

pub(in crate::history::steps) static RULES: Rules =
    Rules { key: "send", form: Form::Peer, role: Role::WithPeer, options, play, tell, ..OF_A_NETWORK };

fn options(run: &Run, from: ReplicaId, steps: &mut Vec<Step>) {
    if run.net.can(from, Method::Poll) {
        steps.extend(linked(run, from).map(|to| Step::on_link(Kind::Send, from, to)));
    }
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let from = step.replica;
    let Some(to) = step.peer.filter(|&to| run.net.link(from, to).is_up && run.net.can(from, Method::Poll)) else {
        return;
    };
    run.open(from, Kind::Send, &[], Some(to));
    let has_sent = run.poll(machine, from, to);
    run.close(machine, from, if has_sent { Outcome::Done } else { Outcome::Declined });
}

fn tell(story: &Story, row: &Row) -> String {
    let to = row.peer.unwrap_or_default();
    match row.traffic.sent.last() {
        Some(&message) => format!("sends {} to r{to}", story.message(row, message)),
        None if row.outcome == Outcome::Declined => format!("has nothing to send to r{to}"),
        None => format!("is asked for a message to r{to}"),
    }
}
