//! The random search: history number `i` depends on the seed and `i` alone.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::director::{Brief, Scratch};
use super::{Shard, Workers};
use crate::laws::{Evidence, Judge, Law, Setup};
use crate::subject::mix;

/// Tasks whose results are gathered before the next begin, which keeps memory flat.
const WAVE: u64 = 256;

pub(crate) struct Random<'a> {
    pub setup: &'a Setup<'a>,
    pub workers: &'a Workers,
    pub shard: Shard,
    pub seed: u64,
    pub max_ops: usize,
}

impl Random<'_> {
    /// Gives each law its count of histories, or stops at its first failure. The laws share the histories.
    pub fn search(&self, laws: &[(Law, u64)]) -> Vec<Evidence> {
        let mut evidence = vec![Evidence::default(); laws.len()];
        let most = laws.iter().map(|&(_, count)| count).max().unwrap_or(0);
        let task_size = (if self.setup.hooks.copyable { 32 } else { 4 }).max(most / 4096) * self.shard.count;
        let tasks = most.div_ceil(task_size);
        // Lowered to the first failure so far: nothing beyond it will be reported.
        let ends: Vec<AtomicU64> = laws.iter().map(|&(_, count)| AtomicU64::new(count)).collect();
        let bar = self.workers.bar(tasks, || format!("{most} random histories"));
        for first in (0..tasks).step_by(WAVE as usize) {
            let results = self.workers.map(WAVE.min(tasks - first) as usize, bar.as_ref(), |task| {
                let start = (first + task as u64) * task_size;
                self.task(start..start + task_size, laws, &ends, evidence.iter().map(Evidence::branch).collect())
            });
            for result in results {
                for (total, part) in evidence.iter_mut().zip(result).filter(|(total, _)| total.failure.is_none()) {
                    total.absorb(part);
                }
            }
            if evidence.iter().zip(laws).all(|(evidence, &(_, count))| evidence.failure.is_some() || count == 0) {
                break;
            }
        }
        evidence
    }

    fn task(
        &self,
        numbers: Range<u64>,
        laws: &[(Law, u64)],
        ends: &[AtomicU64],
        mut evidence: Vec<Evidence>,
    ) -> Vec<Evidence> {
        let (mut judge, mut scratch) = (Judge::new(self.setup), Scratch::default());
        for number in numbers.filter(|&number| self.shard.owns(number)) {
            // What the run keeps must not depend on how far other threads have come.
            let keep = self.setup.keep(laws.iter().filter(|&&(_, count)| number < count).map(|&(law, _)| law));
            let is_wanted = |index: usize| number < ends[index].load(Ordering::Relaxed);
            if !(0..laws.len()).any(is_wanted) {
                break;
            }
            // Short histories first: most failures then need little shrinking.
            let max_ops = self.max_ops.min(if number < 8 { 8 } else { usize::MAX });
            let brief = Brief { setup: self.setup, keep, max_ops };
            judge.direct(|run, machine| brief.direct(mix(self.seed ^ mix(number)), run, machine, &mut scratch));
            let wanted = evidence.iter_mut().enumerate().filter(|(index, _)| is_wanted(*index));
            judge.record(wanted.map(|(index, evidence)| (laws[index].0, evidence)));
            for (end, _) in ends.iter().zip(&evidence).filter(|(_, evidence)| evidence.failure.is_some()) {
                end.fetch_min(number, Ordering::Relaxed);
            }
        }
        evidence
    }
}
