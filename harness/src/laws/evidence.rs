//! What the searches hand to the report.

use std::collections::BTreeMap;

use super::{Census, Finding, Law, Tally};
use crate::history::{Bounds, Exercised, History, Story, World};
use crate::subject::{Delivery, Language, Surprises};

/// Every history of up to this many ops, within these bounds, was checked and none failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Complete {
    pub ops: usize,
    pub bounds: Bounds,
}

/// A failing history as a search met it.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub history: History,
    pub finding: Box<Finding>,
    /// The exhaustive search met it, so it is the first of its size.
    pub is_enumerated: bool,
}

/// The failures that were known, and so were not reported.
#[derive(Clone, Debug, Default)]
pub(crate) struct SetAside {
    /// By the user's `ignore`.
    pub ignored: u64,
    /// For each known bug of the subject's library, how many matched it.
    pub known_bugs: BTreeMap<String, u64>,
}

impl SetAside {
    pub fn total(&self) -> u64 {
        self.ignored + self.known_bugs.values().sum::<u64>()
    }

    pub fn add(&mut self, more: Self) {
        self.ignored += more.ignored;
        more.known_bugs.into_iter().for_each(|(bug, count)| *self.known_bugs.entry(bug).or_default() += count);
    }
}

/// What was searched for one law.
#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence {
    pub tally: Tally,
    pub random_histories: u64,
    pub enumerated_histories: u64,
    /// With every kind of step that the subject offers.
    pub complete: Option<Complete>,
    /// With no side steps but those that the law is about, which may reach further.
    pub complete_alone: Option<Complete>,
    /// Some draws were too wide to walk.
    pub sampled: bool,
    pub surprises: Surprises,
    pub exercised: Exercised,
    /// A history is counted with the first law that judged it.
    pub census: Census,
    pub made_ops: bool,
    pub value_changed: bool,
    /// An op that its own author refused, and why.
    pub refused_edit: Option<(String, String)>,
    pub set_aside: SetAside,
    pub failure: Option<Found>,
}

impl Evidence {
    /// Empty, but it knows what this one need not look for again.
    pub fn branch(&self) -> Self {
        Self { tally: self.tally.branch(), value_changed: self.value_changed, ..Self::default() }
    }

    /// Adds a later part of the same search, and keeps the smaller failure.
    pub fn absorb(&mut self, later: Self) {
        self.tally.absorb(later.tally);
        self.random_histories += later.random_histories;
        self.enumerated_histories += later.enumerated_histories;
        self.set_aside.add(later.set_aside);
        self.sampled |= later.sampled;
        self.surprises.add(later.surprises);
        self.exercised.add(&later.exercised);
        self.census.add(&later.census);
        self.made_ops |= later.made_ops;
        self.value_changed |= later.value_changed;
        self.refused_edit = self.refused_edit.take().or(later.refused_edit);
        if let Some(found) = later.failure {
            self.keep_smaller(found);
        }
    }

    pub fn keep_smaller(&mut self, found: Found) {
        if self.failure.as_ref().is_none_or(|best| found.history.rank() < best.history.rank()) {
            self.failure = Some(found);
        }
    }

    /// Whether nothing smaller than a failure of `ops` ops is left to find.
    pub fn covers_all_below(&self, ops: usize) -> bool {
        ops == 0 || self.complete.as_ref().is_some_and(|complete| complete.ops + 1 >= ops)
    }
}

/// A failing history, replayed and told.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub law: Law,
    pub world: &'static dyn World,
    pub delivery: Delivery,
    /// The subject's states could only be compared by what they read.
    pub by_value: bool,
    pub history: History,
    pub finding: Box<Finding>,
    pub story: Story,
    /// No history of fewer ops fails, within these bounds.
    pub smallest: Option<Bounds>,
    /// The history failed in this many replays of this many, which was not all.
    pub recurrence: Option<(u32, u32)>,
    /// The subject was seen to answer differently on replay, of this history or another.
    pub nondeterminism: Option<Nondeterminism>,
    /// Some of its draws came from the user's own generators.
    pub sampled: bool,
    /// The bug of the subject's library that it matches.
    pub known_bug: Option<String>,
    /// Shrinking ended before it had tried all that it would.
    pub is_cut_short: bool,
    pub language: Language,
}

impl Failure {
    pub fn is_deterministic(&self) -> bool {
        self.recurrence.is_none() && self.nondeterminism.is_none()
    }

    /// What is read at the marked steps, of the history and then of its twin.
    pub fn marked_values(&self) -> impl Iterator<Item = &str> {
        let rows = std::iter::once(&self.story).chain(&self.finding.twin).flat_map(|story| &story.rows);
        rows.filter(|row| row.marked).filter_map(|row| row.value())
    }
}

/// A subject that answered differently when one history was played twice.
#[derive(Clone, Debug)]
pub(crate) struct Nondeterminism {
    pub differed: u32,
    pub replayed: u32,
    /// What differed, then the two answers.
    pub example: (&'static str, String, String),
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Unknown,
    /// The subject answered the same until its clones took steps of their own.
    SharedByClones,
    /// A history that passed at first fails ever since others have been played.
    LeftOver,
}
