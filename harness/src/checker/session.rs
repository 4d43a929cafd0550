//! One run: the searches in their order, then shrinking, then the report.

use std::cell::{Cell, OnceCell};
use std::ops::Deref;

use super::budgets::{self, Care};
use super::progress::Progress;
use super::request::{Known, Request};
use super::searched::{Refuted, Searched, any_has_failed, demand_unsurprised, surprises, until_upheld};
use super::settings::{Plan, Settings};
use crate::laws::{Evidence, Failure, FailureFilter, Found, Law, Nondeterminism, Setup, Surprises};
use crate::report::{Context, Counterexample, Entry, Report, UndoReport, Verdict, has_double_undo};
use crate::search::{
    Deadline, Exhaustive, Random, Reach, SHORT_OPS, Shard, StateChecks, Stop, Workers, determinism, unread_share,
};
use crate::subject::{Capabilities, ClockWatch, Delivery, Journals};
use crate::theorem::{TradeOff, undoable_trade_off};

/// About how far an exhaustive search gets by its budgets.
const SHORT_EXHAUSTIVE: usize = 4;

pub(super) struct Session<'a> {
    request: Request<'a>,
    pub setup: Setup<'a>,
    pub workers: Workers,
    pub progress: Cell<Progress>,
    /// A history in which a client's call has outlasted the whole hang limit.
    pub confirmed_hang: OnceCell<Found>,
}

impl<'a> Deref for Session<'a> {
    type Target = Request<'a>;

    fn deref(&self) -> &Request<'a> {
        &self.request
    }
}

impl<'a> Session<'a> {
    pub(super) fn new(request: Request<'a>, setup: Setup<'a>) -> Self {
        let workers = Workers::new(request.settings().threads, request.settings().progress);
        Self { request, setup, workers, progress: Cell::new(Progress::new()), confirmed_hang: OnceCell::new() }
    }

