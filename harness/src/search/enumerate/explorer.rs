//! One thread's place in the tree of histories: how it takes a step, takes it back, and judges.

use super::{Enumerated, Enumeration};
use crate::history::{Counts, History, Keep, Kind, Outcome, Role, Step};
use crate::laws::{Depth, Ending, Evidence, Executor, Finding, Found};
use crate::search::turns::Turns;
use crate::subject::Method;

/// Steps that only a panic could make matter to the laws at hand count for this many times less.
const UNWANTED_DISCOUNT: u64 = 8;

/// About how many steps it takes to learn that a failure is a known one.
const FILTERING: u64 = 200;

/// With more replicas than one above this, not every set of them is tried as the late ones.
const MOST_ABSENT: u32 = 5;

/// A history from which one task goes on.
pub(super) struct Start {
    history: History,
    turns: Turns,
}

impl Start {
    /// One for each set of replicas that may be there at the start, where a step of this tier can tell.
    pub fn roots(job: &Enumeration<'_>) -> Vec<Self> {
        let replicas = job.setup.replicas;
        let can_tell =
            |kind: Kind| kind.rules().depends_on_who_is_there() && job.limits.allow(Counts::default(), kind, 1);
        let sets =
            if Kind::OF_REPLICAS.into_iter().any(can_tell) { (1 << replicas.min(MOST_ABSENT + 1)) - 1 } else { 1 };
        (0..sets).map(|absent| Self { history: History::empty(replicas, absent), turns: Turns::default() }).collect()
    }
}

pub(super) struct Explorer<'a, 's> {
    pub job: &'a Enumeration<'s>,
    pub executor: &'a mut Executor<'s>,
    pub turns: Turns,
    pub ending: Ending,
    /// The optional kinds of step that the subject offers.
    pub kinds: Vec<Kind>,
    pub evidence: Vec<Evidence>,
    pub met_attempts: bool,
    pub has_work: bool,
    keep: Keep,
    /// In steps, as if each history were played whole: the same however a subject's states are copied.
    work: u64,
    booked: u64,
    /// How often the machine was emptied, which voids each checkpoint from before.
    emptyings: u64,
}

impl<'a, 's> Explorer<'a, 's> {
    pub fn new(job: &'a Enumeration<'s>, executor: &'a mut Executor<'s>, known: &[&Evidence]) -> Self {
        let capabilities = &job.setup.capabilities;
        let endings = job.laws.iter().map(|law| (law.definition().ending)(capabilities));
        Self {
            job,
            executor,
            turns: Turns::default(),
            ending: endings.max().unwrap_or(Ending::None),
            kinds: Kind::optional(capabilities).collect(),
            evidence: known.iter().map(|evidence| evidence.branch()).collect(),
            met_attempts: false,
            has_work: job.allowance.spent().is_some(),
            keep: job
                .setup
                .keep_with_values(job.laws.iter().copied())
                .and(Keep { befores: capabilities.has(Method::Undo), ..Keep::NOTHING }),
            work: 0,
            booked: 0,
            emptyings: 0,
        }
    }

    pub fn finish(mut self) -> Enumerated {
        let is_crowded = self.job.setup.replicas > MOST_ABSENT + 1
            && self.kinds.iter().any(|kind| kind.rules().depends_on_who_is_there());
        // A clock can read any time and any step can go unread, and only a few of those ways are tried.
        if is_crowded
            || self.job.setup.capabilities.seen.read_clock
            || self.job.setup.capabilities.seen.reading_mattered
        {
            self.evidence.iter_mut().for_each(|evidence| evidence.sampled = true);
        }
        // Surprises may have come in steps that led to no history of this size.
        let surprises = self.executor.surprises();
        self.evidence.iter_mut().for_each(|evidence| evidence.surprises.add(surprises));
        self.job.allowance.book(self.work / UNWANTED_DISCOUNT, &mut self.booked, true);
        Enumerated { evidence: self.evidence, met_attempts: self.met_attempts }
    }

    /// `false`: the subject panicked on the way.
    fn go_to(&mut self, start: &Start) -> bool {
        self.turns = start.turns.clone();
        self.executor.play(&start.history, self.keep);
        if self.executor.panic.is_some() {
            self.put_to_laws(0);
        }
        self.executor.panic.is_none()
    }

    /// The histories that one more turn leads to, or `start` itself if it has all its ops.
    pub fn split(&mut self, start: Start) -> Vec<Start> {
        if start.history.op_count() == self.job.size {
            return vec![start];
        }
        let mut children = Vec::new();
        if self.go_to(&start) {
            self.each_turn(&mut |explorer| {
                children.push(Start { history: explorer.executor.run.history(), turns: explorer.turns.clone() });
            });
        }
        children
    }

    pub fn explore_from(&mut self, start: &Start) {
        if !self.has_work || !self.go_to(start) {
            return;
        }
        self.explore();
        // Steps have moved its replicas on, so they are made once more to be dropped as they were here.
        if self.go_to(start)
            && let Some(finding) = self.executor.retire()
        {
            self.fail_all(&finding);
        }
    }

    pub fn op_count(&self) -> usize {
        self.executor.run.ops.len()
    }

