//! The exhaustive search: all histories of no ops, then of one, and so on.

use std::collections::HashMap;

use super::confluence::{self, Confluence};
use super::workers::Allowance;
use super::{Shard, Workers, enumerate};
use crate::laws::{Evidence, Law, Setup};

/// A call of the subject costs about this many times less in `confluence` than in `enumerate`.
const CONFLUENCE_DISCOUNT: u64 = 4;
/// A size that was expected to fit the budget is given up at this many times the budget.
const OVERRUN: u64 = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub ops: usize,
    /// In calls of the subject. A size is begun only if it is expected to fit.
    pub budget: Option<u64>,
}

pub(crate) struct Exhaustive<'a> {
    workers: &'a Workers,
    shard: Shard,
    check_invariant: bool,
    /// By size, whether it is this shard's part only, and the limit on work.
    confluence: HashMap<(usize, bool, u64), Option<Confluence>>,
}

impl<'a> Exhaustive<'a> {
    pub fn new(workers: &'a Workers, shard: Shard, check_invariant: bool) -> Self {
        Self { workers, shard, check_invariant, confluence: HashMap::new() }
    }

    /// Each law stops at the first size that fails it, with the first failure in rank. The laws share
    /// runs, so they must be of one family.
    pub fn search(&mut self, setup: &Setup<'_>, laws: &[Law], bound: Bound, evidence: &mut [Evidence]) {
        let limit = bound.budget.map_or(u64::MAX / CONFLUENCE_DISCOUNT, |budget| budget * OVERRUN);
        let (mut spent, mut costs) = (0, [0, 0]);
        for size in 0..=bound.ops {
            // Each op multiplies the work by a little more than the one before did.
            let growth = (costs[1] / if size > 2 { costs[0].max(1) } else { 3 }).clamp(2, 200);
            let open: Vec<usize> = (0..laws.len()).filter(|&law| evidence[law].failure.is_none()).collect();
            if open.is_empty() || bound.budget.is_some_and(|budget| spent + costs[1] * growth > budget) {
                return;
            }
            let (laws, known): (Vec<Law>, Vec<&Evidence>) = open.iter().map(|&law| (laws[law], &evidence[law])).unzip();
            let Some((parts, cost)) = self.level(setup, &laws, size, limit, &known) else { return };
            for (law, part) in open.into_iter().zip(parts) {
                let total = &mut evidence[law];
                let extras = part.extras;
                total.absorb(part);
                if total.failure.is_none() && !total.sampled {
                    (total.complete, total.extras) = (Some(size), extras);
                }
            }
            spent += cost;
            costs = [costs[1], cost];
        }
    }

    fn level(
        &mut self,
        setup: &Setup<'_>,
        laws: &[Law],
        size: usize,
        limit: u64,
        known: &[&Evidence],
    ) -> Option<(Vec<Evidence>, u64)> {
        let needs = laws[0].needs(setup.live);
        let may_lean =
            !setup.live && setup.replicas > 1 && !needs.every_order && (1..=confluence::MAX_OPS).contains(&size);
        // Every shard must agree on how the sizes below were covered, so those are never split.
        let leans = may_lean && (1..size).all(|below| self.confluent(setup, below, false, limit).is_some());
        let mut shard = self.shard;
        if leans && needs.follows_from_confluence {
            let shown = self.confluent(setup, size, true, limit);
            if let Some(shown) = shown.filter(|shown| !(needs.keep.invariant && shown.broke_invariant)) {
                let mut evidence =
                    Evidence { enumerated_histories: shown.histories, sampled: shown.sampled, ..Evidence::default() };
                evidence.made_ops = shown.histories > 0;
                evidence.tally.cases = if needs.keep.states { shown.swaps } else { shown.histories };
                return Some((vec![evidence], shown.work / CONFLUENCE_DISCOUNT));
            }
            // Other shards may have had no trouble, and will not take a part.
            shard = Shard::WHOLE;
        }
        let every_order = !(leans && self.confluent(setup, size, false, limit).is_some());
        let job = enumerate::Job { setup, laws, size, shard, every_order, allowance: Allowance::new(limit) };
        let mut parts = job.run(self.workers, known)?;
        parts.iter_mut().for_each(|part| part.extras = job.extras());
        Some((parts, job.allowance.spent()?))
    }

    fn confluent(&mut self, setup: &Setup<'_>, size: usize, my_part: bool, limit: u64) -> Option<Confluence> {
        let shard = if my_part { self.shard } else { Shard::WHOLE };
        let allowance = Allowance::new(limit * CONFLUENCE_DISCOUNT);
        let job = confluence::Job { setup, size, shard, invariant: self.check_invariant, allowance };
        *self.confluence.entry((size, shard != Shard::WHOLE, limit)).or_insert_with(|| job.run(self.workers))
    }
}
