//! A history that any subject can play, for engines that generate their own cases.

use std::fmt::{self, Debug};

use super::director::{Brief, Scratch};
use crate::history::{Family, Keep, Run};
use crate::laws::{Judge, Setup};
use crate::subject::{EDIT_BYTES, Machine, ReplicaId};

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

    pub(crate) fn play(&self, judge: &mut Judge<'_>, family: Family, keep: Keep, most_ops: usize) {
        let setup = judge.setup;
        judge.direct(|run, machine| match &self.0 {
            Source::Seed { seed, max_ops } => {
                let brief = Brief { setup: &setup, family, keep, max_ops: most_ops.min(*max_ops).max(1) };
                brief.direct(*seed, run, machine, &mut Scratch::default());
            }
            Source::Bytes(bytes) => {
                run.start(machine, setup.replicas, Keep { befores: keep.befores || setup.hooks.undo, ..keep });
                Decoder { run, machine, setup: &setup, family, most_ops }.play(bytes);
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

struct Decoder<'a> {
    run: &'a mut Run,
    machine: &'a mut dyn Machine,
    setup: &'a Setup<'a>,
    family: Family,
    most_ops: usize,
}

impl Decoder<'_> {
    fn play(&mut self, bytes: &[u8]) {
        let mut last_edit = None;
        for chunk in bytes.chunks(MOVE_BYTES) {
            let mut padded = [0; MOVE_BYTES];
            padded[..chunk.len()].copy_from_slice(chunk);
            let [kind, replica, details @ ..] = padded;
            let replica = ReplicaId::from(replica) % self.setup.replicas;
            match kind % 8 {
                0..=3 => {
                    // The last edit is held back to be the one that is undone.
                    let edit = if self.family == Family::UndoPair {
                        last_edit.replace((replica, details))
                    } else {
                        Some((replica, details))
                    };
                    edit.inspect(|&(replica, details)| _ = self.edit(replica, details));
                }
                4 => self.deliver_one(replica, usize::from(details[0])),
                5 => self.catch_up(replica, details[0]),
                6 => self.special(replica, details[0]),
                _ if self.family == Family::Undoing || !self.setup.delivery.repeats => {
                    self.special(replica, details[0])
                }
                _ => {
                    let op = usize::from(details[0]).checked_rem(self.run.ops.len());
                    op.inspect(|&op| self.run.deliver(self.machine, replica, &[op], false));
                }
            }
        }
        if let Some((replica, details)) = last_edit.filter(|&(replica, details)| self.edit(replica, details)) {
            if details[EDIT_BYTES - 1] % 2 == 1 {
                self.catch_up(replica, 0);
            }
            self.run.undo(self.machine, replica);
        }
        (0..self.setup.replicas).for_each(|replica| self.catch_up(replica, replica as u8 % 2));
    }

    fn edit(&mut self, replica: ReplicaId, details: [u8; EDIT_BYTES]) -> bool {
        self.run.choices.decode(details);
        self.run.ops.len() < self.most_ops && self.run.edit(self.machine, replica)
    }

    fn special(&mut self, replica: ReplicaId, detail: u8) {
        match self.family {
            Family::Reloads => self.run.reload(self.machine, replica),
            Family::Merges => self.run.merge(self.machine, replica, ReplicaId::from(detail) % self.setup.replicas),
            _ if self.setup.hooks.undo && self.run.ops.len() < self.most_ops => {
                _ = self.run.undo(self.machine, replica)
            }
            _ => {}
        }
    }

    fn missing(&self, replica: ReplicaId) -> Vec<usize> {
        (0..self.run.ops.len()).filter(|&op| !self.run.lane(replica).arrived.contains(op)).collect()
    }

    fn deliver_one(&mut self, replica: ReplicaId, which: usize) {
        let missing = self.missing(replica);
        if let Some(index) = which.checked_rem(missing.len()) {
            self.run.deliver(self.machine, replica, &[missing[index]], false);
        }
    }

    /// The lowest bit of `manner` puts the newest first, and the next makes a batch.
    fn catch_up(&mut self, replica: ReplicaId, manner: u8) {
        let mut missing = self.missing(replica);
        if manner & 1 == 1 {
            missing.reverse();
        }
        let as_batch = manner & 2 == 2 && self.setup.hooks.batch && self.family.is_plain();
        self.run.deliver(self.machine, replica, &missing, as_batch);
    }
}
