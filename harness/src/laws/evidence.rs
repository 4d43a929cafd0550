//! What the searches hand to the report.

use super::{Finding, Law, Tally};
use crate::history::{Bounds, Exercised, History, Story, World};
use crate::subject::{Capabilities, Delivery, Language};

/// Every history of up to this many ops, within these bounds, was checked and none failed.
#[derive(Clone, Debug)]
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

/// What a search saw the subject do that its shortcuts may have assumed it never does.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Surprises {
    pub read_clock: bool,
    pub took_token: bool,
    /// It answered otherwise when it was read less often.
    pub reading_mattered: bool,
}

impl Surprises {
    pub fn add(&mut self, other: Self) {
        self.read_clock |= other.read_clock;
        self.took_token |= other.took_token;
        self.reading_mattered |= other.reading_mattered;
    }

    /// Whether `hooks` says otherwise, so that what was searched under it proves nothing.
    pub fn contradict(self, capabilities: &Capabilities) -> bool {
        (self.read_clock && !capabilities.clock)
            || (self.took_token && !capabilities.tokens)
            || (self.reading_mattered && !capabilities.reading_matters)
    }

    pub fn added_to(self, capabilities: Capabilities) -> Capabilities {
        Capabilities {
            clock: capabilities.clock | self.read_clock,
            tokens: capabilities.tokens | self.took_token,
            reading_matters: capabilities.reading_matters | self.reading_mattered,
            ..capabilities
        }
    }
}

/// What was searched for one law.
#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence {
    pub tally: Tally,
    pub random_histories: u64,
    /// One above the highest number among those.
    pub next_history: u64,
    pub enumerated_histories: u64,
    /// With every kind of step that the subject offers.
    pub complete: Option<Complete>,
    /// With no side steps but those that the law is about, which may reach further.
    pub complete_alone: Option<Complete>,
    /// Some draws were too wide to walk.
    pub sampled: bool,
    pub surprises: Surprises,
    pub exercised: Exercised,
    pub made_ops: bool,
    pub value_changed: bool,
    /// An op that its own author refused, and why.
    pub refused_edit: Option<(String, String)>,
    /// How many failing histories were known failures.
    pub set_aside: u64,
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
        self.next_history = self.next_history.max(later.next_history);
        self.enumerated_histories += later.enumerated_histories;
        self.set_aside += later.set_aside;
        self.sampled |= later.sampled;
        self.surprises.add(later.surprises);
        self.exercised.add(&later.exercised);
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
    /// The same among histories with no side steps but the law's own, which is what snapshots say.
    pub smallest_alone: Option<Bounds>,
    /// It failed in this many replays of this many, which was not all.
    pub recurrence: Option<(u32, u32)>,
    /// Some of its draws came from the user's own generators.
    pub sampled: bool,
    /// The bug of the subject's library that it matches.
    pub known_bug: Option<String>,
    /// Shrinking ended before it had tried all that it would.
    pub is_cut_short: bool,
    pub language: Language,
}

/// A subject that answered differently when one history was played twice.
#[derive(Clone, Debug)]
pub(crate) struct Nondeterminism {
    pub differed: u32,
    pub replayed: u32,
    /// What differed, then the two answers.
    pub example: (&'static str, String, String),
    /// It answered the same until its clones took steps of their own.
    pub is_shared_by_clones: bool,
}