    /// Finds out which methods the subject has, and calls `body`. Without `journals` nobody notices a hang.
    pub(super) fn open<T>(
        request: Request<'_>,
        journals: Option<&Journals>,
        body: impl FnOnce(&Session<'_>) -> T,
    ) -> T {
        let capabilities = *request.known.capabilities.get_or_init(|| {
            let journal = journals.map(Journals::lend);
            Capabilities::of(request.subject, request.settings().replicas as u32, journal.as_deref())
        });
        let ignored = &request.settings().ignored;
        let unless_known = |setup: &Setup<'_>, law: Law, found: Found| ignored.unless_known(setup, law, found);
        let filter: Option<FailureFilter<'_>> = if ignored.is_empty() { None } else { Some(&unless_known) };
        body(&Session::new(request, Setup { filter, ..request.setup(capabilities, journals) }))
    }

    /// Another search of the same subject, under the same watchdog.
    fn search_with(&self, settings: Settings, default_laws: &[Law]) -> Report {
        let known = Known::new(self.subject, Plan(settings));
        Session::open(Request::new(self.subject, &known), self.setup.journals, |session| session.search(default_laws))
    }

    pub(super) fn search(&self, default_laws: &[Law]) -> Report {
        self.search_under(self.setup, &self.laws(default_laws))
    }

    /// A short search of the whole, to learn whether the laws can be exercised at all.
    pub(super) fn trial_run(&self, default_laws: &[Law]) -> Report {
        let settings =
            Settings { shard: None, exhaustive: Some(0), seed: Some(0), time: None, ..self.settings().clone() };
        let is_off = settings.max_ops == Some(0);
        self.search_with(Settings { histories: is_off.then_some(0), ..settings }, default_laws)
    }

    pub(super) fn survey(&self) -> Vec<Report> {
        let under = |&delivery: &Delivery| self.search_under(Setup { delivery, ..self.setup }, &[Law::Convergence]);
        Delivery::ALL.iter().map(under).collect()
    }

    pub(super) fn survey_undo(&self) -> UndoReport {
        let (capabilities, scope) = (self.setup.capabilities, self.setup.declared.undo_scope);
        let setup =
            Setup { capabilities: Capabilities { observed: !capabilities.copyable, ..capabilities }, ..self.setup };
        let report = self.search_under(setup, &UndoReport::laws(scope));
        let mut failing = UndoReport::judges_of_double_undo(scope).to_vec();
        failing.retain(|&law| report.counterexample(law).is_some());
        let doubled = (!failing.is_empty()).then(|| self.search_for_double_undo(failing));
        UndoReport { report, scope, doubled }
    }

    /// The smallest failure of a law need not be the one that a double undo causes.
    fn search_for_double_undo(&self, laws: Vec<Law>) -> Report {
        let mut settings = Settings { laws: Some(laws), seed: Some(self.seed), ..self.settings().clone() };
        settings.ignored.add(std::sync::Arc::new(|found| !has_double_undo(found)));
        self.search_with(settings, &[])
    }

    fn search_under(&self, setup: Setup<'_>, laws: &[Law]) -> Report {
        self.progress.set(Progress::new());
        until_upheld(setup.for_laws(laws), |setup| self.search_assuming(setup, laws))
    }

    fn search_assuming(&self, mut setup: Setup<'_>, laws: &[Law]) -> Result<Report, Refuted> {
        let settings = self.settings();
        self.note(|progress| progress.attempt_began = progress.began.elapsed());
        let mut exhaustive = self.exhaustive(&setup, laws, self.shard());
        let mut fit: Vec<Law> = laws.iter().copied().filter(|law| setup.unfit(law.to_owned()).is_none()).collect();
        // One of the proofs against Axiom 2 rests on Axiom 1, so that comes first, asked for or not.
        let wants_proof = fit.contains(&Law::Undoability) && setup.capabilities.copyable;
        fit.retain(|&law| law != Law::Undoability || !wants_proof);
        if wants_proof && !fit.contains(&Law::Commutativity) {
            fit.push(Law::Commutativity);
        }
        let share = if wants_proof { 0.75 } else { 0.95 };
        let mut searched = self.gather(&setup, &fit, &mut exhaustive, share)?;
        let nondeterminism = self.determinism(&setup)?;
        if wants_proof {
            let is_axiom_one = |one: &Searched| one.law == Law::Commutativity && one.is_upheld();
            setup.axiom_one = nondeterminism.is_none() && searched.iter().any(is_axiom_one);
            searched.extend(self.gather(&setup, &[Law::Undoability], &mut exhaustive, 0.2)?);
        }
        let mut report = self.conclude(&setup, laws, searched, &mut exhaustive)?;
        report.context.seed = Some(self.seed);
        report.context.rerun = self.rerun_variables();
        report.context.first_failure_after = self.clock().and(self.progress.get().first_failure_after);
        report.context.nondeterminism = nondeterminism;
        report.context.shard =
            settings.shard.filter(|&(_, count)| count > 1).map(|(index, count)| format!("{index}/{count}"));
        report.context.trade_off = trade_off(&setup, &report);
        if let Some(clock) = self.clock().filter(|_| self.is_test && !settings.skips_shrinking) {
            self.seek_other_bugs(&setup, &mut report, clock.after_a_failure());
        }
        Ok(report)
    }

    fn determinism(&self, setup: &Setup<'_>) -> Result<Option<Nondeterminism>, Refuted> {
        let settings = self.settings();
        let longest = match settings.histories {
            Some(0) => settings.exhaustive.unwrap_or(SHORT_EXHAUSTIVE),
            _ => settings.max_ops.unwrap_or(SHORT_OPS).min(SHORT_OPS),
        };
        let replays = if longest > 0 { budgets::determinism_replays(setup) } else { 0 };
        let deadline = Deadline::after(self.clock().map(|clock| clock.time / 10));
        let clock_watch = ClockWatch::start();
        let is_known = |failure: Failure| settings.ignored.is_known_bug_set_aside(&Counterexample(failure));
        let nondeterminism = determinism(setup, self.seed, longest, replays, deadline, &is_known);
        demand_unsurprised(setup, Surprises { read_clock: clock_watch.saw_a_reading(), ..Surprises::default() })?;
        Ok(nondeterminism)
    }

    pub(super) fn exhaustive(&self, setup: &Setup<'_>, laws: &[Law], shard: Shard) -> Exhaustive<'_> {
        Exhaustive::new(&self.workers, shard, StateChecks::of(laws, &setup.capabilities))
    }

    pub(super) fn reach(&self, setup: &Setup<'_>, law: Law) -> Reach {
        self.settings().exhaustive.map_or_else(
            || budgets::exhaustive(setup, law),
            |ops| Reach { ops, budget: None, deadline: Deadline::NEVER },
        )
    }

    /// `share` is the part of the time that these laws get, if the search is by the clock.
    fn gather(
        &self,
        setup: &Setup<'_>,
        laws: &[Law],
        exhaustive: &mut Exhaustive<'_>,
        share: f64,
    ) -> Result<Vec<Searched>, Refuted> {
        let mut searched: Vec<Searched> = laws.iter().copied().map(Searched::new).collect();
        match self.clock() {
            Some(clock) => {
                self.search_by_clock(setup, &mut searched, exhaustive, clock.share(share * self.time_left(clock)))
            }
            None => self.search_by_count(setup, &mut searched, exhaustive),
        }
        if self.settings().histories == Some(0) && !setup.capabilities.reading_matters {
            self.test_reading(setup, &mut searched);
        }
        demand_unsurprised(setup, surprises(&searched))?;
        Ok(searched)
    }

    /// The exhaustive search, and the random one for the laws that it has not settled.
    pub(super) fn search_by_count(
        &self,
        setup: &Setup<'_>,
        searched: &mut [Searched],
        exhaustive: &mut Exhaustive<'_>,
    ) {
        let count = |law: Law| self.settings().histories.unwrap_or_else(|| budgets::histories(setup, law));
        // One size of a live subject may cost more than all its random histories, and one failure is enough for a test.
        let begins_at_random = self.is_test && !setup.capabilities.copyable;
        if begins_at_random {
            self.sample(setup, searched, 0, count, Stop::NEVER);
            self.note_failure(searched);
        }
        let has_enough = any_has_failed(searched) && self.settings().exhaustive.is_none();
        if !has_enough && !surprises(searched).contradict(&setup.capabilities) {
            self.enumerate(setup, searched, exhaustive, |law, _| self.reach(setup, law));
        }
        if !begins_at_random && !surprises(searched).contradict(&setup.capabilities) {
            self.sample(setup, searched, 0, count, Stop::NEVER);
        }
        self.note_failure(searched);
    }

    /// `reach` is given the first law of a group, and the number of groups left.
    pub(super) fn enumerate(
        &self,
        setup: &Setup<'_>,
        searched: &mut [Searched],
        exhaustive: &mut Exhaustive<'_>,
        reach: impl Fn(Law, u32) -> Reach,
    ) {
        let laws: Vec<Law> =
            searched.iter().map(|one| one.law).filter(|_| self.settings().exhaustive != Some(0)).collect();
        let groups = groups(setup, &laws);
        for (index, group) in groups.iter().enumerate() {
            let mut evidence = vec![Evidence::default(); group.len()];
            exhaustive.search(setup, group, reach(group[0], (groups.len() - index) as u32), &mut evidence);
            for (law, mut evidence) in group.iter().zip(evidence) {
                let Some(one) = searched.iter_mut().find(|one| one.law == *law) else { continue };
                evidence.absorb(std::mem::take(&mut one.evidence));
                one.evidence = evidence;
            }
        }
    }

    /// The random histories from `first` up to each law's `end`, for the laws that are still open.
    pub(super) fn sample(
        &self,
        setup: &Setup<'_>,
        searched: &mut [Searched],
        first: u64,
        end: impl Fn(Law) -> u64,
        stop: Stop,
    ) {
        let end_of = |one: &Searched| if one.is_settled() || one.random_failure.is_some() { 0 } else { end(one.law) };
        let ends: Vec<(Law, u64)> = searched.iter().map(|one| (one.law, end_of(one))).collect();
        let random = Random { max_ops: self.settings().max_ops, stop, ..self.random(setup) };
        for (one, evidence) in searched.iter_mut().zip(random.search(first, &ends)) {
            one.add_random(evidence);
        }
    }

    fn random<'s>(&'s self, setup: &'s Setup<'s>) -> Random<'s> {
        Random {
            setup,
            workers: &self.workers,
            shard: self.shard(),
            seed: self.seed,
            max_ops: None,
            stop: Stop::NEVER,
            unread_share: unread_share(setup),
        }
    }

