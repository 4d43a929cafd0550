//! What the searches hand to the report.

use super::{Finding, Law, Tally};
use crate::history::{Extras, History, Story};
use crate::subject::Delivery;

/// What was searched for one law.
#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence {
    pub tally: Tally,
    pub random_histories: u64,
    pub enumerated_histories: u64,
    /// Every history of up to this many ops was checked, and none failed.
    pub complete: Option<usize>,
    /// Where that needs a bound on steps other than ops.
    pub extras: Extras,
    /// Some draws were too wide to walk.
    pub sampled: bool,
    pub made_ops: bool,
    /// An op that its own author refused, and why.
    pub refused_edit: Option<(String, String)>,
    /// The failing history that a search found.
    pub failure: Option<(History, Box<Finding>)>,
}

impl Evidence {
    /// Empty, but it knows what this one need not look for again.
    pub fn branch(&self) -> Self {
        Self { tally: self.tally.branch(), ..Self::default() }
    }

    /// Adds a later part of the same search, and keeps the smaller failure.
    pub fn absorb(&mut self, later: Self) {
        self.tally.absorb(later.tally);
        self.random_histories += later.random_histories;
        self.enumerated_histories += later.enumerated_histories;
        self.sampled |= later.sampled;
        self.made_ops |= later.made_ops;
        self.refused_edit = self.refused_edit.take().or(later.refused_edit);
        self.failure = self.failure.take().into_iter().chain(later.failure).min_by_key(|(history, _)| history.rank());
    }
}

/// A failing history, replayed and told.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub law: Law,
    pub delivery: Delivery,
    pub live: bool,
    pub history: History,
    pub finding: Box<Finding>,
    pub story: Story,
    /// No history of fewer ops fails, among those with no more than these other steps.
    pub smallest: Option<Extras>,
    /// It failed in this many replays of this many, which was not all.
    pub recurrence: Option<(u32, u32)>,
    /// Some of its draws came from the user's own generators.
    pub sampled: bool,
}

/// A subject that answered differently when one history was played twice.
#[derive(Clone, Debug)]
pub(crate) struct Unsteady {
    pub differed: u32,
    pub replayed: u32,
    /// What differed, then the two answers.
    pub example: (&'static str, String, String),
}
