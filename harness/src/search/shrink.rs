//! Makes a failing history smaller.
//!
//! A *descent* tries simpler variants of the best history, and takes one only if it fails alike and comes earlier in
//! [`History::rank`]. So the best always fails, and a descent always ends. Any variant can be played, since a run passes
//! over a step that has become impossible; what is kept is the history as it was really played. At a dead end the
//! shrinker *wanders* among failures of the same size and new random ones, until it meets a smaller to descend from.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::mutate::mutated;
use super::reduce::fewer_stretches;
use super::strategy::{Pass, strategy};
use super::{Deadline, SHORT_OPS};
use crate::history::{History, Kind};
use crate::laws::Setup;
use crate::subject::{Decisions, Rng};

/// Each bound is in calls of the subject, and in time too where the search is by the clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// For variants that are plainly simpler.
    pub descent: u64,
    /// For random variants, since the last op was shed.
    pub wander: u64,
    /// For all of it, of which wandering may have a fifth.
    pub deadline: Deadline,
}

/// A law that plays twins may use up the calls in a few tries, so the first descent has this many in any case.
const FEWEST_TRIES: u32 = 200;
/// A live subject wanders for so many calls for each random history of its search, within these bounds.
const WANDERING: (u64, [u64; 2]) = (20, [5_000, 200_000]);
/// A long history gets so many more calls for each step, since each try costs more and there is more to take away.
const FOR_EACH_STEP: u64 = 3_000;

impl Effort {
    /// The one policy for shrinking. `histories` is the most random histories that the search may play.
    pub fn new(setup: &Setup<'_>, history: &History, histories: u64, deadline: Deadline) -> Self {
        let for_length = if history.op_count() > SHORT_OPS { FOR_EACH_STEP * history.steps.len() as u64 } else { 0 };
        let (each, [least, most]) = WANDERING;
        let wander =
            if setup.capabilities.copyable { 2 * most } else { histories.saturating_mul(each).clamp(least, most) };
        Self { descent: setup.scaled(5_000_000, 500_000) + for_length, wander, deadline }
    }
}

/// What the shrinker ends with.
pub(crate) struct Shrunk {
    pub history: History,
    /// The calls or the time ran out while there were simpler variants left to try.
    pub is_cut_short: bool,
    /// The calls of the subject that it took.
    pub work: u64,
}

/// Says whether a history still has the failure.
pub(crate) trait Oracle {
    /// The exact form of `history`, if it fails alike.
    fn fails(&mut self, history: &History) -> Option<History>;
    /// The calls of the subject so far.
    fn work(&self) -> u64;
    /// Whether deliveries after the last op can bring the failure to light.
    fn may_need_deliveries(&self) -> bool {
        true
    }
    fn setup(&self) -> &Setup<'_>;
    /// A new random history of up to so many ops, if it fails alike.
    fn fresh(&mut self, _seed: u64, _max_ops: usize) -> Option<History> {
        None
    }
}

/// A history of one edit and no more steps than this is not worth wandering from.
const FEWEST_NETWORK_STEPS: usize = 3;

/// Few histories are smaller than one of so many ops, so a part of the wandering is enough to meet them.
const FEW_OPS: usize = 2;
const FEW_OPS_SHARE: u64 = 10;

struct Shrinker<'a> {
    oracle: &'a mut dyn Oracle,
    /// Hashes of variants that did not fail.
    passing: HashSet<u64>,
    limit: u64,
    /// How many more tries it has whatever they cost.
    free_tries: u32,
    deadline: Deadline,
    /// The ops that remain must have seen what they saw.
    is_faithful: bool,
    has_left_variants: bool,
}

/// The smallest history that it can find with the oracle's failure. Without a time, it depends on nothing else.
pub(crate) fn shrink(oracle: &mut dyn Oracle, history: &History, effort: Effort) -> Shrunk {
    let passes = strategy(oracle.setup()).passes();
    let mut shrinker = Shrinker::new(oracle, effort, false);
    let groups = [&[fewer_stretches as Pass], passes.quick, passes.slow];
    let mut best = shrinker.descend(history.clone(), &groups);
    let (mut rng, wandering) = (Rng::new(0), effort.deadline.share(0.2));
    while let Some(smaller) = shrinker.wander(&best.history, effort.wander, wandering, &mut rng) {
        shrinker.limit = shrinker.oracle.work() + effort.descent;
        best = shrinker.descend(smaller, &groups);
    }
    best
}

/// Only takes away. What is left was all in `history`, edit for edit, so it cannot be another bug than one that was there.
pub(crate) fn shrink_faithfully(oracle: &mut dyn Oracle, history: &History, effort: Effort) -> Shrunk {
    let passes = strategy(oracle.setup()).passes();
    Shrinker::new(oracle, effort, true)
        .descend(history.clone(), &[&[fewer_stretches], passes.quick, passes.slow_removals])
}

impl<'a> Shrinker<'a> {
    fn new(oracle: &'a mut dyn Oracle, effort: Effort, is_faithful: bool) -> Self {
        let limit = oracle.work() + effort.descent;
        Self {
            oracle,
            passing: HashSet::new(),
            limit,
            free_tries: FEWEST_TRIES,
            deadline: effort.deadline,
            is_faithful,
            has_left_variants: false,
        }
    }

