//! The random search: history number `i` of a family depends on the seed and `i` alone.

use std::sync::atomic::{AtomicU64, Ordering};

use super::director::{Brief, Scratch};
use super::{Shard, Workers};
use crate::history::Family;
use crate::laws::{Depth, Evidence, Judge, Law, Setup};
use crate::subject::mix;

/// Tasks whose results are gathered before the next begin, which keeps memory flat.
const WAVE: u64 = 64;

pub(crate) struct Random<'a> {
    pub setup: &'a Setup<'a>,
    pub workers: &'a Workers,
    pub shard: Shard,
    pub seed: u64,
    pub max_ops: usize,
}

impl Random<'_> {
    /// Gives each law its count of histories, or stops at its first failure. The laws share runs,
    /// so they must be of one family.
    pub fn search(&self, family: Family, laws: &[(Law, u64)], evidence: &mut [Evidence]) {
        let most = laws.iter().map(|&(_, count)| count).max().unwrap_or(0);
        let task_size = (if self.setup.live { 4 } else { 32 }).max(most / 4096) * self.shard.count;
        let tasks = most.div_ceil(task_size);
        // Lowered to the first failure so far: nothing beyond it will be reported.
        let ends: Vec<AtomicU64> = laws.iter().map(|&(_, count)| AtomicU64::new(count)).collect();
        let bar = self.workers.bar(tasks, || format!("{}: {most} random histories", laws[0].0));
        for first in (0..tasks).step_by(WAVE as usize) {
            let results = self.workers.map(WAVE.min(tasks - first) as usize, bar.as_ref(), |task| {
                let start = (first + task as u64) * task_size;
                self.task(
                    family,
                    start..start + task_size,
                    laws,
                    &ends,
                    evidence.iter().map(Evidence::branch).collect(),
                )
            });
            for result in results {
                for (total, part) in evidence.iter_mut().zip(result).filter(|(total, _)| total.failure.is_none()) {
                    total.absorb(part);
                }
            }
            if evidence.iter().all(|evidence| evidence.failure.is_some()) {
                return;
            }
        }
    }

    fn task(
        &self,
        family: Family,
        numbers: std::ops::Range<u64>,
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
            let brief = Brief { setup: self.setup, family, keep, max_ops };
            let seed = mix(self.seed ^ mix(number)) ^ family as u64;
            judge.direct(|run, machine| brief.direct(seed, run, machine, &mut scratch));
            for index in (0..laws.len()).filter(|&index| is_wanted(index)) {
                evidence[index].random_histories += 1;
                judge.record(laws[index].0, Depth::Sample, &mut evidence[index]);
                if evidence[index].failure.is_some() {
                    ends[index].fetch_min(number, Ordering::Relaxed);
                }
            }
        }
        evidence
    }
}
