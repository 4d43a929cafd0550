//! Plays histories and puts them to the laws. Each thread has a judge of its own.

use std::sync::OnceLock;

use super::{Anomaly, Depth, Evidence, Finding, Found, Law, Tally, Trial};
use crate::history::{History, Keep, Occasion, Run, Story};
use crate::subject::{Declared, Delivery, Hooks, Machine, Mark, Panic, Sealed, guarded, prints_by_chance};

/// The subject and what is known of it.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub subject: &'a dyn Sealed,
    pub declared: Declared,
    pub hooks: Hooks,
    pub delivery: Delivery,
    pub replicas: u32,
    /// Axiom 1 was checked and holds, which one of the proofs against Axiom 2 needs.
    pub axiom_one: bool,
    pub printing: &'a OnceLock<bool>,
}

impl Setup<'_> {
    /// Whether one state may print in several ways. It takes a while to find out, so it is asked only once.
    pub fn prints_by_chance(&self) -> bool {
        *self.printing.get_or_init(|| prints_by_chance(self.subject))
    }

    /// What a run must keep for all of `laws`.
    pub fn keep(&self, laws: impl IntoIterator<Item = Law>) -> Keep {
        laws.into_iter().fold(Keep::NOTHING, |keep, law| keep.and((law.definition().keep)(&self.hooks)))
    }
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
        let run = Run::new(setup.declared, setup.hooks, setup.delivery);
        Self { setup: *setup, machine: setup.subject.machine(), run, panic: None }
    }

    /// Makes a new run with `script`, which must start it.
    pub fn direct(&mut self, script: impl FnOnce(&mut Run, &mut dyn Machine)) {
        // Panics of the last run's leavings are no news: `retire` is what reports them.
        while self.release(Mark::default()).is_some() {}
        self.go_on(script);
    }

    /// Adds to the last run.
    #[inline]
    pub fn go_on(&mut self, script: impl FnOnce(&mut Run, &mut dyn Machine)) {
        self.panic = guarded(|| script(&mut self.run, &mut *self.machine)).err();
    }

    pub fn play(&mut self, history: &History, keep: Keep) {
        self.direct(|run, machine| run.play(machine, history, keep));
    }

    /// Puts the last run to `law`.
    pub fn examine(&mut self, law: Law, depth: Depth, first_new: usize, tally: &mut Tally) -> Option<Box<Finding>> {
        if let Some(panic) = &self.panic {
            return Some(Finding::at(Anomaly::Panicked(panic.clone()), &[self.run.events.len() - 1]));
        }
        if law.definition().about.is_some_and(|kind| !self.run.has(kind)) {
            return None;
        }
        let checked = guarded(|| {
            let (mark, machine) = (self.machine.mark(), &mut *self.machine);
            let mut trial = Trial { machine, run: &self.run, setup: &self.setup, depth, first_new, tally };
            let checked = (law.definition().check)(&mut trial);
            self.machine.release(mark);
            checked
        });
        checked.unwrap_or_else(|panic| Err(Finding::at(Anomaly::Panicked(panic), &[]))).err()
    }

    /// Drops all that was made since `mark`, unless a `Drop` panics on the way.
    #[inline]
    pub fn release(&mut self, mark: Mark) -> Option<Box<Finding>> {
        guarded(|| self.machine.release(mark)).err().map(dropping)
    }

    /// Drops the last run's replicas, which is their last chance to fail.
    pub fn retire(&mut self) -> Option<Box<Finding>> {
        guarded(|| self.machine.drop_states()).err().map(dropping)
    }

    /// Puts the last run to each law, and adds what comes of it to that law's evidence. The run is then over.
    pub fn record<'e>(&mut self, laws: impl Iterator<Item = (Law, &'e mut Evidence)>) {
        let mut standing: smallvec::SmallVec<[&mut Evidence; 12]> = smallvec::SmallVec::new();
        for (law, evidence) in laws {
            evidence.random_histories += 1;
            self.note(evidence);
            match self.examine(law, Depth::Sample, 0, &mut evidence.tally) {
                Some(finding) => evidence.failure = Some(self.found(finding)),
                None => standing.push(evidence),
            }
        }
        if let Some(finding) = self.retire().or_else(|| self.release(Mark::default())) {
            for evidence in standing {
                evidence.failure = Some(self.found(finding.clone()));
            }
        }
    }

    pub fn found(&self, finding: Box<Finding>) -> Found {
        Found { history: self.run.history(), finding, is_enumerated: false }
    }

    /// Adds what the last run says about the subject, whatever the law.
    #[inline]
    pub fn note(&self, evidence: &mut Evidence) {
        evidence.made_ops |= !self.run.ops.is_empty();
        evidence.sampled |= self.run.sampled;
        evidence.value_changed = evidence.value_changed || self.has_new_value();
        let refusal = self.run.refusals.iter().find(|refusal| refusal.occasion == Occasion::OwnEdit);
        if let (None, Some(refusal)) = (&evidence.refused_edit, refusal) {
            let op = guarded(|| self.machine.op_text(refusal.op)).unwrap_or_default();
            evidence.refused_edit = Some((op, refusal.reason.to_string()));
        }
    }

    fn has_new_value(&self) -> bool {
        let mut values = self.run.events.iter().filter_map(|event| event.value);
        let Some(first) = values.next() else { return false };
        guarded(|| values.any(|value| !self.machine.equal_values(first, value))).unwrap_or(true)
    }

    /// Plays `history`, reading every value, and puts it to `law`.
    pub fn retry(&mut self, law: Law, history: &History, depth: Depth) -> Option<Box<Finding>> {
        self.play(history, self.setup.keep([law]).and(Keep::VALUES));
        self.examine(law, depth, 0, &mut Tally::default()).or_else(|| self.retire())
    }

    pub fn story(&self, marks: &[usize]) -> Story {
        Story::of(&self.run, &*self.machine, marks)
    }
}

fn dropping(panic: Panic) -> Box<Finding> {
    let message = format!("{} (as it was being dropped)", panic.message);
    Finding::at(Anomaly::Panicked(Panic { message, ..panic }), &[])
}
