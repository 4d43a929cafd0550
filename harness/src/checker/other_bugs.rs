//! One bug hides another. So a test that has failed goes on for the rest of its time, and keeps what looks different.

use std::time::{Duration, Instant};

use super::budgets::Care;
use super::clock::{Clock, USEFUL_HISTORIES};
use super::searched::{Searched, surprises};
use super::session::Session;
use super::smallest::Smaller;
use super::timed::FIRST_BATCH;
use crate::history::History;
use crate::laws::{Depth, Executor, Found, Law, Setup};
use crate::report::{Counterexample, Report};
use crate::search::{Deadline, Effort, Replayer, Stop, confirm, confirm_briefly, shrink_faithfully, stands};

/// The most bugs in one report.
pub(super) const MOST_BUGS: usize = 5;
/// A law's first failure ends its part of a batch, so batches stay small.
const LARGEST_BATCH: u64 = 256;
/// The share of the time that goes to shrinking failures which are probably repeats, to see whether they are.
const SHARE_FOR_REPEATS: f64 = 0.4;

/// The failures so far.
struct Triage<'s, 'a> {
    session: &'s Session<'a>,
    setup: &'s Setup<'s>,
    bugs: Vec<Counterexample>,
    /// Other forms of those bugs.
    repeats: Vec<Counterexample>,
    began: Instant,
    spent_on_repeats: Duration,
}

impl Session<'_> {
    /// Puts the distinct bugs into a report that has a failure.
    pub(super) fn seek_other_bugs(&self, setup: &Setup<'_>, report: &mut Report, clock: Clock) {
        // Each further hang would cost the whole limit, and the paper's laws are not about histories.
        let is_searched = |law: Law| !law.is_from_paper() && setup.unfit(law.to_owned()).is_none();
        let Some(first) = report.leading_counterexample().filter(|first| is_searched(first.law())) else { return };
        if report.counterexamples().any(|found| found.0.finding.is_timeout()) {
            return;
        }
        let mut triage = Triage {
            session: self,
            setup,
            bugs: vec![first.clone()],
            repeats: Vec::new(),
            began: Instant::now(),
            spent_on_repeats: Duration::ZERO,
        };
        for other in report.counterexamples().filter(|other| is_searched(other.law()) && other.law() != first.law()) {
            triage.sort_out(other);
        }
        triage.search(&report.laws().filter(|&law| is_searched(law)).collect::<Vec<_>>(), clock);
        let has_new_leader = triage.bugs.iter().any(|bug| bug.place() < first.place());
        report.set_bugs(triage.bugs);
        if has_new_leader {
            // No count of histories leads to it, since a counted run shows the first failure of each law.
            report.context.rerun = format!(" CRDTCHECK_TIME={}s", clock.if_slow.as_secs().max(1));
        }
    }
}

impl Triage<'_, '_> {
    fn search(&mut self, laws: &[Law], clock: Clock) {
        let (session, mut batch) = (self.session, FIRST_BATCH);
        let most = session.settings().histories.unwrap_or(u64::MAX);
        loop {
            let progress = session.progress.get();
            let time = if progress.histories < USEFUL_HISTORIES { clock.if_slow } else { clock.time };
            let end = Deadline::after(Some(time.saturating_sub(progress.began.elapsed())));
            if end.has_passed() || progress.histories >= most || self.bugs.len() == MOST_BUGS {
                return;
            }
            let mut searched: Vec<Searched> = laws.iter().copied().map(Searched::new).collect();
            let numbers = progress.histories..most.min(progress.histories + batch);
            session.sample_batch(self.setup, &mut searched, numbers, Stop::at(end));
            session.note(|now| now.enumerated_ops = progress.enumerated_ops);
            if surprises(&searched).contradict(&self.setup.capabilities) {
                return;
            }
            batch = (2 * batch).min(LARGEST_BATCH);
            for (law, found) in searched.iter().filter_map(|one| Some((one.law, one.failure()?))) {
                self.consider(law, found);
                batch = FIRST_BATCH;
            }
        }
    }

    /// Most failures are the first bug again, and to shrink them all would leave no time to search.
    fn consider(&mut self, law: Law, found: &Found) {
        let mut executor = Executor::new(self.setup);
        let Some(finding) = executor.retry(law, &found.history, Depth::Thorough) else { return };
        let (began, unshrunk) = (Instant::now(), Counterexample(executor.failure(law, finding)));
        let may_be_a_repeat = self.seen().any(|seen| unshrunk.may_contain(seen));
        if may_be_a_repeat && self.spent_on_repeats > self.began.elapsed().mul_f64(SHARE_FOR_REPEATS) {
            return;
        }
        self.sort_out(&unshrunk);
        if may_be_a_repeat {
            self.spent_on_repeats += began.elapsed();
        }
    }

