//! What a call of a checker is asked to do, before anything of the subject has run.

use std::sync::OnceLock;
use std::time::Duration;

use super::session::Session;
use super::settings::{Plan, Settings};
use super::timed::Clock;
use super::watchdog;
use crate::laws::{Found, Law, Setup, Sieve};
use crate::search::Shard;
use crate::subject::{Hooks, Journals, Method, Sealed};

/// What stays the same from one call of a checker to the next.
pub(super) struct Known {
    plan: Plan,
    name: String,
    pub hooks: OnceLock<Hooks>,
    pub axiom_one: OnceLock<bool>,
    printing: OnceLock<bool>,
}

impl Known {
    pub fn new(subject: &dyn Sealed, plan: Plan) -> Self {
        let name = plan.0.subject_name(subject);
        Self { plan, name, hooks: OnceLock::new(), axiom_one: OnceLock::new(), printing: OnceLock::new() }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Order<'a> {
    pub subject: &'a dyn Sealed,
    pub known: &'a Known,
    pub seed: u64,
    /// It is a `check`, which goes by the clock unless it is told otherwise.
    pub is_test: bool,
}

impl<'a> Order<'a> {
    pub fn new(subject: &'a dyn Sealed, known: &'a Known) -> Self {
        // Short enough to type.
        let seed = known.plan.0.seed.unwrap_or_else(|| fastrand::Rng::new().u64(..1 << 32));
        Self { subject, known, seed, is_test: false }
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
            Some(time) => Some(Clock { time, if_slow: time }),
            None => is_plain_test.then_some(Clock { time: Duration::from_secs(3), if_slow: Duration::from_secs(9) }),
        }
    }

    pub fn setup(&self, hooks: Hooks, journals: Option<&'a Journals>) -> Setup<'a> {
        let declared = self.subject.declared();
        Setup {
            subject: self.subject,
            declared,
            hooks,
            delivery: self.settings().delivery.unwrap_or(declared.delivery),
            replicas: self.settings().replicas as u32,
            axiom_one: false,
            is_patient: false,
            asks_invariant: hooks.has(Method::Invariant)
                && self.settings().laws.as_ref().is_none_or(|laws| laws.contains(&Law::Invariant)),
            printing: &self.known.printing,
            sieve: None,
            journals,
            takes_shortcuts: journals.is_none_or(|journals| !journals.outlive_the_process()),
        }
    }

    /// With a watchdog, which ends the process if a call of the subject does not return.
    pub fn watched<T>(self, body: impl FnOnce(&Session<'_>) -> T) -> T {
        let journals = Journals::in_memory();
        let on_hang = |journal: &_| watchdog::explain_and_exit(self, journal);
        watchdog::watch(&journals, self.settings().hang_limit, &on_hang, || self.in_session(Some(&journals), body))
    }

    /// For an engine's scenario, which is over too soon for a thread to be worth it. Engines have timeouts of their own.
    pub fn unwatched<T>(self, body: impl FnOnce(&Session<'_>) -> T) -> T {
        self.in_session(None, body)
    }

    pub fn in_session<T>(self, journals: Option<&Journals>, body: impl FnOnce(&Session<'_>) -> T) -> T {
        let hooks = *self.known.hooks.get_or_init(|| {
            let journal = journals.map(Journals::lend);
            Hooks::of(self.subject, self.settings().replicas as u32, journal.as_deref())
        });
        let ignored = &self.settings().ignored;
        let sift = |setup: &Setup<'_>, law: Law, found: Found| ignored.sift(setup, law, found);
        let sieve: Option<Sieve<'_>> = if ignored.is_empty() { None } else { Some(&sift) };
        body(&Session::new(self, Setup { sieve, ..Order { ..self }.setup(hooks, journals) }))
    }
}
