//! A subject whose optional methods are known, and the searches that a checker offers for it.

use super::request::{Plan, Request};
use super::search::search;
use super::settings::Settings;
use crate::isolation::{explain_and_exit, watch};
use crate::laws::{Law, Setup};
use crate::report::{Report, UndoReport, Verdict, has_double_undo};
use crate::search::Scenario;
use crate::subject::{Capabilities, Delivery, Journal, Journals, apart_from_any_runtime};
use crate::theorem::{TradeOff, undoable_trade_off};

#[derive(Clone, Copy)]
pub(super) struct Session<'a> {
    pub request: Request<'a>,
    pub setup: Setup<'a>,
}

/// Opens a session with a watchdog, which ends the process if a call of the subject does not return.
pub(super) fn watched<T: Send>(
    request: Request<'_>,
    journals: Option<Journals>,
    body: impl FnOnce(Session<'_>) -> T + Send,
) -> T {
    let journals = journals.unwrap_or_else(|| Journals::in_memory(request.seed));
    let limit = request.settings().hang_limit;
    let on_hang = |journal: &_| {
        let known = request.plan.capabilities.get().copied();
        let setup = request.setup(known.unwrap_or_else(|| Capabilities::none(request.subject)), None);
        let (laws, search_again) = (request.laws(Law::EXPECTED), |setup: Setup<'_>| {
            search(request, setup, &request.laws(Law::EXPECTED), None)
        });
        explain_and_exit(request.name(), &setup, laws[0], limit, (journal, journals.position()), &search_again)
    };
    watch(&journals, limit, &on_hang, || apart_from_any_runtime(|| body(Session::open(request, Some(&journals)))))
}

impl<'a> Session<'a> {
    /// Finds out which methods the subject has. Without `journals` nobody notices a hang.
    pub fn open(request: Request<'a>, journals: Option<&'a Journals>) -> Self {
        let capabilities = *request.plan.capabilities.get_or_init(|| {
            let journal = journals.map(Journals::lend);
            let probe = || Capabilities::of(request.subject, request.settings().replicas as u32, journal.as_ref());
            Journal::watching(journal.as_deref(), probe)
        });
        Self { request, setup: request.setup(capabilities, journals) }
    }

    /// Searches, or plays an engine's scenario.
    pub fn search(self, default_laws: &[Law], scenario: Option<&Scenario>) -> Report {
        let laws = self.request.laws(default_laws);
        let mut setup = self.setup_for(&laws);
        let mut report = search(self.request, setup, &laws, scenario);
        if setup.axiom_one && report.verdict(Law::Commutativity) == Verdict::Fails {
            setup.axiom_one = false;
            report = search(self.request, setup, &laws, scenario);
        }
        report.context.trade_off = match report.counterexample(Law::Undoability) {
            _ if scenario.is_some() => None,
            Some(found) => (!found.0.finding.anomaly.is_panic()).then_some(TradeOff::SomeOpHasNoUndo),
            None if report.verdict(Law::Undoability) == Verdict::Holds => undoable_trade_off(&setup),
            None => None,
        };
        report
    }

    /// Another search of the same subject, under the same watchdog.
    fn search_with(self, settings: Settings, default_laws: &[Law]) -> Report {
        let plan = Plan::new(self.request.subject, settings);
        plan.capabilities.get_or_init(|| self.setup.capabilities);
        Session::open(Request::new(self.request.subject, &plan, false), self.setup.journals).search(default_laws, None)
    }

    /// A search of the whole by the usual counts, for a question of the harness's own.
    fn usual_settings(self) -> Settings {
        Settings {
            shard: None,
            seed: Some(0),
            time: None,
            histories: None,
            first_history: 0,
            ..self.request.settings().clone()
        }
    }

    /// One of the proofs against Axiom 2 rests on Axiom 1, so that is checked first, asked for or not.
    pub fn setup_for(self, laws: &[Law]) -> Setup<'a> {
        let holds = || {
            let settings = Settings { laws: None, exhaustive: None, skips_shrinking: true, ..self.usual_settings() };
            self.search_with(settings, &[Law::Commutativity]).verdict(Law::Commutativity) == Verdict::Holds
        };
        let wants_proof = laws.contains(&Law::Undoability) && self.setup.capabilities.copyable;
        Setup { axiom_one: wants_proof && *self.request.plan.axiom_one.get_or_init(holds), ..self.setup.for_laws(laws) }
    }

    /// Shows whether the laws can be exercised at all.
    pub fn trial_run(self, default_laws: &[Law]) -> Report {
        let histories = self.request.settings().max_ops.filter(|&ops| ops == 0).map(|_| 0);
        self.search_with(Settings { exhaustive: Some(0), histories, ..self.usual_settings() }, default_laws)
    }

    pub fn survey(self) -> Vec<Report> {
        let under = |&delivery| search(self.request, Setup { delivery, ..self.setup }, &[Law::Convergence], None);
        Delivery::ALL.iter().map(under).collect()
    }

    pub fn survey_undo(mut self) -> UndoReport {
        let scope = self.setup.declared.undo_scope;
        let settings = || Settings { laws: None, seed: Some(self.request.seed), ..self.request.settings().clone() };
        self.setup.capabilities.observed = !self.setup.capabilities.copyable;
        let report = self.search_with(settings(), &UndoReport::laws(scope));
        let mut failing = UndoReport::judges_of_double_undo(scope).to_vec();
        failing.retain(|&law| report.counterexample(law).is_some());
        // The smallest failure of a law need not be the one that a double undo causes.
        let mut settings = settings();
        settings.known.add(|found| !has_double_undo(found));
        UndoReport { doubled: (!failing.is_empty()).then(|| self.search_with(settings, &failing)), report, scope }
    }
}