    fn seen(&self) -> impl Iterator<Item = &Counterexample> {
        self.bugs.iter().chain(&self.repeats)
    }

    /// Shrinks a failure, and keeps it as a bug or as a repeat. Where time runs out before that is clear, it is dropped.
    fn sort_out(&mut self, failure: &Counterexample) {
        let (session, setup, law) = (self.session, self.setup, failure.law());
        let is_same_panic = failure.0.finding.anomaly.is_panic() && self.seen().any(|seen| failure.may_contain(seen));
        if is_same_panic || failure.0.finding.is_timeout() || self.bugs.len() == MOST_BUGS {
            return;
        }
        // Only steps are taken away at first, since a changed edit could turn one bug into another.
        let found =
            Found { history: failure.0.history.clone(), finding: failure.0.finding.clone(), is_enumerated: false };
        let effort = session.effort(setup, &found, false, Care::Full);
        let mut replayer = Replayer::new(setup, law, &found);
        replayer.minds_messages = true;
        let core = shrink_faithfully(&mut replayer, &found.history, effort);
        let told = confirm_briefly(setup, law, &core.history, &found.finding).filter(|_| !core.is_cut_short);
        if told.and_then(|told| self.unless_a_repeat(Counterexample(told))).is_none() {
            return;
        }

        let is_shown = |smaller: &Counterexample| {
            self.bugs.iter().any(|bug| smaller.is_same_bug(bug) && !smaller.is_smaller_form_of(bug))
        };
        let effort = Effort { wander: 0, ..session.effort(setup, &found, false, Care::Full) };
        let Smaller { found, is_cut_short } =
            session.shrunk(setup, law, Found { history: core.history, ..found }, effort, Some(&is_shown));
        let told = confirm(setup, law, &found.history, Some(&found.finding)).filter(|told| stands(setup, told));
        if let Some(mut bug) = told.and_then(|told| self.unless_a_repeat(Counterexample(told))) {
            bug.0.is_cut_short = is_cut_short;
            self.repeats.extend(self.bugs.extract_if(.., |shown| bug.is_smaller_form_of(shown)));
            self.bugs.push(bug);
        }
    }

    /// A failure that comes and goes cannot be told from the others. A smaller form of a bug is no repeat, but takes its place.
    fn unless_a_repeat(&mut self, mut found: Counterexample) -> Option<Counterexample> {
        let ignored = &self.session.settings().ignored;
        if !found.is_deterministic() || ignored.knows(&found) {
            return None;
        }
        found.0.known_bug = ignored.known_bug(&found);
        let replaces_a_bug = self.bugs.iter().any(|bug| found.is_smaller_form_of(bug));
        if !replaces_a_bug && self.repeats.iter().any(|repeat| found.is_same_bug(repeat)) {
            return None;
        }
        if self.bugs.iter().any(|bug| !found.is_smaller_form_of(bug) && are_one_bug(self.setup, &found, bug)) {
            self.repeats.push(found);
            return None;
        }
        Some(found)
    }
}

/// Whether two shrunk failures look like one bug. If they differ in their laws or side steps, the history of one must
/// show the other's failure too.
pub(super) fn are_one_bug(setup: &Setup<'_>, one: &Counterexample, other: &Counterexample) -> bool {
    if one.is_same_bug(other) {
        return true;
    }
    if one.known_bug() != other.known_bug() || !one.has_ops_like(other) {
        return false;
    }
    let breaks = |history: &History, like: &Counterexample| {
        let finding = Executor::new(setup).retry(like.law(), history, Depth::Thorough);
        finding.is_some_and(|finding| finding.anomaly.is_like(&like.0.finding.anomaly))
    };
    let is_seen_by_two_laws = one.law() != other.law() && one.has_steps_like(other);
    let shows = |failure: &Counterexample, like: &Counterexample| {
        let history = &failure.0.history;
        if !setup.world().can_rewind() {
            return is_seen_by_two_laws && breaks(history, like);
        }
        // What one replica breaks by itself is broken in most histories, so to meet it in another's says nothing.
        if like.law() == Law::Invariant && like.replica_count() == 1 && failure.replica_count() > 1 {
            return false;
        }
        // A side step may only be where a bug of the ops comes to light.
        let steps = history.steps.iter().filter(|step| !step.kind.is_side_step()).cloned().collect();
        let of_its_ops = History { steps, ..history.clone() };
        (is_seen_by_two_laws && (breaks(history, like) || breaks(&setup.world().settled(history), like)))
            || (of_its_ops != *history && breaks(&setup.world().settled(&of_its_ops), like))
    };
    shows(one, other) || shows(other, one)
}
