//! Turns the failures that a search meets into counterexamples, and tells bugs apart.
//!
//! One bug hides another. So a test goes on after its first failure, although most later ones are that bug again. Each
//! is first played without a sort of op that the bug needs: if it still fails, it has another cause. Of the rest, a few
//! are looked into as well. Such a failure is shrunk by only taking steps away, since a changed edit could turn one bug
//! into another. What is left is a *repeat* of a bug, a better form of it, or a new bug. The last two are shrunk in full.

mod known;
mod likeness;
mod smallest;

use std::collections::BTreeMap;

pub(crate) use known::KnownFailures;
pub(crate) use likeness::are_one_bug;
pub(crate) use smallest::{Refuted, Shrinking};

use crate::history::{History, Keep, Step};
use crate::laws::{Depth, Evidence, Executor, Failure, Finding, Found, Law};
use crate::report::Counterexample;
use crate::search::Deadline;

/// The most bugs in one report.
pub(crate) const MOST_BUGS: usize = 5;
/// For each random history, so many calls of the subject may go to a law's failures that are probably repeats. That
/// is a small part of what the history itself takes.
const CALLS_FOR_REPEATS: u64 = 15;

type Bugs = Vec<Counterexample>;

#[derive(Default)]
pub(crate) struct Triage {
    /// A counterexample to each law that has failed.
    pub by_law: BTreeMap<Law, Counterexample>,
    pub bugs: Bugs,
    /// Other forms of those bugs.
    repeats: Vec<Counterexample>,
    /// Each law has its own count, so that one which fails often does not starve the others.
    spent_on_repeats: BTreeMap<Law, u64>,
    pub failures: u64,
}

impl Triage {
    /// Shrinks a failure in full, as its law's counterexample.
    pub fn add_for_law(
        &mut self,
        shrinking: &mut Shrinking<'_, '_>,
        law: Law,
        found: Found,
        evidence: &Evidence,
    ) -> Result<(), Refuted> {
        let shrunk = shrinking.shrunk(law, found, evidence, None);
        self.by_law.extend(shrinking.concluded(law, shrunk, evidence, true)?.map(|found| (law, found)));
        Ok(())
    }

    /// Shrinks a failure as far as it takes to know whether it is a repeat, and keeps it as a bug if it is none.
    pub fn add_bug(
        &mut self,
        shrinking: &mut Shrinking<'_, '_>,
        law: Law,
        mut found: Found,
        evidence: &Evidence,
    ) -> Result<(), Refuted> {
        self.failures += 1;
        if self.bugs.is_empty() {
            self.add_for_law(shrinking, law, found, evidence)?;
            self.bugs.extend(self.by_law.get(&law).cloned());
            return Ok(());
        }
        // A panic or a hang fails every law alike. To shrink a second hang would take too long.
        let anomaly = &found.finding.anomaly;
        let is_same_panic = |bug: &&Counterexample| {
            anomaly.is_panic() && bug.0.finding.anomaly.is_like(anomaly) && bug.0.finding.anomaly.says_like(anomaly)
        };
        if let Some(bug) = self.bugs.iter().find(is_same_panic) {
            self.by_law.entry(law).or_insert_with(|| Counterexample(Failure { law, ..bug.0.clone() }));
            return Ok(());
        } else if found.finding.is_timeout() {
            return Ok(());
        }
        let other_cause = self.apart_from_seen(shrinking, law, &found, evidence.random_histories as usize);
        let is_likely_repeat = other_cause.is_none();
        found.history = other_cause.unwrap_or(found.history);
        // Each step is tried without, and each try plays the others.
        let cost = if is_likely_repeat { (found.history.steps.len() as u64).pow(2) } else { 0 };
        let spent = self.spent_on_repeats.entry(law).or_default();
        if is_likely_repeat && *spent + cost > CALLS_FOR_REPEATS * evidence.random_histories {
            self.note_law(shrinking, law, &found);
            return Ok(());
        }
        let core = known::core(shrinking.setup, law, &found, shrinking.deadline);
        *spent += if is_likely_repeat { core.work } else { 0 };
        found.history = core.history;
        let Some(told) = shrinking.told(law, &found, core.is_cut_short, Deadline::now()) else { return Ok(()) };
        self.by_law.entry(law).or_insert_with(|| told.clone());
        if core.is_cut_short || !self.is_news(shrinking, &told) {
            return Ok(());
        }

        // The shrinker must end neither at a bug that is shown, nor at a form that is no longer the better one.
        let (replaced, _) = self.split_by_replacement(shrinking, &told);
        let is_shown = |smaller: &Counterexample| {
            let alike = self.bugs.iter().filter(|bug| smaller.is_same_bug(bug));
            alike.chain(&replaced).any(|bug| !smaller.precedes(bug))
        };
        let shrunk = shrinking.shrunk(law, found, evidence, Some(&is_shown));
        let told = shrinking.told(law, &shrunk.0, shrunk.1, Deadline::now());
        let Some(told) = told.filter(|told| self.is_news(shrinking, told)) else { return Ok(()) };
        let (replaced, others) = self.split_by_replacement(shrinking, &told);
        // The exhaustive search gives the smallest failure of a law, which may be one of the other bugs.
        if let Some(bug) = shrinking.concluded(law, shrunk, evidence, others.is_empty())? {
            self.repeats.extend(replaced);
            self.bugs = [others, vec![bug]].concat();
        }
        Ok(())
    }