    /// The exhaustive search reads after every step. Where no random history tests that this changes nothing, these do.
    fn test_reading(&self, setup: &Setup<'_>, searched: &mut [Searched]) {
        let max_ops = self.settings().exhaustive.unwrap_or(SHORT_EXHAUSTIVE);
        let is_claimed = |one: &&mut Searched| !one.law.is_from_paper() && one.evidence.enumerated_histories > 0;
        let mut claimed: Vec<&mut Searched> = searched.iter_mut().filter(is_claimed).collect();
        let ends: Vec<(Law, u64)> = claimed.iter().map(|one| (one.law, budgets::reading_tests(setup))).collect();
        let setup = Setup { filter: None, ..*setup };
        let deadline = Deadline::after(self.clock().map(|clock| clock.time / 10));
        let random =
            Random { max_ops: Some(max_ops), unread_share: 100, stop: Stop::at(deadline), ..self.random(&setup) };
        for (one, evidence) in claimed.iter_mut().zip(random.search(0, &ends)) {
            one.evidence.surprises.add(evidence.surprises);
        }
    }

    pub(super) fn conclude(
        &self,
        setup: &Setup<'_>,
        laws: &[Law],
        mut searched: Vec<Searched>,
        exhaustive: &mut Exhaustive<'_>,
    ) -> Result<Report, Refuted> {
        let (mut entries, has_tokens) = (Vec::new(), surprises(&searched).took_token);
        for &law in laws {
            let mut entry =
                Entry { law, unfit: setup.unfit(law.to_owned()), evidence: Evidence::default(), counterexample: None };
            if let Some(place) = searched.iter().position(|one| one.law == law) {
                let mut one = searched.swap_remove(place);
                entry.counterexample = self.smallest(setup, &mut one, exhaustive, self.care_for(law, &entries))?;
                entry.evidence = one.evidence;
                if entry.counterexample.is_none() {
                    // The search may only have assumed that there are tokens.
                    entry.unfit =
                        Setup { capabilities: Capabilities { tokens: has_tokens, ..setup.capabilities }, ..*setup }
                            .unfit(law);
                }
            }
            entries.push(entry);
        }
        Ok(self.report(setup, entries))
    }

