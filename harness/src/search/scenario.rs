//! A history that any subject can play, for engines that generate their own cases.

use std::fmt::{self, Debug};

use super::fuzz::{Decoder, MOVE_BYTES};
use super::generator::{Generator, unread_share};
use super::strategy::strategy;
use crate::history::Keep;
use crate::laws::Executor;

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
        let setup = &{ executor.setup };
        match &self.0 {
            Source::Seed { seed, max_ops } => {
                let generator = Generator::new(setup, keep, most_ops.min(*max_ops).max(1));
                Generator { unread_share: unread_share(setup), ..generator }.play(executor, *seed);
            }
            Source::Bytes(bytes) => executor
                .direct(|run, machine| strategy(setup).decode(Decoder { run, machine, setup, keep, most_ops }, bytes)),
        }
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
