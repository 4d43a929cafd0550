//! A history that any subject can play, for engines that generate their own cases.

use std::fmt::{self, Debug};

use super::director::{Generator, Scratch};
use super::random::unread_share;
use crate::history::{Keep, Kind, Role, Run, Step};
use crate::laws::{Executor, Setup};
use crate::subject::{EDIT_BYTES, Machine, Method, ReplicaId};

/// A move is one byte for its kind, one for its replica, and the rest for its details.
const MOVE_BYTES: usize = 2 + EDIT_BYTES;

/// One test case, independent of any subject and valid for every one.
///
/// Engines generate it, and [`Checker::check_scenario`](crate::Checker::check_scenario) runs it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Scenario(Source);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Source {
    Bytes(Vec<u8>),
    Seed { seed: u64, max_ops: usize },
}

impl Scenario {
    pub(crate) const MAX_BYTES: usize = 256 * MOVE_BYTES;

    /// Any bytes, none included, are a scenario. Each 16 are one move, so a small change to the
    /// bytes is a small change to the history. At the end every replica gets every op.
    /// Bytes past the first 4,096 are ignored.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self(Source::Bytes(bytes[..bytes.len().min(Self::MAX_BYTES)].to_vec()))
    }

    /// A history as varied as those of the random search, of up to `max_ops` ops and no more than
    /// the checker allows.
    pub fn from_seed(seed: u64, max_ops: usize) -> Self {
        Self(Source::Seed { seed, max_ops })
    }

    pub(crate) fn play(&self, executor: &mut Executor<'_>, keep: Keep, most_ops: usize) {
        let setup = executor.setup;
        executor.direct(|run, machine| match &self.0 {
            Source::Seed { seed, max_ops } => {
                let generator = Generator::new(&setup, keep, most_ops.min(*max_ops).max(1));
                let generator = Generator { unread_share: unread_share(&setup.capabilities), ..generator };
                generator.direct(*seed, run, machine, &mut Scratch::default());
            }
            Source::Bytes(bytes) if setup.capabilities.is_network => {
                run.start(machine, setup.replicas, 0, keep);
                let kinds = Kind::OF_NETWORKS.into_iter().chain(Kind::optional(&setup.capabilities)).collect();
                Decoder { run, machine, setup: &setup, kinds, most_ops }.play_network(bytes);
            }
            Source::Bytes(bytes) => {
                let kinds: Vec<Kind> = Kind::optional(&setup.capabilities).collect();
                let needed =
                    Keep { values: !kinds.is_empty(), befores: setup.capabilities.has(Method::Undo), ..Keep::NOTHING };
                run.start(machine, setup.replicas, late(bytes, &setup, &kinds), keep.and(needed));
                Decoder { run, machine, setup: &setup, kinds, most_ops }.play(bytes);
            }
        });
    }
}

/// Short, because engines print it beside the counterexample that explains it.
impl Debug for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Source::Bytes(bytes) => write!(f, "Scenario({} moves)", bytes.len().div_ceil(MOVE_BYTES)),
            Source::Seed { seed, max_ops } => write!(f, "Scenario::from_seed({seed}, {max_ops})"),
        }
    }
}

/// The last byte of the first move says which replicas, other than the first move's, must join.
fn late(bytes: &[u8], setup: &Setup<'_>, kinds: &[Kind]) -> u64 {
    match bytes.get(..MOVE_BYTES) {
        Some([_, first, .., late]) if kinds.iter().any(|kind| kind.rules().brings_replica) => {
            u64::from(*late) & u64::MAX >> (64 - setup.replicas) & !(1 << (u32::from(*first) % setup.replicas))
        }
        _ => 0,
    }
}

fn moves(bytes: &[u8]) -> impl Iterator<Item = [u8; MOVE_BYTES]> {
    bytes.chunks(MOVE_BYTES).map(|chunk| {
        let mut padded = [0; MOVE_BYTES];
        padded[..chunk.len()].copy_from_slice(chunk);
        padded
    })
}