    fn is_spent(&self) -> bool {
        (self.oracle.work() > self.limit && self.free_tries == 0) || self.deadline.has_passed()
    }

    fn fails(&mut self, variant: &History) -> Option<History> {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(variant);
        if self.passing.contains(&hash) {
            return None;
        }
        self.free_tries = self.free_tries.saturating_sub(1);
        let failing = self.oracle.fails(variant);
        if failing.is_none() {
            self.passing.insert(hash);
        }
        failing
    }

    /// A change often leaves the bug in place but no longer delivers the ops that show it.
    fn fails_once_settled(&mut self, variant: &History) -> Option<History> {
        match self.fails(variant) {
            None if self.oracle.may_need_deliveries() => self.fails(&self.oracle.setup().world().settled(variant)),
            failing => failing,
        }
    }

    /// Takes simpler variants until there is none. A later group of passes runs when the earlier find nothing.
    fn descend(&mut self, mut best: History, groups: &[&[Pass]]) -> Shrunk {
        self.has_left_variants = false;
        let mut group = 0;
        while let Some(passes) = groups.get(group) {
            group += 1;
            for pass in *passes {
                // After a success, go on from the same place in the new list of variants.
                let mut place = 0;
                while let Some((index, simpler)) = self.first_simpler(&best, *pass, place) {
                    best = simpler;
                    place = index;
                    group = 0;
                }
            }
        }
        Shrunk { history: best, is_cut_short: self.has_left_variants, work: self.oracle.work() }
    }

    fn first_simpler(&mut self, best: &History, pass: Pass, from: usize) -> Option<(usize, History)> {
        let rank = best.rank();
        for (index, variant) in pass(best).enumerate().skip(from).filter(|(_, variant)| variant != best) {
            if self.is_spent() {
                self.has_left_variants = true;
                break;
            }
            let has_fewer_ops = variant.op_count() < rank.ops;
            if self.is_faithful && !has_fewer_ops && strategy(self.oracle.setup()).changes_context(best, &variant) {
                continue;
            }
            let is_smaller = has_fewer_ops
                || variant.active_replicas() < best.active_replicas()
                || !variant.has(Kind::Heal) && best.has(Kind::Heal);
            let failing = if is_smaller { self.fails_once_settled(&variant) } else { self.fails(&variant) };
            if let Some(simpler) = failing.filter(|failing| failing.rank() < rank) {
                return Some((index, simpler));
            }
        }
        None
    }

    /// Looks for a failure of fewer ops or replicas, by walking among failures of the same size and
    /// by starting again from new ones.
    fn wander(&mut self, best: &History, budget: u64, deadline: Deadline, rng: &mut Rng) -> Option<History> {
        let size = |history: &History| (history.op_count(), history.network_size(), history.active_replicas());
        let mut here = best.clone();
        self.free_tries = 0;
        let budget =
            if best.op_count() <= FEW_OPS && best.network_size().steps == 0 { budget / FEW_OPS_SHARE } else { budget };
        self.limit = self.oracle.work() + budget;

        // Variants that were tried before cost no work, so their number needs a limit too.
        let is_worth_it = best.op_count() > 1 || best.network_size().steps > FEWEST_NETWORK_STEPS;
        let turns = if is_worth_it { budget / 8 } else { 0 };
        // No exhaustive search finds the smallest histories of a network.
        let fewest_for_fresh = if self.oracle.setup().world().can_rewind() { FEW_OPS } else { 1 };
        for turn in 0..turns {
            if self.is_spent() || deadline.has_passed() {
                break;
            }
            let found = match turn % 8 {
                7 => self.fresh(2 * best.op_count().max(1), rng),
                // A bug may have a smaller form that looks quite unlike this one.
                1 | 3 | 5 if best.op_count() > fewest_for_fresh => self.fresh(best.op_count() - 1, rng),
                _ => self.nearby(&here, rng),
            };
            match found {
                Some(found) if size(&found) < size(best) => return Some(found),
                Some(found) if found.op_count() == best.op_count() => here = found,
                _ => {}
            }
        }
        None
    }

    fn nearby(&mut self, here: &History, rng: &mut Rng) -> Option<History> {
        let (replicas, strategy) = (self.oracle.setup().replicas, strategy(self.oracle.setup()));
        let mut variant = mutated(strategy, here, replicas, rng);
        while rng.percent(35) {
            variant = mutated(strategy, &variant, replicas, rng);
        }
        let makers = variant.makers();
        if rng.percent(40) && !makers.is_empty() {
            variant = variant.without(&[rng.pick(&makers)]);
        }
        self.fails_once_settled(&variant)
    }

    fn fresh(&mut self, max_ops: usize, rng: &mut Rng) -> Option<History> {
        let failing = self.oracle.fresh(rng.word(), max_ops)?;
        Some(self.descend(failing, &[&[fewer_stretches], strategy(self.oracle.setup()).passes().quick]).history)
    }
}
