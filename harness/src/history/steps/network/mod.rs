//! The kinds of step that only a network has.

pub(super) mod connect;
pub(super) mod crash;
pub(super) mod cut;
pub(super) mod deliver;
pub(super) mod disk;
pub(super) mod fail_disk;
pub(super) mod half_cut;
pub(super) mod heal;
pub(super) mod lose;
pub(super) mod notice;
pub(super) mod piece;
pub(super) mod repeat;
pub(super) mod save;
pub(super) mod send;
pub(super) mod settle;
pub(super) mod shutdown;
pub(super) mod silence;
pub(super) mod stall;
pub(super) mod tick;
pub(super) mod wait;

use super::Rules;
use crate::history::{Form, Kind, Outcome, Role, Run, Setting, Step};
use crate::subject::{Machine, Method, ReplicaId};

/// The first format of saved files that has networks.
pub(crate) const NETWORK_FORMAT: usize = 4;
/// The first that has seeds, and the faults of time and of disks.
pub(crate) const WORLD_FORMAT: usize = 5;

/// The key of how many earlier messages, or calls of a disk, are still pending after a step about a later one.
const OVERTAKES: &str = "overtakes";

/// What a network's kind has unless it says otherwise.
const OF_A_NETWORK: Rules = Rules { format: NETWORK_FORMAT, ..Rules::PLAIN };

/// What a fault has that came with `WORLD_FORMAT`.
const OF_THE_WORLD: Rules = Rules { format: WORLD_FORMAT, is_fault: |_| true, ..Rules::PLAIN };

/// What the kinds have that are about one message. Only a lossy link has them, unless they say otherwise.
const ABOUT_A_MESSAGE: Rules = Rules {
    form: Form::Peer,
    amount: Some((OVERTAKES, NETWORK_FORMAT)),
    role: Role::WithPeer,
    is_offered_by: |conditions, _| conditions.is_lossy,
    is_fault: |_| true,
    simpler: |step| vec![Step { setting: Setting::default(), ..step.clone() }],
    ..OF_A_NETWORK
};

impl Step {
    pub fn on_link(kind: Kind, replica: ReplicaId, peer: ReplicaId) -> Self {
        Self { peer: Some(peer), ..Self::new(replica, kind) }
    }
}

/// The neighbours to which `replica` has a link that is up.
fn linked(run: &Run, replica: ReplicaId) -> impl Iterator<Item = ReplicaId> + '_ {
    run.net.neighbours(replica).filter(move |&peer| run.net.link(replica, peer).is_up)
}

/// A step that is about everyone is listed once, as one of the first peer's.
fn once(kind: Kind, replica: ReplicaId, steps: &mut Vec<Step>) {
    steps.extend((replica == 0).then(|| Step::new(0, kind)));
}

/// Pushes a step of this kind for each message on its way to `to`, or that a sender may have for it.
fn each_message(kind: Kind, run: &Run, to: ReplicaId, steps: &mut Vec<Step>) {
    for from in linked(run, to).filter(|&from| run.net.is_carrying(from, to)) {
        let in_flight = run.net.link(from, to).in_flight.len().max(run.net.can(from, Method::Poll).into());
        let is_possible = |&place: &usize| (kind, place) == (Kind::Deliver, 0) || run.net.is_loose(from, to, place);
        let at =
            |place: usize| Step { setting: Setting { way: 0, amount: place as i64 }, ..Step::on_link(kind, to, from) };
        steps.extend((0..in_flight).filter(is_possible).map(at));
    }
}

/// Plays a step about one message, which `act` gets by its place among those in flight. If there is none, the
/// sender is polled for one, which saves the story a line.
fn play_on_message(run: &mut Run, machine: &mut dyn Machine, step: &Step, act: fn(&mut Run, &mut dyn Machine, Place)) {
    let to = step.replica;
    let Some(from) = step.peer.filter(|&from| run.net.is_carrying(from, to)) else { return };
    let in_flight = run.net.link(from, to).in_flight.len();
    if in_flight == 0 && !run.net.can(from, Method::Poll) {
        return;
    }
    let index = (step.setting.amount.max(0) as usize).min(in_flight.saturating_sub(1));
    let index = match step.kind {
        _ if run.net.is_loose(from, to, index) => index,
        Kind::Deliver => 0,
        _ => return,
    };
    run.open(to, step.kind, &[], Some(from));
    run.note_setting(Setting { way: 0, amount: index as i64 });
    if in_flight == 0 && !run.poll(machine, from, to) {
        return run.close(machine, to, Outcome::Declined);
    }
    act(run, machine, Place { from, to, index });
    run.close(machine, to, Outcome::Done);
}

/// Where a message is in flight.
struct Place {
    from: ReplicaId,
    to: ReplicaId,
    index: usize,
}

impl Place {
    fn message(&self, run: &Run) -> usize {
        run.net.link(self.from, self.to).in_flight[self.index]
    }

    fn take(&self, run: &mut Run) -> usize {
        run.net.link_mut(self.from, self.to).in_flight.remove(self.index).expect("it is in flight")
    }
}

/// What a step about one message tells if it had none.
fn tell_of_none(from: ReplicaId, outcome: Outcome) -> String {
    if outcome == Outcome::Declined {
        format!("asks r{from} for a message, and there is none")
    } else {
        format!("is to get a message from r{from}")
    }
}
