//! What a call of a checker is asked to do, before anything of the subject has run.

use std::sync::OnceLock;

use super::clock::Clock;
use super::settings::{Plan, Settings};

use crate::laws::{Law, Setup};
use crate::search::Shard;
use crate::subject::{Capabilities, Journals, Method, Position, Sealed};

/// What stays the same from one call of a checker to the next.
pub(super) struct Known {
    plan: Plan,
    name: String,
    pub capabilities: OnceLock<Capabilities>,
    pub axiom_one: OnceLock<bool>,
    printing: OnceLock<bool>,
}

impl Known {
    pub fn new(subject: &dyn Sealed, mut plan: Plan) -> Self {
        if subject.declared().network.is_some() {
            plan.0.exhaustive = Some(0);
        }
        let name = plan.0.subject_name(subject);
        Self { plan, name, capabilities: OnceLock::new(), axiom_one: OnceLock::new(), printing: OnceLock::new() }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub subject: &'a dyn Sealed,
    pub known: &'a Known,
    pub seed: u64,
    /// It is a `check`, which goes by the clock unless it is told otherwise.
    pub is_test: bool,
    /// Where the last run of this check died.
    pub resumes: Option<Position>,
}

impl<'a> Request<'a> {
    pub fn new(subject: &'a dyn Sealed, known: &'a Known) -> Self {
        // Short enough to type.
        let seed = known.plan.0.seed.unwrap_or_else(|| fastrand::Rng::new().u32(..).into());
        Self { subject, known, seed, is_test: false, resumes: None }
    }

    pub fn settings(&self) -> &'a Settings {
        &self.known.plan.0
    }

    pub fn shard(&self) -> Shard {
        self.known.plan.shard()
    }

    pub fn name(&self) -> &'a str {
        &self.known.name
    }

    pub fn laws(&self, default: &[Law]) -> Vec<Law> {
        self.known.plan.laws(default)
    }

    /// `None`: the budgets are counts.
    pub fn clock(&self) -> Option<Clock> {
        let settings = self.settings();
        let has_count = settings.histories.is_some() || settings.exhaustive.is_some_and(|ops| ops > 0);
        let is_plain_test = self.is_test && settings.seed.is_none() && settings.shard.is_none() && !has_count;
        match settings.time {
            Some(time) => Some(Clock::exactly(time)),
            None => is_plain_test.then(|| Clock::by_default(settings.time_limit)),
        }
    }

    /// The variables beside the seed with which any machine comes to `position`.
    pub fn variables_for(&self, position: Position) -> String {
        self.clock().map(|_| position.variables()).unwrap_or_default()
    }

    pub fn setup(&self, capabilities: Capabilities, journals: Option<&'a Journals>) -> Setup<'a> {
        let declared = self.subject.declared();
        let asks = |law: Law| self.settings().laws.as_ref().is_none_or(|laws| laws.contains(&law));
        Setup {
            subject: self.subject,
            declared,
            capabilities,
            delivery: self.settings().delivery.unwrap_or(declared.delivery),
            replicas: self.settings().replicas as u32,
            axiom_one: false,
            has_full_limits: false,
            asks_invariant: capabilities.has(Method::Invariant) && asks(Law::Invariant),
            asks_quiescence: asks(Law::Quiescence),
            printing: &self.known.printing,
            filter: None,
            journals,
            takes_shortcuts: journals.is_none_or(|journals| !journals.outlive_the_process()),
        }
    }
}
