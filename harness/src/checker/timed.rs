//! The search by the clock. It takes the same histories as a counted one, so counts can repeat what it finds.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::budgets;
use super::clock::{Clock, FEWEST_HISTORIES, USEFUL_HISTORIES};
use super::searched::{Searched, any_has_failed, surprises};
use super::session::Session;
use crate::laws::Setup;
use crate::search::{Deadline, Exhaustive, Reach, SHORT_OPS, Stop};
use crate::subject::Position;

/// Batches of random histories grow until one takes this long. Threads wait for each other at the end of each, and a
/// run that has died plays its last batch again.
const BATCH_TIME: Duration = Duration::from_secs(1);
/// How many histories a batch has for each thread at first, and how many in all at most.
pub(super) const FIRST_BATCH: u64 = 4;
const LARGEST_BATCH: u64 = 1 << 20;
/// The most of the time that goes to the first random histories, to the exhaustive search, and to the other laws
/// once one has failed.
const FIRST_LOOK: f64 = 0.4;
const EXHAUSTIVE: f64 = 0.3;
const LAST_LOOK: f64 = 0.1;
const LONGEST_LAST_LOOK: Duration = Duration::from_secs(1);
/// Within that last look each law gets this many histories, however soon another has failed.
const FOR_EACH_LAW: u64 = 32;
/// A `Replica` that had fewer histories than this in the first look gets less of that exhaustive share, in proportion. It
/// would finish no size.
const QUICK_HISTORIES: u64 = 1_000;
/// The least of the time that a search gets when it has to begin again.
const SECOND_TRY: f64 = 0.5;
/// How long the exhaustive search may take to come back to where the last run died.
const RESUMED_SIZE: Duration = Duration::from_secs(120);

/// The random search, as it goes on from one stretch of time to the next.
struct Sampling<'s, 'a> {
    session: &'s Session<'a>,
    setup: &'s Setup<'s>,
    next: u64,
    batch: u64,
    last_moment: Deadline,
}

impl Sampling<'_, '_> {
    fn most(&self) -> u64 {
        self.session.settings().histories.unwrap_or(u64::MAX)
    }

    fn can_go_on(&self, searched: &[Searched], deadline: Deadline, is_over: &dyn Fn(&[Searched]) -> bool) -> bool {
        self.next < self.most() && !deadline.has_passed() && !is_over(searched) && !is_refuted(self.setup, searched)
    }

    /// Goes on to history `end`, or until `deadline`, or until `is_over`.
    fn go_on(
        &mut self,
        searched: &mut [Searched],
        end: u64,
        deadline: Deadline,
        is_over: &dyn Fn(&[Searched]) -> bool,
    ) {
        let end = end.min(self.most());
        let stop = Stop { begin_by: deadline, finish_by: self.last_moment, at_first_failure: true };
        while self.next < end && self.can_go_on(searched, deadline, is_over) {
            let (began, batch) = (Instant::now(), self.next..end.min(self.next + self.batch));
            self.next = self.session.sample_batch(self.setup, searched, batch.clone(), stop);
            if self.next == batch.start + self.batch && began.elapsed() < BATCH_TIME {
                self.batch = (2 * self.batch).min(LARGEST_BATCH);
            }
        }
    }
}

fn played(searched: &[Searched]) -> u64 {
    searched.iter().map(|one| one.evidence.random_histories).max().unwrap_or(0)
}

fn failures(searched: &[Searched]) -> usize {
    searched.iter().filter(|one| one.has_failed()).count()
}

fn is_refuted(setup: &Setup<'_>, searched: &[Searched]) -> bool {
    surprises(searched).contradict(&setup.capabilities)
}

