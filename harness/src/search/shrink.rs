//! Makes a failing history smaller. A step counts only if the same failure remains.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::director::{Brief, Scratch};
use super::mutate::mutated;
use super::reduce::{self, Variants};
use crate::history::{History, Keep};
use crate::laws::{Anomaly, Depth, Ending, Judge, Law, Setup, Tally};
use crate::subject::Dice;

/// Replays of each variant of a failure that comes and goes.
const PATIENCE: u32 = 6;

/// In calls of the subject.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// For variants that are plainly simpler.
    pub descent: u64,
    /// For random variants, since the last op was shed.
    pub wander: u64,
}

type Pass = fn(&History) -> Variants<'_>;
const QUICK: [Pass; 6] = [
    reduce::shorter,
    reduce::fewer_kinds,
    reduce::fewer_ops,
    reduce::fewer_replicas,
    reduce::fewer_deliveries,
    reduce::fewer_whole_states,
];
const SLOW: [Pass; 6] = [
    reduce::two_fewer_ops,
    reduce::lower_draws,
    reduce::simpler_steps,
    reduce::other_authors,
    reduce::tidier,
    reduce::fewer_ops_redrawn,
];

struct Shrinker<'a> {
    judge: Judge<'a>,
    law: Law,
    anomaly: Anomaly,
    replays: u32,
    /// Hashes of variants that did not fail.
    passing: HashSet<u64>,
    limit: u64,
}

/// The smallest history that it can find with a failure like `anomaly`. It depends on nothing else.
pub(crate) fn shrink(setup: &Setup<'_>, law: Law, history: &History, anomaly: &Anomaly, effort: Effort) -> History {
    let mut judge = Judge::new(setup);
    let replays: Vec<Anomaly> =
        (0..3).filter_map(|_| judge.retry(law, history, Depth::Thorough)).map(|finding| finding.anomaly).collect();
    // A replay reads every value, so it may meet a panic before the failure that search saw.
    let anomaly = replays.iter().find(|again| again.is_like(anomaly)).or(replays.first()).unwrap_or(anomaly).clone();
    let replays = if replays.len() < 3 { PATIENCE } else { 1 };
    let mut shrinker = Shrinker { judge, law, anomaly, replays, passing: HashSet::new(), limit: effort.descent };
    let mut best = shrinker.descend(history.clone(), &[&QUICK, &SLOW]);
    let mut dice = Dice::new(0);
    while let Some(smaller) = shrinker.wander(&best, effort.wander, &mut dice) {
        shrinker.limit = shrinker.judge.machine.work() + effort.descent;
        best = shrinker.descend(smaller, &[&QUICK, &SLOW]);
    }
    best
}

impl Shrinker<'_> {
    /// The exact form of `variant`, if it fails alike.
    fn fails(&mut self, variant: &History) -> Option<History> {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(variant);
        if self.passing.contains(&hash) {
            return None;
        }
        for _ in 0..self.replays {
            if self
                .judge
                .retry(self.law, variant, Depth::Thorough)
                .is_some_and(|finding| finding.anomaly.is_like(&self.anomaly))
            {
                return Some(self.judge.run.history());
            }
        }
        self.passing.insert(hash);
        None
    }

    /// A change often leaves the bug in place but no longer delivers the ops that show it.
    fn fails_once_settled(&mut self, variant: &History) -> Option<History> {
        let may_help = (self.law.definition().ending)(&self.judge.setup.hooks) != Ending::None;
        self.fails(variant).or_else(|| may_help.then(|| self.fails(&variant.settled()))?)
    }

    /// Takes simpler variants until there is none. A later group of passes runs when the earlier find nothing.
    fn descend(&mut self, mut best: History, groups: &[&[Pass]]) -> History {
        let mut group = 0;
        while let Some(passes) = groups.get(group) {
            group += 1;
            for pass in *passes {
                // After a success, go on from the same place in the new list of variants.
                let mut place = 0;
                while let Some((index, simpler)) = self.first_simpler(&best, *pass, place) {
                    (best, place, group) = (simpler, index, 0);
                }
            }
        }
        best
    }

    fn first_simpler(&mut self, best: &History, pass: Pass, from: usize) -> Option<(usize, History)> {
        let rank = best.rank();
        for (index, variant) in pass(best).enumerate().skip(from).filter(|(_, variant)| variant != best) {
            if self.judge.machine.work() > self.limit {
                break;
            }
            let is_smaller = variant.op_count() < rank.ops || variant.active_replicas() < best.active_replicas();
            let failing = if is_smaller { self.fails_once_settled(&variant) } else { self.fails(&variant) };
            if let Some(simpler) = failing.filter(|failing| failing.rank() < rank) {
                return Some((index, simpler));
            }
        }
        None
    }

    /// Looks for a failure of fewer ops or replicas, by walking among failures of the same size and
    /// by starting again from new ones.
    fn wander(&mut self, best: &History, budget: u64, dice: &mut Dice) -> Option<History> {
        let size = |history: &History| (history.op_count(), history.active_replicas());
        let (mut here, mut scratch) = (best.clone(), Scratch::default());
        self.limit = self.judge.machine.work() + budget;
        // Variants that were tried before cost no work, so their number needs a limit too.
        for turn in 0..if best.op_count() > 1 { budget / 8 } else { 0 } {
            if self.judge.machine.work() > self.limit {
                break;
            }
            let found =
                if turn % 8 == 7 { self.fresh(best.op_count(), dice, &mut scratch) } else { self.nearby(&here, dice) };
            match found {
                Some(found) if size(&found) < size(best) => return Some(found),
                Some(found) if found.op_count() == best.op_count() => here = found,
                _ => {}
            }
        }
        None
    }

    fn nearby(&mut self, here: &History, dice: &mut Dice) -> Option<History> {
        let replicas = self.judge.setup.replicas;
        let mut variant = mutated(here, replicas, dice);
        while dice.percent(35) {
            variant = mutated(&variant, replicas, dice);
        }
        let makers = variant.makers();
        if dice.percent(40) && !makers.is_empty() {
            variant = variant.without(&[dice.pick(&makers)]);
        }
        self.fails_once_settled(&variant)
    }

    fn fresh(&mut self, ops: usize, dice: &mut Dice, scratch: &mut Scratch) -> Option<History> {
        let (setup, seed) = (self.judge.setup, dice.word());
        let brief = Brief { setup: &setup, keep: setup.keep([self.law]).and(Keep::VALUES), max_ops: 2 * ops };
        self.judge.direct(|run, machine| brief.direct(seed, run, machine, scratch));
        let finding = self.judge.examine(self.law, Depth::Sample, 0, &mut Tally::default())?;
        finding.anomaly.is_like(&self.anomaly).then(|| self.descend(self.judge.run.history(), &[&QUICK]))
    }
}
