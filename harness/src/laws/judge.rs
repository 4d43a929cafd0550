//! Plays histories and puts them to the laws. Each thread has a judge of its own.

use super::{Anomaly, Evidence, Finding, Given, Law};
use crate::history::{History, Keep, Run, Story};
use crate::subject::{Delivery, Hooks, Machine, Mark, Panic, Sealed, guarded};

/// The subject and what is known of it.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub subject: &'a dyn Sealed,
    pub live: bool,
    pub hooks: Hooks,
    pub delivery: Delivery,
    pub replicas: u32,
    /// Axiom 1 was checked and holds, which one of the proofs against Axiom 2 needs.
    pub axiom_one: bool,
}

impl Setup<'_> {
    /// What a run must keep for all of `laws`.
    pub fn keep(&self, laws: impl IntoIterator<Item = Law>) -> Keep {
        laws.into_iter().fold(Keep::default(), |keep, law| keep.and(law.needs(self.live).keep))
    }
}

/// How many of one history's cases a law looks at. Each depth begins with the cases of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Depth {
    Sample,
    Thorough,
    Complete,
}

/// The evidence for one law.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    /// Cases in which the law could have failed, and did not.
    pub cases: u64,
    /// The first case that search could settle neither way.
    pub open: Option<Vec<Given>>,
    /// The first example of a law that says "there exists".
    pub witness: Option<Vec<Given>>,
}

impl Tally {
    /// An empty tally that knows what this one need not look for again.
    pub fn branch(&self) -> Self {
        Self { cases: 0, ..self.clone() }
    }

    pub fn absorb(&mut self, later: Self) {
        self.cases += later.cases;
        self.open = self.open.take().or(later.open);
        self.witness = self.witness.take().or(later.witness);
    }
}

/// All that a law gets.
pub(super) struct Trial<'a> {
    pub machine: &'a mut dyn Machine,
    pub run: &'a Run,
    pub setup: &'a Setup<'a>,
    pub depth: Depth,
    pub tally: &'a mut Tally,
}

pub(crate) struct Judge<'a> {
    pub setup: Setup<'a>,
    pub machine: Box<dyn Machine + 'a>,
    pub run: Run,
    /// The panic that ended the last run.
    pub panic: Option<Panic>,
}

impl<'a> Judge<'a> {
    pub fn new(setup: &Setup<'a>) -> Self {
        Self {
            setup: *setup,
            machine: setup.subject.machine(),
            run: Run::new(setup.subject, setup.delivery),
            panic: None,
        }
    }

    /// Makes a new run with `script`, which must start it.
    pub fn direct(&mut self, script: impl FnOnce(&mut Run, &mut dyn Machine)) {
        self.clear();
        self.panic = guarded(|| script(&mut self.run, &mut *self.machine)).err();
    }

    pub fn play(&mut self, history: &History, keep: Keep) {
        self.direct(|run, machine| run.play(machine, history, keep));
    }

    /// Puts the last run to `law`.
    pub fn examine(&mut self, law: Law, depth: Depth, tally: &mut Tally) -> Option<Box<Finding>> {
        if let Some(panic) = &self.panic {
            return Some(Finding::at(Anomaly::Panicked(panic.clone()), &[self.run.events.len() - 1]));
        }
        let checked = guarded(|| {
            let (mark, machine) = (self.machine.mark(), &mut *self.machine);
            let checked = law.function()(&mut Trial { machine, run: &self.run, setup: &self.setup, depth, tally });
            self.machine.release(mark);
            checked
        });
        checked.map_or_else(|panic| Some(Finding::at(Anomaly::Panicked(panic), &[])), Result::err)
    }

    /// Puts the last run to `law`, and adds what comes of it to `evidence`.
    pub fn record(&mut self, law: Law, depth: Depth, evidence: &mut Evidence) {
        self.note(evidence);
        if let Some(finding) = self.examine(law, depth, &mut evidence.tally) {
            evidence.absorb(Evidence { failure: Some((self.run.history(), finding)), ..Evidence::default() });
        }
    }

    /// Adds what the last run says about the subject, whatever the law.
    pub fn note(&self, evidence: &mut Evidence) {
        evidence.made_ops |= !self.run.ops.is_empty();
        evidence.sampled |= self.run.sampled;
        if let (None, Some((op, refused))) = (&evidence.refused_edit, &self.run.refused_edit) {
            evidence.refused_edit =
                Some((guarded(|| self.machine.op_text(*op)).unwrap_or_default(), refused.to_string()));
        }
    }

    /// Plays `history`, reading every value, and puts it to `law`.
    pub fn retry(&mut self, law: Law, history: &History) -> Option<Box<Finding>> {
        self.play(history, Keep { values: true, ..law.needs(self.setup.live).keep });
        self.examine(law, Depth::Thorough, &mut Tally::default())
    }

    pub fn story(&self, marks: &[usize]) -> Story {
        Story::of(&self.run, &*self.machine, marks)
    }

    /// A replica that panicked may panic again as it is dropped; that is no new failure.
    fn clear(&mut self) {
        while guarded(|| self.machine.release(Mark::default())).is_err() {}
    }
}

impl Drop for Judge<'_> {
    fn drop(&mut self) {
        self.clear();
    }
}