impl Session<'_> {
    /// A first look at random, then the exhaustive search, then random histories for the rest of the time.
    pub(super) fn search_by_clock(
        &self,
        setup: &Setup<'_>,
        searched: &mut [Searched],
        exhaustive: &mut Exhaustive<'_>,
        clock: Clock,
    ) {
        if searched.is_empty()
            || self.resumes.is_some_and(|position| self.fails_at(position, setup, searched, exhaustive))
        {
            return;
        }
        let after = |share: f64| Deadline::after(Some(clock.time.mul_f64(share)));
        let [end, slow_end, last_moment] =
            [clock.time, clock.if_slow, clock.if_very_slow].map(|time| Deadline::after(Some(time)));
        let counted = searched.iter().map(|one| budgets::histories(setup, one.law)).max().unwrap_or(0);
        let batch = FIRST_BATCH * self.workers.threads() as u64;
        let mut sampling = Sampling { session: self, setup, next: 0, batch, last_moment: slow_end };
        sampling.go_on(searched, 4 * counted, after(FIRST_LOOK), &any_has_failed);
        if is_refuted(setup, searched) || (any_has_failed(searched) && self.settings().skips_shrinking) {
            return;
        }
        self.enumerate_by_clock(setup, searched, exhaustive, clock);

        // A test looks for other bugs once its first is shrunk, but whoever asks for a report wants every law searched.
        let ends_at_first = self.is_test || self.settings().skips_shrinking;
        let is_over = |searched: &[Searched]| {
            if ends_at_first { any_has_failed(searched) } else { searched.iter().all(Searched::has_failed) }
        };
        let most = if self.has_nothing_left(searched) { counted } else { u64::MAX };
        sampling.go_on(searched, most, end, &is_over);
        sampling.go_on(searched, most.min(USEFUL_HISTORIES), slow_end, &is_over);
        sampling.last_moment = last_moment;
        // A batch that its deadline cut short may have used up numbers without playing them.
        while played(searched) < most.min(FEWEST_HISTORIES) && sampling.can_go_on(searched, last_moment, &is_over) {
            let missing = FEWEST_HISTORIES - played(searched);
            sampling.go_on(searched, sampling.next + missing, last_moment, &is_over);
        }

        // Which law trips first is chance, so the others get a moment more, above all those that would be shown before it.
        if is_over(searched) && !self.settings().skips_shrinking {
            let moment = Deadline::after(Some(clock.time.mul_f64(LAST_LOOK).min(LONGEST_LAST_LOOK)));
            sampling.last_moment = moment;
            sampling.go_on(searched, FOR_EACH_LAW, moment, &|_| false);
            sampling.go_on(searched, sampling.next + counted, moment, &|searched| searched[0].has_failed());
        }
    }

    /// Gives the number of the history to go on with.
    pub(super) fn sample_batch(
        &self,
        setup: &Setup<'_>,
        searched: &mut [Searched],
        batch: Range<u64>,
        stop: Stop,
    ) -> u64 {
        setup.journals.inspect(|journals| journals.move_on(|at| (at.first, at.end) = (batch.start, batch.end)));
        let failures_before = failures(searched);
        self.sample(setup, searched, batch.start, |_| batch.end, stop);
        let has_stopped = stop.begin_by.has_passed() || (stop.at_first_failure && failures(searched) > failures_before);
        let reached = searched.iter().map(|one| one.evidence.next_history).fold(batch.start, u64::max);
        let next = if has_stopped { reached } else { batch.end };
        self.note(|progress| progress.histories = progress.histories.max(next));
        self.note_failure(searched);
        next
    }

    /// Does again what the last run was doing when it died, which this one might not get to in its time.
    fn fails_at(
        &self,
        position: Position,
        setup: &Setup<'_>,
        searched: &mut [Searched],
        exhaustive: &mut Exhaustive<'_>,
    ) -> bool {
        match position.size {
            Some(ops) => {
                let reach = Reach { ops, budget: None, deadline: Deadline::after(Some(RESUMED_SIZE)) };
                self.enumerate(setup, searched, exhaustive, |_, _| reach);
                self.note_failure(searched);
            }
            None => _ = self.sample_batch(setup, searched, position.first..position.end, Stop::NEVER),
        }
        if any_has_failed(searched) || is_refuted(setup, searched) {
            return true;
        }
        searched.iter_mut().for_each(|one| *one = Searched::new(one.law));
        false
    }

    fn enumerate_by_clock(
        &self,
        setup: &Setup<'_>,
        searched: &mut [Searched],
        exhaustive: &mut Exhaustive<'_>,
        clock: Clock,
    ) {
        let (began, has_failed) = (Instant::now(), any_has_failed(searched));
        let share = match self.settings().histories {
            Some(0) => 1.0,
            None if !has_failed && !setup.capabilities.copyable => {
                EXHAUSTIVE * played(searched).min(QUICK_HISTORIES) as f64 / QUICK_HISTORIES as f64
            }
            _ => EXHAUSTIVE,
        };
        let time = clock.time.mul_f64(share);
        self.enumerate(setup, searched, exhaustive, |law, groups_left| {
            let deadline = Deadline::after(Some(time.saturating_sub(began.elapsed()) / groups_left));
            match self.settings().exhaustive {
                Some(_) => self.reach(setup, law),
                // With a failure in hand, it only has to say which other laws fail as plainly.
                None if has_failed => Reach { deadline, ..self.reach(setup, law) },
                None => Reach { ops: self.longest_enumerated(), budget: None, deadline },
            }
        });
        self.note_failure(searched);
    }

    /// The share of its time that a search still has.
    pub(super) fn time_left(&self, clock: Clock) -> f64 {
        (1.0 - self.progress.get().attempt_began.div_duration_f64(clock.time)).max(SECOND_TRY)
    }

    fn longest_enumerated(&self) -> usize {
        self.settings().max_ops.filter(|&ops| ops > 0).unwrap_or(SHORT_OPS).min(SHORT_OPS)
    }

    /// Whether the exhaustive search has had every history that the random one could make, or the subject makes no op.
    fn has_nothing_left(&self, searched: &[Searched]) -> bool {
        let is_covered = |one: &Searched| {
            one.evidence.complete.as_ref().is_some_and(|complete| complete.ops >= self.longest_enumerated())
        };
        searched.iter().all(is_covered) || !searched.iter().any(|one| one.evidence.made_ops)
    }

    /// The variables beside the seed with which any machine finds what this search found.
    pub(super) fn rerun_variables(&self) -> String {
        let progress = self.progress.get();
        let size = progress.enumerated_ops.filter(|_| self.settings().exhaustive.is_none());
        self.variables_for(Position { first: 0, end: progress.histories, size })
    }
}