    /// The bugs of which `found` is a better form, and the others.
    fn split_by_replacement(&self, shrinking: &Shrinking<'_, '_>, found: &Counterexample) -> (Bugs, Bugs) {
        self.bugs.iter().cloned().partition(|bug| found.precedes(bug) && are_one_bug(shrinking.setup, found, bug))
    }

    /// A law that fails is reported so, also where its failure is not worth shrinking.
    fn note_law(&mut self, shrinking: &Shrinking<'_, '_>, law: Law, found: &Found) {
        if !self.by_law.contains_key(&law) {
            self.by_law.extend(shrinking.told(law, found, true, Deadline::now()).map(|told| (law, told)));
        }
    }

    /// A part of the history that still fails, and that cannot shrink to a failure which has been seen.
    fn apart_from_seen(&self, shrinking: &Shrinking<'_, '_>, law: Law, found: &Found, turn: usize) -> Option<History> {
        let (mut executor, anomaly) = (Executor::new(shrinking.setup), &found.finding.anomaly);
        executor.play(&found.history, Keep::NOTHING);
        let whole = Counterexample(executor.failure(law, Finding::at(anomaly.clone(), &[])));
        let mut seen = Vec::from_iter(self.bugs.iter().chain(&self.repeats));
        // Until a law has a failure of its own, it may be telling another law's bug.
        let has_its_own = seen.iter().any(|seen| seen.law() == law);
        seen.retain(|seen| (seen.law() == law || !has_its_own) && whole.may_contain(seen));
        if seen.is_empty() {
            return Some(found.history.clone());
        }
        let needed = Vec::from_iter(seen.iter().flat_map(|seen| whole.ops_needed_for(seen, turn)));
        let is_needed = |step: &Step| step.labels.clone().any(|op| needed.contains(&op));
        let rest = whole.0.history.changed(|history| history.steps.retain(|step| !is_needed(step)));
        let fails = !needed.is_empty() && executor.retry(law, &rest, Depth::Sample)?.anomaly.is_like(anomaly);
        fails.then(|| executor.run.history())
    }

    /// Whether it is a new bug, or a better form of one. A failure that comes and goes cannot be told from the others.
    fn is_news(&mut self, shrinking: &Shrinking<'_, '_>, found: &Counterexample) -> bool {
        if !found.is_deterministic() || shrinking.known.knows(found) {
            return false;
        }
        let alike = Vec::from_iter(self.bugs.iter().filter(|bug| are_one_bug(shrinking.setup, found, bug)));
        let is_seen = self.repeats.iter().any(|repeat| found.is_same_bug(repeat) && !found.precedes(repeat));
        if alike.is_empty() {
            return !is_seen && self.bugs.len() < MOST_BUGS;
        }
        let is_better = alike.iter().all(|bug| found.precedes(bug));
        self.repeats.extend((!is_better && !is_seen).then(|| found.clone()));
        is_better
    }

    /// Whether there is no use in looking for more bugs. Each further hang would cost the whole limit.
    pub fn has_enough(&self) -> bool {
        self.bugs.len() >= MOST_BUGS || self.bugs.iter().any(|bug| bug.0.finding.is_timeout())
    }

    /// For when the exhaustive search has rested on a false assumption.
    pub fn withdraw_proofs(&mut self) {
        self.by_law.values_mut().chain(&mut self.bugs).for_each(|found| found.0.smallest = None);
    }
}