    /// A test shows one failure in full: the first that is no known bug, or that of a side step which it has.
    fn care_for(&self, law: Law, earlier: &[Entry]) -> Care {
        let mut failures = earlier.iter().filter_map(|entry| entry.counterexample.as_ref());
        match failures.find(|found| self.settings().ignored.known_bug(found).is_none()) {
            Some(first) if self.is_test && !first.may_come_of(law) => Care::Brief,
            _ => Care::Full,
        }
    }

    pub(super) fn report(&self, setup: &Setup<'_>, mut entries: Vec<Entry>) -> Report {
        for found in entries.iter_mut().filter_map(|entry| entry.counterexample.as_mut()) {
            found.0.known_bug = self.settings().ignored.known_bug(found);
        }
        let context = Context {
            subject: self.name().to_owned(),
            by_value: !setup.capabilities.copyable,
            network: setup.declared.network,
            reads_clock: setup.capabilities.clock,
            reading_matters: setup.capabilities.reading_matters,
            cannot_have: setup.declared.cannot_have,
            language: setup.declared.language,
            delivery: setup.delivery,
            replicas: setup.replicas,
            seed: None,
            rerun: String::new(),
            first_failure_after: None,
            shard: None,
            nondeterminism: None,
            trade_off: None,
        };
        Report { context, entries, bugs: Vec::new() }
    }
}

/// The laws that share an exhaustive search. Each of the paper's costs far more than a history does, and
/// so goes alone; and those that confluence can prove get further than the rest.
fn groups(setup: &Setup<'_>, laws: &[Law]) -> Vec<Vec<Law>> {
    let (paper, of_histories): (Vec<Law>, Vec<Law>) = laws.iter().partition(|law| law.is_from_paper());
    let is_provable = |law: &Law| setup.capabilities.copyable && law.definition().provable.is_some();
    let (provable, rest): (Vec<Law>, Vec<Law>) = of_histories.into_iter().partition(is_provable);
    let groups = [provable, rest].into_iter().chain(paper.into_iter().map(|law| vec![law]));
    groups.filter(|group| !group.is_empty()).collect()
}

fn trade_off(setup: &Setup<'_>, report: &Report) -> Option<TradeOff> {
    match report.counterexample(Law::Undoability) {
        Some(found) => (!found.0.finding.anomaly.is_panic()).then_some(TradeOff::SomeOpHasNoUndo),
        None if report.verdict(Law::Undoability) == Verdict::Holds => undoable_trade_off(setup),
        None => None,
    }
}
