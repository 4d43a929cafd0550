//! The random search: history number `i` depends on the seed and `i` alone.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::generator::{Generator, USUAL_BROAD_SHARE};
use super::strategy::strategy;
use super::{Deadline, Shard, Workers};
use crate::history::Keep;
use crate::laws::{Evidence, Executor, Law, Setup};
use crate::subject::{guarded, mix};

/// The most ops in a random history, unless it is one of the long ones or the user says otherwise.
pub(crate) const SHORT_OPS: usize = 32;
/// One history in so many has up to so many ops. Real structures change shape at 32 or 64 items, and again later.
const LONG_ONES: [(u64, usize); 3] = [(1_499, 500), (307, 180), (29, 80)];
/// The share of broad histories before each number. The plain bugs that they meet are soon found, so they get rarer.
const BROAD_SHARES: [(u64, usize); 2] = [(6, 100), (256, 50)];
/// Tasks whose results are gathered before the next begin, which keeps memory flat.
const WAVE: u64 = 256;

/// What may end a search before it has had its histories.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    /// No history is begun after this.
    pub begin_by: Deadline,
    /// One that is not finished by this is dropped.
    pub finish_by: Deadline,
    /// The first failure of any law ends the search for all.
    pub at_first_failure: bool,
}

impl Stop {
    pub const NEVER: Self = Self::at(Deadline::NEVER);

    pub const fn at(deadline: Deadline) -> Self {
        Self { begin_by: deadline, finish_by: deadline, at_first_failure: false }
    }
}

pub(crate) struct Random<'a> {
    pub setup: &'a Setup<'a>,
    pub workers: &'a Workers,
    pub shard: Shard,
    pub seed: u64,
    /// `None`: mostly short histories, and now and then a long one.
    pub max_ops: Option<usize>,
    pub stop: Stop,
    /// How many histories in a hundred leave replicas unread between steps.
    pub unread_share: usize,
}

impl Random<'_> {
    /// Gives each law the histories from `first` up to its own end, or stops at its first failure. The laws share them.
    pub fn search(&self, first: u64, laws: &[(Law, u64)]) -> Vec<Evidence> {
        let mut evidence = vec![Evidence::default(); laws.len()];
        let most = laws.iter().map(|&(_, end)| end.saturating_sub(first)).max().unwrap_or(0);
        let task_size = (most / 64).clamp(1, if self.setup.capabilities.copyable { 32 } else { 4 }).max(most / 4096)
            * self.shard.count;
        let tasks = most.div_ceil(task_size);
        // Lowered to the first failure so far: nothing beyond it will be reported.
        let ends: Vec<AtomicU64> = laws.iter().map(|&(_, end)| AtomicU64::new(end)).collect();
        let bar = self.workers.bar(tasks, || format!("{most} random histories"));
        for first_task in (0..tasks).step_by(WAVE as usize) {
            let start_of = |task: usize| first + (first_task + task as u64) * task_size;
            if !self.goes_on_to(start_of(0), &ends) {
                break;
            }
            let results = self.workers.map(WAVE.min(tasks - first_task) as usize, bar.as_ref(), |task| {
                let numbers = start_of(task)..start_of(task + 1);
                let branches = || evidence.iter().map(Evidence::branch).collect();
                self.goes_on_to(numbers.start, &ends).then(|| self.task(numbers, laws, &ends, branches()))
            });
            for result in results.into_iter().flatten() {
                for (total, part) in evidence.iter_mut().zip(result).filter(|(total, _)| total.failure.is_none()) {
                    total.absorb(part);
                }
            }
        }
        evidence
    }

    fn goes_on_to(&self, number: u64, ends: &[AtomicU64]) -> bool {
        ends.iter().any(|end| number < end.load(Ordering::Relaxed)) && !self.stop.begin_by.has_passed()
    }

    fn generator(&self, number: u64, keep: Keep) -> Generator<'_> {
        let long = LONG_ONES.iter().find(|(one_in, _)| self.max_ops.is_none() && (number + 1).is_multiple_of(*one_in));
        // Short histories first: most failures then need little shrinking.
        let usual = self.max_ops.unwrap_or(SHORT_OPS).min(if number < 8 { 8 } else { usize::MAX });
        let max_ops = long.map_or(usual, |(_, max_ops)| *max_ops);
        let early = BROAD_SHARES.iter().find(|(end, _)| number < *end);
        Generator {
            setup: self.setup,
            keep,
            max_ops,
            is_long: long.is_some(),
            broad_share: early.map_or(USUAL_BROAD_SHARE, |(_, share)| *share),
            unread_share: self.unread_share,
            deadline: self.stop.finish_by,
        }
    }

    fn task(
        &self,
        numbers: Range<u64>,
        laws: &[(Law, u64)],
        ends: &[AtomicU64],
        mut evidence: Vec<Evidence>,
    ) -> Vec<Evidence> {
        let mut executor = Executor::new(self.setup);
        for number in numbers.filter(|&number| self.shard.owns(number)) {
            if !self.goes_on_to(number, ends) {
                break;
            }
            // What the run keeps must not depend on how far other threads have come.
            let keep = self.setup.keep(laws.iter().filter(|&&(_, end)| number < end).map(|&(law, _)| law));
            executor.direct(|run, machine| {
                let mut play = |ahead: u64| {
                    let number = number + ahead * self.shard.count;
                    strategy(self.setup).generate(
                        &self.generator(number, keep),
                        mix(self.seed ^ mix(number)),
                        run,
                        machine,
                    );
                };
                let remote = self.setup.subject.remote();
                if !remote.is_some_and(|remote| remote.speculate(&mut |ahead| guarded(|| play(ahead)).is_ok())) {
                    play(0);
                }
            });
            if self.stop.finish_by.has_passed() {
                break;
            }
            let is_wanted = |index: usize| number < ends[index].load(Ordering::Relaxed);
            executor.share_twin((0..laws.len()).filter(|&index| is_wanted(index)).map(|index| laws[index].0));
            let wanted = evidence.iter_mut().enumerate().filter(|(index, _)| is_wanted(*index));
            executor.record(wanted.map(|(index, evidence)| {
                evidence.next_history = number + 1;
                (laws[index].0, evidence)
            }));
            let ends_all = evidence.iter().any(|evidence| {
                (self.stop.at_first_failure && evidence.failure.is_some())
                    || evidence.surprises.contradict(&self.setup.capabilities)
            });
            for (end, _) in ends.iter().zip(&evidence).filter(|(_, evidence)| ends_all || evidence.failure.is_some()) {
                end.fetch_min(number, Ordering::Relaxed);
            }
        }
        evidence
    }
}
