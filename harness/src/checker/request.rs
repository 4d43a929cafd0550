//! What a call of a checker is asked to do, before anything of the subject has run.

use std::sync::OnceLock;

use super::limit::Clock;
use super::settings::Settings;
use crate::history::World;
use crate::laws::{Law, Setup};
use crate::report::{Context, Counterexample, Entry, Report, warn};
use crate::search::{Deadline, Random, Shard, Workers, unread_share};
use crate::subject::{Capabilities, Journals, Method, Sealed};

/// What stays the same from one call of a checker to the next.
pub(super) struct Plan {
    /// The settings have been checked, and overridden by the variables.
    settings: Settings,
    name: String,
    pub capabilities: OnceLock<Capabilities>,
    pub axiom_one: OnceLock<bool>,
    printing: OnceLock<bool>,
}

impl Plan {
    pub fn new(subject: &dyn Sealed, mut settings: Settings) -> Self {
        if !<dyn World>::of(&subject.declared()).can_rewind() {
            settings.exhaustive = Some(0);
        }
        let name = settings.subject_name(subject);
        Self { settings, name, capabilities: OnceLock::new(), axiom_one: OnceLock::new(), printing: OnceLock::new() }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub subject: &'a dyn Sealed,
    pub plan: &'a Plan,
    pub seed: u64,
    /// The call is a `check`, which looks for several bugs, and goes by the clock unless it is told otherwise.
    pub is_test: bool,
}

impl<'a> Request<'a> {
    pub fn new(subject: &'a dyn Sealed, plan: &'a Plan, is_test: bool) -> Self {
        // Short enough to type.
        let seed = plan.settings.seed.unwrap_or_else(|| fastrand::Rng::new().u32(..).into());
        Self { subject, plan, seed, is_test }
    }

    pub fn settings(self) -> &'a Settings {
        &self.plan.settings
    }

    /// Parts are numbered from 1 or from 0, so part n is part 0.
    pub fn shard(self) -> Shard {
        self.settings().shard.map_or(Shard::WHOLE, |(index, count)| Shard { index: index % count, count })
    }

    pub fn name(self) -> &'a str {
        &self.plan.name
    }

    /// Tells the user of something that does not fail the test.
    pub fn warn(self, message: &str) {
        self.settings().on_warning.unwrap_or(warn)(message);
    }

    /// The laws that were asked for, or else `default`, in the order of reports.
    pub fn laws(self, default: &[Law]) -> Vec<Law> {
        let wanted = self.settings().laws.as_deref().unwrap_or(default);
        Law::ALL.iter().copied().filter(|law| wanted.contains(law)).collect()
    }

    /// A clock that starts now. `None`: the budgets are counts.
    pub fn clock(self) -> Option<Clock> {
        let settings = self.settings();
        let has_count = settings.histories.is_some() || settings.exhaustive.is_some_and(|ops| ops > 0);
        let is_plain_test = self.is_test && settings.seed.is_none() && settings.shard.is_none() && !has_count;
        settings.time.map(Clock::exactly).or(is_plain_test.then(|| Clock::by_default(settings.time_limit)))
    }

    pub fn setup(self, capabilities: Capabilities, journals: Option<&'a Journals>) -> Setup<'a> {
        let (declared, settings) = (self.subject.declared(), self.settings());
        let asks = |law: Law| settings.laws.as_ref().is_none_or(|laws| laws.contains(&law));
        Setup {
            subject: self.subject,
            declared,
            capabilities,
            delivery: settings.delivery.unwrap_or(declared.delivery),
            replicas: settings.replicas as u32,
            axiom_one: false,
            has_full_limits: false,
            asks_invariant: capabilities.has(Method::Invariant) && asks(Law::Invariant),
            asks_quiescence: asks(Law::Quiescence),
            printing: &self.plan.printing,
            filter: (!settings.known.is_empty()).then_some(&settings.known),
            journals,
            takes_shortcuts: journals.is_none_or(|journals| !journals.outlive_the_process()),
        }
    }

    pub fn random(
        self,
        setup: &'a Setup<'a>,
        workers: &'a Workers,
        deadline: &'a (dyn Fn(u64) -> Deadline + Sync),
    ) -> Random<'a> {
        let (shard, max_ops, unread_share) = (self.shard(), self.settings().max_ops, unread_share(setup));
        Random { setup, workers, shard, seed: self.seed, max_ops, unread_share, deadline }
    }

    /// A report of bugs that no search found. The first must lead.
    pub fn report_of(self, setup: &Setup<'_>, bugs: Vec<Counterexample>) -> Report {
        let entry = Entry { law: bugs[0].law(), unfit: None, evidence: Default::default(), counterexample: None };
        Report::new(Context::of(self.name(), setup), vec![entry], bugs)
    }
}
