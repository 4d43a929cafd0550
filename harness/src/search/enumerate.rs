//! The general half of the exhaustive search: every history of one size and tier, each put to the laws.
//!
//! It goes depth first, playing one step and taking it back. Before each turn it tries every sequence of
//! local steps at the replicas that the turn involves. What the others get meanwhile cannot matter to it.

mod explorer;
mod walk;

use explorer::{Explorer, Start};

use super::tier::Limits;
use super::workers::Allowance;
use super::{Shard, Workers};
use crate::laws::{Evidence, Executor, Law, Setup};

/// The top of the tree is split until there are this many tasks for each shard.
const TASKS: u64 = 32;
const DEEPEST_SPLIT: usize = 3;
/// How many sequences of calls the threads keep between them.
const REMEMBERED: usize = 400_000;

pub(super) struct Enumeration<'a> {
    pub setup: &'a Setup<'a>,
    pub laws: &'a [Law],
    pub size: usize,
    pub limits: Limits,
    pub shard: Shard,
    /// Else one order of arrival stands for all, because all are known to give one state.
    pub every_order: bool,
    /// Each history is played from its start, rather than from replicas that were rebuilt one by one.
    pub plays_whole: bool,
    pub allowance: Allowance,
}

/// What was shown of all the histories of one size and tier.
pub(super) struct Enumerated {
    /// For each law.
    pub evidence: Vec<Evidence>,
    /// Some edit made no op, and may have changed its replica.
    pub met_attempts: bool,
}

impl<'a> Enumeration<'a> {
    fn executor(&self, workers: &Workers) -> Executor<'a> {
        let Setup { capabilities, declared, .. } = self.setup;
        let is_replayed = !capabilities.copyable && !declared.is_cloned;
        // What a call answers then depends on the time too.
        if is_replayed && !capabilities.seen.read_clock && !self.plays_whole {
            Executor::remembering(self.setup, (REMEMBERED / workers.threads()).max(REMEMBERED / 32))
        } else {
            Executor::new(self.setup)
        }
    }

    /// `None`: work ran out.
    pub fn run(&self, workers: &Workers, known: &[&Evidence]) -> Option<Enumerated> {
        let mut scouts_executor = Executor::new(self.setup);
        let mut scout = Explorer::new(self, &mut scouts_executor, known);
        let mut starts = Start::roots(self);
        for _ in 0..self.size.min(DEEPEST_SPLIT) {
            if (starts.len() as u64) < TASKS * self.shard.count {
                starts = starts.into_iter().flat_map(|start| scout.split(start)).collect();
            }
        }
        let numbered = (0..).zip(&starts);
        let mine: Vec<&Start> = numbered.filter(|&(index, _)| self.shard.owns(index)).map(|(_, start)| start).collect();
        let bar = workers.bar(mine.len() as u64, || format!("{}: all histories of {} ops", self.laws[0], self.size));
        let parts = workers.map_with(
            mine.len(),
            bar.as_ref(),
            || self.executor(workers),
            |executor, task| {
                let mut explorer = Explorer::new(self, executor, known);
                explorer.explore_from(mine[task]);
                explorer.finish()
            },
        );
        let mut total = scout.finish();
        for part in parts {
            total.met_attempts |= part.met_attempts;
            total.evidence.iter_mut().zip(part.evidence).for_each(|(total, part)| total.absorb(part));
        }
        self.allowance.spent().map(|_| total)
    }
}
