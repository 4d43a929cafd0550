//! All that a law gets, and what it gives back beside a finding.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::ledger::Ledger;
use super::{Given, Setup};
use crate::history::{Kind, Run};
use crate::subject::{Copyable, Machine};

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
    /// The law has followed some token, some value has shown one, and some edit has removed the last copy of one.
    pub followed_token: bool,
    pub showed_token: bool,
    pub removed_token: bool,
    pub met_splice: bool,
}

impl Tally {
    /// An empty tally that knows what this one need not look for again.
    pub fn branch(&self) -> Self {
        Self { cases: 0, ..self.clone() }
    }

    pub fn absorb(&mut self, later: Self) {
        self.cases += later.cases;
        self.followed_token |= later.followed_token;
        self.showed_token |= later.showed_token;
        self.removed_token |= later.removed_token;
        self.met_splice |= later.met_splice;
        self.open = self.open.take().or(later.open);
        self.witness = self.witness.take().or(later.witness);
    }
}

/// The kinds of step that have been seen not to show in a run, each with its number of cases.
pub(super) type Cleared = BTreeMap<Kind, u64>;

pub(super) struct Trial<'a> {
    pub machine: &'a mut dyn Machine,
    pub run: &'a Run,
    pub setup: &'a Setup<'a>,
    pub depth: Depth,
    /// The events before this one were judged in a shorter history, so a law may pass over them.
    pub first_new: usize,
    pub cleared: &'a Cleared,
    /// The first law that needs it makes it.
    pub ledger: &'a OnceCell<Ledger>,
    pub tally: &'a mut Tally,
}

/// A trial of a subject whose states can be copied and compared.
pub(super) struct StateTrial<'a> {
    pub machine: &'a mut dyn Copyable,
    pub run: &'a Run,
    pub setup: &'a Setup<'a>,
    pub depth: Depth,
    pub tally: &'a mut Tally,
}

impl Trial<'_> {
    pub fn on_states(&mut self) -> Option<StateTrial<'_>> {
        let Self { run, setup, depth, .. } = *self;
        Some(StateTrial { machine: self.machine.copyable()?, run, setup, depth, tally: self.tally })
    }

    /// Counts the cases in which the shared twin has cleared steps of this kind. `false`: it has not cleared them.
    pub fn takes_cases_of(&mut self, kind: Kind) -> bool {
        self.cleared.get(&kind).inspect(|&cases| self.tally.cases += cases).is_some()
    }

    /// Whether two events read alike. `None`: one of them was not read, so there is no case.
    pub fn read_alike(&self, a: usize, b: usize) -> Option<bool> {
        Some(self.machine.equal_values(self.run.events[a].value?, self.run.events[b].value?))
    }
}
