//! Finds out from further children what one has died of, and shrinks that.

use std::io;
use std::time::{Duration, Instant};

use super::messages::{Assignment, Order, Part, Reply};
use super::process::{Death, Process};
use super::watchdog::fatal_failure;
use crate::history::{History, Stage};
use crate::laws::{Anomaly, Law, Setup};
use crate::report::Counterexample;
use crate::search::{Deadline, Effort, Oracle, shrink, shrink_faithfully};
use crate::triage::KnownFailures;

/// In calls of the subject, of which about so many take as long as to start a child.
const SHRINKING: Effort = Effort { descent: 400_000, wander: 3_000, deadline: Deadline::NEVER };
const WORK_OF_A_START: u64 = 100;
/// Shrinking gets time for this many of the subject's longest plays, within these bounds.
const PLAYS: u32 = 100;
const SHORTEST_SHRINKING: Duration = Duration::from_secs(30);
const LONGEST_SHRINKING: Duration = Duration::from_secs(180);
/// While a hang is shrunk, a call is first taken for one after this long.
const SHORT_HANG: Duration = Duration::from_millis(150);

/// A history that ends its process, as far as it was played.
type Fatal = (History, Stage, Anomaly);

/// Keeps a child that plays histories, and starts another whenever one dies.
pub(super) struct Inquest<'a> {
    setup: Setup<'a>,
    assignment: Assignment,
    known: &'a KnownFailures,
    child: Option<Process>,
    /// The longest that a history has taken, other than one that hung.
    longest_play: Duration,
    work: u64,
    law: Law,
    /// Only a death like this one counts.
    wanted: Anomaly,
}

impl<'a> Inquest<'a> {
    pub fn new(setup: Setup<'a>, assignment: Assignment, known: &'a KnownFailures) -> Self {
        let (assignment, wanted) = (Assignment { part: Part::Replays, ..assignment }, Anomaly::Hangs(SHORT_HANG));
        Self {
            setup,
            assignment,
            known,
            child: None,
            longest_play: Duration::ZERO,
            work: 0,
            law: Law::Convergence,
            wanted,
        }
    }

    /// A hang is shrunk with a short limit, which proves nothing. If the result is only slow, the limit grows.
    pub fn smallest_death(mut self, death: &Death, laws: &[Law]) -> io::Result<Option<Counterexample>> {
        let users_limit = self.assignment.hang_limit;
        let mut limit =
            if matches!(death.cause, Anomaly::Hangs(_)) { SHORT_HANG.min(users_limit) } else { users_limit };
        self.wanted = death.cause.clone();
        loop {
            (self.child, self.assignment.hang_limit) = (None, limit);
            let Some(first) = self.first_fatal(death, laws)? else { return Ok(None) };
            let smallest = self.shrunk(&first.0)?;
            (self.child, self.assignment.hang_limit) = (None, users_limit);
            let confirmed = self.play(&smallest)?;
            if confirmed.is_some() || limit == users_limit {
                return Ok(Some(self.told(confirmed.unwrap_or(first))));
            }
            limit = (2 * limit).max(2 * self.longest_play).min(users_limit);
        }
    }

    /// Finds which thread's history was the fatal one, and under which law.
    fn first_fatal(&mut self, death: &Death, laws: &[Law]) -> io::Result<Option<Fatal>> {
        let setup = self.setup;
        for law in laws.iter().copied().filter(|&law| setup.unfit(law).is_none()).chain([Law::Convergence]) {
            self.law = law;
            if let Some(fatal) = death.traces.iter().find_map(|(history, _)| self.play(history).transpose()) {
                return fatal.map(Some);
            }
        }
        Ok(None)
    }

    /// Changes edits only where that turns no new crash into a known one.
    fn shrunk(&mut self, history: &History) -> io::Result<History> {
        let time = Some((PLAYS * self.longest_play).clamp(SHORTEST_SHRINKING, LONGEST_SHRINKING));
        // Each try that hangs is waited for, so a hang gets no wandering.
        let wander = if matches!(self.wanted, Anomaly::Hangs(_)) { 0 } else { SHRINKING.wander };
        let effort = || Effort { deadline: Deadline::after(time), wander, ..SHRINKING };
        let core = shrink_faithfully(self, history, effort()).history;
        if self.is_known(&core)? {
            return Ok(core);
        }
        let smallest = shrink(self, &core, effort()).history;
        Ok(if self.is_known(&smallest)? { core } else { smallest })
    }

    fn is_known(&mut self, history: &History) -> io::Result<bool> {
        Ok(!self.known.is_empty() && self.play(history)?.is_some_and(|fatal| self.known.knows(&self.told(fatal))))
    }

    fn told(&self, (history, stage, cause): Fatal) -> Counterexample {
        Counterexample(fatal_failure(&self.setup, self.law, &history, stage, cause, self.setup.reading()))
    }

    /// `None`: the child survives the history, or dies in another way.
    fn play(&mut self, history: &History) -> io::Result<Option<Fatal>> {
        self.work += history.steps.len() as u64 + if self.child.is_some() { 1 } else { WORK_OF_A_START };
        let mut child = self.child.take().map_or_else(|| Process::start(&self.assignment), Ok)?;
        let began = Instant::now();
        child.send(&Order::Play(self.law, history.clone()));
        let mut replies = std::iter::repeat_with(|| child.next_reply());
        let death = replies.find(|reply| matches!(reply, Ok(Reply::Played) | Err(_))).and_then(Result::err);
        if !matches!(death, Some(Death { cause: Anomaly::Hangs(_), .. })) {
            self.longest_play = self.longest_play.max(began.elapsed());
        }
        self.child = death.is_none().then_some(child);
        let Some(Death { cause, traces }) = death.filter(|death| death.cause.is_like(&self.wanted)) else {
            return Ok(None);
        };
        Ok(traces.into_iter().next().map(|(history, stage)| (history, stage, cause)))
    }
}

impl Oracle for Inquest<'_> {
    fn fails(&mut self, history: &History) -> Option<History> {
        Some(self.play(history).ok()??.0)
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn setup(&self) -> &Setup<'_> {
        &self.setup
    }
}