    /// Plays `step`, calls `then` unless the history ends there, and takes the step back. `then` is told
    /// the step's outcome, or `None` if nothing happened.
    pub fn with_step(&mut self, step: &Step, then: &mut dyn FnMut(&mut Self, Option<Outcome>)) {
        if !self.has_work {
            return;
        }
        let emptyings = self.emptyings;
        let checkpoint = self.executor.run.checkpoint(&mut *self.executor.machine, step.replica);
        self.executor.go_on(|run, machine| run.take(machine, step));
        let outcome = self.executor.run.events.get(checkpoint.events).map(|event| event.outcome);
        if self.executor.panic.is_some() || outcome == Some(Outcome::Refused) {
            if self.executor.run.history().op_count() <= self.job.size {
                self.put_to_laws(0);
            }
            self.executor.panic = None;
            then(self, None);
        } else {
            then(self, outcome.filter(|_| self.op_count() <= self.job.size));
        }
        self.emptyings += u64::from(self.executor.machine.is_full());
        if self.job.plays_whole || self.emptyings != emptyings {
            self.executor.run.rewind(checkpoint);
            let whole = self.executor.run.history();
            self.executor.play(&whole, self.keep);
            self.has_work &= self.executor.panic.is_none();
            return;
        }
        while let Some(finding) = self.executor.release(checkpoint.mark) {
            if self.op_count() <= self.job.size {
                self.fail_all(&finding);
            }
        }
        self.executor.run.rewind(checkpoint);
    }

    /// Books one history of the present length.
    pub fn charge(&mut self, is_wanted: bool) {
        let steps = self.executor.run.events.len() as u64 - 1;
        self.work += if is_wanted { steps * UNWANTED_DISCOUNT } else { steps };
        self.has_work &= self.job.allowance.book(self.work / UNWANTED_DISCOUNT, &mut self.booked, false);
    }

    /// Whether some law at hand has a case in a history that has the present steps.
    pub fn has_cases(&self) -> bool {
        self.job.laws.iter().any(|law| law.definition().about.is_none_or(|kind| self.executor.run.has(kind)))
    }

    /// Puts the present history to the laws, if it is of this tier. The events before `first_new` have been.
    pub fn check(&mut self, first_new: usize) {
        if self.has_work && self.job.limits.are_filled_by(self.turns.used) && !self.is_outranked() {
            self.put_to_laws(first_new);
        }
    }

    /// Whether every law has a failure that comes before the present history.
    fn is_outranked(&self) -> bool {
        if self.evidence.iter().any(|evidence| evidence.failure.is_none()) {
            return false;
        }
        let size = self.history().size();
        self.evidence.iter().flat_map(|evidence| &evidence.failure).all(|best| best.history.size() < size)
    }

    fn put_to_laws(&mut self, first_new: usize) {
        let work_before = self.executor.machine.work();
        for (index, &law) in self.job.laws.iter().enumerate() {
            let evidence = &mut self.evidence[index];
            evidence.enumerated_histories += 1;
            self.executor.note(evidence);
            if let Some(finding) = self.executor.examine(law, Depth::Complete, first_new, &mut evidence.tally) {
                let history = (law.definition().arrange)(self.history(), &finding.anomaly);
                self.note_failure(index, Found { history, finding, is_enumerated: true });
            }
        }
        self.work += (self.executor.machine.work() - work_before) * UNWANTED_DISCOUNT / self.job.laws.len() as u64;
        if self.job.setup.capabilities.seen.reading_mattered {
            self.put_to_laws_unread();
        }
    }

    /// The present history once more, with each replica read only at its end.
    fn put_to_laws_unread(&mut self) {
        let mut executor = Executor::new(self.job.setup);
        executor.play(&self.history().with_reads_skipped(true), self.keep);
        for (index, &law) in self.job.laws.iter().enumerate() {
            if let Some(finding) = executor.examine(law, Depth::Complete, 0, &mut self.evidence[index].tally) {
                self.note_failure(index, Found { history: executor.run.history(), finding, is_enumerated: false });
            }
        }
    }

    fn fail_all(&mut self, finding: &Finding) {
        let found = Found { history: self.history(), finding: Box::new(finding.clone()), is_enumerated: true };
        for index in 0..self.evidence.len() {
            self.note_failure(index, found.clone());
        }
    }

    fn note_failure(&mut self, index: usize, found: Found) {
        let is_outranked = |best: &Found| best.history.rank() <= found.history.rank();
        if self.job.setup.filter.is_some() && self.evidence[index].failure.as_ref().is_some_and(is_outranked) {
            return;
        }
        match self.executor.unless_known(self.job.laws[index], found, &mut self.evidence[index]) {
            Some(found) => self.evidence[index].keep_smaller(found),
            None => self.work += FILTERING * UNWANTED_DISCOUNT,
        }
    }

    /// Without idle replicas, unless they matter: they may disagree before any op, and they keep ops from being stable.
    fn history(&self) -> History {
        let mut history = self.executor.run.history();
        let needs_idle_ones = history.steps.iter().any(|step| step.kind.rules().role == Role::WithEveryone);
        if history.steps.is_empty() || needs_idle_ones {
            history.drop_absent_tail();
            return history;
        }
        History { absent: 0, ..history }.fitted()
    }
}