struct Decoder<'a> {
    run: &'a mut Run,
    machine: &'a mut dyn Machine,
    setup: &'a Setup<'a>,
    /// The optional kinds of step that the subject offers.
    kinds: Vec<Kind>,
    most_ops: usize,
}

impl Decoder<'_> {
    fn play(&mut self, bytes: &[u8]) {
        for [kind, replica, details @ ..] in moves(bytes) {
            let replica = ReplicaId::from(replica) % self.setup.replicas;
            let [first, second] = [details[0], details[1]].map(usize::from);
            match kind % 8 {
                _ if !self.run.is_present(replica) => self.bring(replica, first),
                0..=3 => self.edit(replica, details),
                4 => self.deliver_one(replica, first),
                5 => self.catch_up(replica, details[0]),
                7 if self.setup.delivery.repeats => self.repeat(replica, first),
                _ => self.optional_step(replica, second, first),
            }
        }
        // Once more for the replies to that.
        for _ in 0..1 + u8::from(self.setup.capabilities.has(Method::Replies)) {
            self.run.replicas().for_each(|replica| self.catch_up(replica, replica as u8 % 2));
        }
    }

    /// A quarter of the moves are edits, and the rest any other step.
    fn play_network(&mut self, bytes: &[u8]) {
        for [kind, peer, details @ ..] in moves(bytes) {
            let peer = ReplicaId::from(peer) % self.setup.replicas;
            let other = self.kinds[usize::from(kind / 4) % self.kinds.len()];
            match kind % 4 {
                0 if !self.run.net.is_over && self.run.net.can(peer, Method::Edit) => self.edit(peer, details),
                _ => self.take_option(if other.is_of_a_whole_network() { 0 } else { peer }, other, details[0].into()),
            }
        }
        self.run.net.is_ending = true;
        self.run.take(self.machine, &Step::new(0, Kind::Heal));
    }

    fn edit(&mut self, replica: ReplicaId, details: [u8; EDIT_BYTES]) {
        if self.run.ops.len() < self.most_ops {
            self.run.choices.decode(details);
            self.run.edit(self.machine, replica);
        }
    }

    fn optional_step(&mut self, replica: ReplicaId, which_kind: usize, which: usize) {
        let Some(kind) = which_kind.checked_rem(self.kinds.len()).map(|index| self.kinds[index]) else { return };
        self.take_option(replica, kind, which);
    }

    fn bring(&mut self, replica: ReplicaId, which: usize) {
        if let Some(&kind) = self.kinds.iter().find(|kind| kind.rules().brings_replica) {
            self.take_option(replica, kind, which);
        }
    }

    fn take_option(&mut self, replica: ReplicaId, kind: Kind, which: usize) {
        let mut options = Vec::new();
        if kind.rules().role != Role::MakesOps || self.run.ops.len() < self.most_ops {
            (kind.rules().options)(self.run, replica, &mut options);
        }
        if let Some(index) = which.checked_rem(options.len()) {
            self.run.take(self.machine, &options[index]);
        }
    }

    fn repeat(&mut self, replica: ReplicaId, which: usize) {
        if let Some(op) = which.checked_rem(self.run.ops.len()) {
            self.run.deliver(self.machine, replica, &[op], false);
        }
    }

    fn deliver_one(&mut self, replica: ReplicaId, which: usize) {
        let missing = self.run.missing(replica);
        if let Some(index) = which.checked_rem(missing.len()) {
            self.run.deliver(self.machine, replica, &[missing[index]], false);
        }
    }

    /// The lowest bit of `manner` puts the newest first, and the next makes a batch.
    fn catch_up(&mut self, replica: ReplicaId, manner: u8) {
        let mut missing = self.run.missing(replica);
        if manner & 1 == 1 {
            missing.reverse();
        }
        self.run.deliver(self.machine, replica, &missing, manner & 2 == 2);
    }
}
