//! The random search: history number `i` depends on the seed and `i` alone.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::generator::{Generator, USUAL_BROAD_SHARE};
use super::strategy::strategy;
use super::{Deadline, Shard, Workers};
use crate::laws::{Evidence, Executor, Law, Setup};
use crate::subject::{guarded, mix};

/// The kinds of edit are counted in the first so many histories.
const SAMPLED_HISTORIES: u64 = 1_000;

/// The most ops in a random history, unless it is one of the long ones or the user says otherwise.
pub(crate) const SHORT_OPS: usize = 32;
/// One history in so many has up to so many ops. Real structures change shape at 32 or 64 items, and again later.
const LONG_ONES: [(u64, usize); 3] = [(1_499, 500), (307, 180), (29, 80)];
/// So many histories at the start have up to so many ops, so that most failures need little shrinking.
const FIRST_ONES: (u64, usize) = (8, 8);
/// The share of broad histories before each number. The plain bugs that they meet are soon found, so they get rarer.
const BROAD_SHARES: [(u64, usize); 2] = [(6, 100), (256, 50)];
/// A batch is split into this many tasks for the threads, or into more if a task would have too many histories.
const TASKS: u64 = 64;
const LARGEST_TASK: u64 = 256;

pub(crate) struct Random<'a> {
    pub setup: &'a Setup<'a>,
    pub workers: &'a Workers,
    pub shard: Shard,
    pub seed: u64,
    /// `None`: mostly short histories, and now and then a long one.
    pub max_ops: Option<usize>,
    /// How many histories in a hundred leave replicas unread between steps.
    pub unread_share: usize,
    /// When the history of each number has to be over. One that is not is dropped.
    pub deadline: &'a (dyn Fn(u64) -> Deadline + Sync),
}

impl Random<'_> {
    /// Puts a batch of histories to the laws, up to the first that fails one or surprises, and gives the number to go
    /// on with. What other threads have found beyond that history is dropped, so their number makes no difference.
    pub fn search(&self, batch: Range<u64>, laws: &[Law], totals: &mut BTreeMap<Law, Evidence>) -> u64 {
        let length = batch.end - batch.start;
        let task_size = (length / self.shard.count / TASKS).clamp(1, LARGEST_TASK) * self.shard.count;
        let (end, mut next) = (AtomicU64::new(batch.end), batch.start);
        let tasks = self.workers.map(length.div_ceil(task_size) as usize, None, |task| {
            let first = batch.start + task as u64 * task_size;
            let evidence = || laws.iter().map(|law| totals[law].branch()).collect();
            self.may_play(first, &end).then(|| self.task(first..first + task_size, laws, &end, evidence()))
        });
        for (reached, parts) in tasks.into_iter().flatten() {
            if next < end.load(Ordering::Relaxed) {
                laws.iter().zip(parts).for_each(|(&law, part)| totals.entry(law).or_default().absorb(part));
                next = next.max(reached.unwrap_or(0));
            }
        }
        next
    }

    fn may_play(&self, number: u64, end: &AtomicU64) -> bool {
        number < end.load(Ordering::Relaxed) && !(self.deadline)(number).has_passed()
    }

    /// Also gives the number after the last that it has dealt with.
    fn task(
        &self,
        numbers: Range<u64>,
        laws: &[Law],
        end: &AtomicU64,
        mut evidence: Vec<Evidence>,
    ) -> (Option<u64>, Vec<Evidence>) {
        let (mut executor, mut reached) = (Executor::new(self.setup), None);
        executor.run.choices.are_picks_noted = true;
        for number in numbers.take_while(|&number| self.may_play(number, end)) {
            if self.shard.owns(number) {
                self.play(&mut executor, number, laws);
                if (self.deadline)(number).has_passed() {
                    break;
                }
                let is_sampled = number < SAMPLED_HISTORIES * self.shard.count;
                evidence[0].census.count(&executor.run, &*executor.machine, is_sampled);
                executor.record(laws, &mut evidence);
                evidence[0].census.count_labels();
            }
            reached = Some(number + 1);
            if evidence.iter().any(|one| one.failure.is_some() || one.surprises.contradict(&self.setup.capabilities)) {
                end.fetch_min(number + 1, Ordering::Relaxed);
            }
        }
        (reached, evidence)
    }

    fn play(&self, executor: &mut Executor<'_>, number: u64, laws: &[Law]) {
        executor.direct(|run, machine| {
            let mut play = |ahead: u64| {
                let number = number + ahead * self.shard.count;
                strategy(self.setup).generate(
                    &self.generator(number, laws),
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
    }

    fn generator(&self, number: u64, laws: &[Law]) -> Generator<'_> {
        let long = LONG_ONES.iter().find(|(one_in, _)| self.max_ops.is_none() && (number + 1).is_multiple_of(*one_in));
        let usual =
            self.max_ops.unwrap_or(SHORT_OPS).min(if number < FIRST_ONES.0 { FIRST_ONES.1 } else { usize::MAX });
        Generator {
            setup: self.setup,
            keep: self.setup.keep(laws.iter().copied()),
            max_ops: long.map_or(usual, |(_, max_ops)| *max_ops),
            is_long: long.is_some(),
            broad_share: BROAD_SHARES.iter().find(|(end, _)| number < *end).map_or(USUAL_BROAD_SHARE, |early| early.1),
            unread_share: self.unread_share,
            deadline: (self.deadline)(number),
        }
    }
}
