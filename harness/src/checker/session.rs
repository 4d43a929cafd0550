//! One run: the searches in their order, then shrinking, then the report.

use std::sync::OnceLock;

use super::budgets;
use super::settings::{Plan, Settings};
use crate::corpus::{FileError, Saved};
use crate::laws::{Evidence, Found, Judge, Law, Setup};
use crate::report::{Context, Counterexample, Entry, Report, Verdict};
use crate::search::{Exhaustive, Random, Reach, Scenario, Shard, Workers, confirm, steadiness};
use crate::subject::{Delivery, Hooks, Sealed};
use crate::theorem::{TradeOff, undoable_trade_off};

/// What stays the same from one run of a checker to the next.
pub(super) struct Known {
    plan: Plan,
    name: String,
    hooks: Hooks,
    axiom_one: OnceLock<bool>,
    printing: OnceLock<bool>,
}

impl Known {
    pub fn new(subject: &dyn Sealed, plan: Plan) -> Self {
        let (name, hooks) = (plan.0.subject_name(subject), Hooks::of(subject, plan.0.replicas as u32));
        Self { plan, name, hooks, axiom_one: OnceLock::new(), printing: OnceLock::new() }
    }
}

pub(crate) struct Session<'a> {
    known: &'a Known,
    pub(super) setup: Setup<'a>,
    pub(super) workers: Workers,
    pub(super) seed: u64,
}

/// What the two searches have for one law.
pub(super) struct Searched {
    pub law: Law,
    /// Its failure is the exhaustive search's.
    pub evidence: Evidence,
    pub random_failure: Option<Found>,
}

impl Searched {
    fn is_upheld(&self) -> bool {
        self.evidence.failure.is_none() && self.random_failure.is_none() && self.evidence.tally.cases > 0
    }

    /// Whether the exhaustive search has left no smaller failure for the random one to find.
    pub fn is_settled(&self) -> bool {
        self.evidence.failure.as_ref().is_some_and(|found| self.evidence.covers_all_below(found.history.op_count()))
    }

    pub fn add_random(&mut self, mut random: Evidence) {
        self.random_failure = self.random_failure.take().or(random.failure.take());
        self.evidence.absorb(random);
    }
}

impl<'a> Session<'a> {
    pub(super) fn new(subject: &'a dyn Sealed, known: &'a Known) -> Self {
        let (settings, declared) = (&known.plan.0, subject.declared());
        let setup = Setup {
            subject,
            declared,
            hooks: known.hooks,
            delivery: settings.delivery.unwrap_or(declared.delivery),
            replicas: settings.replicas as u32,
            axiom_one: false,
            printing: &known.printing,
        };
        // Short enough to type.
        let seed = settings.seed.unwrap_or_else(|| fastrand::Rng::new().u64(..1 << 32));
        Self { known, setup, workers: Workers::new(settings.threads, settings.progress), seed }
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.known.plan.0
    }

    pub(super) fn shard(&self) -> Shard {
        self.known.plan.shard()
    }

    pub(super) fn name(&self) -> &str {
        &self.known.name
    }

    pub(super) fn laws(&self, default: &[Law]) -> Vec<Law> {
        self.known.plan.laws(default)
    }

    pub(super) fn search(&self, default_laws: &[Law]) -> Report {
        self.search_under(self.setup, &self.laws(default_laws))
    }

    /// A short search of the whole, to learn whether the laws can be exercised at all.
    pub(super) fn trial_run(&self, default_laws: &[Law]) -> Report {
        let settings = Settings { shard: None, exhaustive: Some(0), seed: Some(0), ..self.settings().clone() };
        let is_off = settings.max_ops == 0;
        let plan = Plan(Settings { histories: is_off.then_some(0), ..settings });
        Session::new(self.setup.subject, &Known::new(self.setup.subject, plan)).search(default_laws)
    }

    pub(super) fn survey(&self) -> Vec<Report> {
        let under = |&delivery: &Delivery| self.search_under(Setup { delivery, ..self.setup }, &[Law::Convergence]);
        Delivery::ALL.iter().map(under).collect()
    }

    fn search_under(&self, mut setup: Setup<'_>, laws: &[Law]) -> Report {
        let settings = self.settings();
        let longest =
            if settings.histories == Some(0) { settings.exhaustive.unwrap_or(4) } else { settings.max_ops.min(32) };
        let replays = if longest > 0 { budgets::steadiness_replays(&setup) } else { 0 };
        let unsteady = steadiness(&setup, self.seed, longest, replays);
        let mut exhaustive = self.exhaustive(&setup, laws, self.shard());
        let mut fit: Vec<Law> = laws.iter().copied().filter(|law| law.unfit(&setup.hooks).is_none()).collect();
        // One of the proofs against Axiom 2 rests on Axiom 1, so that comes first, asked for or not.
        let wants_proof = fit.contains(&Law::Undoability);
        fit.retain(|&law| law != Law::Undoability);
        if wants_proof && !fit.contains(&Law::Commutativity) {
            fit.push(Law::Commutativity);
        }
        let mut searched = self.gather(&setup, &fit, &mut exhaustive);
        if wants_proof {
            let is_axiom_one = |one: &Searched| one.law == Law::Commutativity && one.is_upheld();
            setup.axiom_one = unsteady.is_none() && searched.iter().any(is_axiom_one);
            searched.extend(self.gather(&setup, &[Law::Undoability], &mut exhaustive));
        }
        let mut report = self.conclude(&setup, laws, searched, &mut exhaustive);
        report.context.seed = Some(self.seed);
        report.context.unsteady = unsteady;
        report.context.shard =
            settings.shard.filter(|&(_, count)| count > 1).map(|(index, count)| format!("{index}/{count}"));
        report.context.trade_off = trade_off(&setup, &report);
        report
    }

    pub(super) fn exhaustive(&self, setup: &Setup<'_>, laws: &[Law], shard: Shard) -> Exhaustive<'_> {
        Exhaustive::new(&self.workers, shard, setup.hooks.invariant && laws.contains(&Law::Invariant))
    }

    fn reach(&self, setup: &Setup<'_>, law: Law) -> Reach {
        self.settings().exhaustive.map_or_else(|| budgets::exhaustive(setup, law), |ops| Reach { ops, budget: None })
    }

    /// The exhaustive search, then the random one for the laws that it has not settled.
    fn gather(&self, setup: &Setup<'_>, laws: &[Law], exhaustive: &mut Exhaustive<'_>) -> Vec<Searched> {
        let (settings, mut searched) = (self.settings(), Vec::new());
        for group in groups(setup, laws) {
            let mut evidence = vec![Evidence::default(); group.len()];
            if settings.exhaustive != Some(0) {
                exhaustive.search(setup, &group, self.reach(setup, group[0]), &mut evidence);
            }
            let each = group.into_iter().zip(evidence);
            searched.extend(each.map(|(law, evidence)| Searched { law, evidence, random_failure: None }));
        }
        let count = |one: &Searched| {
            let wanted = settings.histories.unwrap_or_else(|| budgets::histories(setup, one.law));
            (one.law, if one.is_settled() { 0 } else { wanted })
        };
        let counts: Vec<(Law, u64)> = searched.iter().map(count).collect();
        let random =
            Random { setup, workers: &self.workers, shard: self.shard(), seed: self.seed, max_ops: settings.max_ops };
        for (one, evidence) in searched.iter_mut().zip(random.search(&counts)) {
            one.add_random(evidence);
        }
        searched
    }

    fn conclude(
        &self,
        setup: &Setup<'_>,
        laws: &[Law],
        mut searched: Vec<Searched>,
        exhaustive: &mut Exhaustive<'_>,
    ) -> Report {
        let mut entries = Vec::new();
        for &law in laws {
            let mut entry =
                Entry { law, unfit: law.unfit(&setup.hooks), evidence: Evidence::default(), counterexample: None };
            if let Some(place) = searched.iter().position(|one| one.law == law) {
                let mut one = searched.swap_remove(place);
                entry.counterexample = self.smallest(setup, &mut one, exhaustive);
                entry.evidence = one.evidence;
            }
            entries.push(entry);
        }
        self.report(setup, entries)
    }

    fn report(&self, setup: &Setup<'_>, entries: Vec<Entry>) -> Report {
        let context = Context {
            subject: self.name().to_owned(),
            by_value: !setup.hooks.copyable,
            reads_clock: setup.hooks.clock,
            delivery: setup.delivery,
            replicas: setup.replicas,
            seed: None,
            shard: None,
            unsteady: None,
            trade_off: None,
        };
        Report { context, entries }
    }

    /// The setup for a history that is given rather than searched for.
    fn setup_for(&self, laws: &[Law]) -> Setup<'a> {
        let check = || {
            let mut exhaustive = self.exhaustive(&self.setup, &[], self.shard());
            self.gather(&self.setup, &[Law::Commutativity], &mut exhaustive).iter().all(Searched::is_upheld)
        };
        let wants_proof = laws.contains(&Law::Undoability) && self.setup.hooks.copyable;
        Setup { axiom_one: wants_proof && *self.known.axiom_one.get_or_init(check), ..self.setup }
    }

    pub(super) fn scenario(&self, scenario: &Scenario, default_laws: &[Law]) -> Report {
        let laws = self.laws(default_laws);
        let setup = self.setup_for(&laws);
        let fit: Vec<Law> = laws.iter().copied().filter(|law| law.unfit(&setup.hooks).is_none()).collect();
        let (mut judge, mut evidence) = (Judge::new(&setup), vec![Evidence::default(); fit.len()]);
        scenario.play(&mut judge, setup.keep(fit.iter().copied()), self.settings().max_ops);
        judge.record(fit.iter().copied().zip(&mut evidence));
        let searched = fit.into_iter().zip(evidence).map(|(law, mut evidence)| {
            let random_failure = evidence.failure.take();
            Searched { law, evidence, random_failure }
        });
        self.conclude(&setup, &laws, searched.collect(), &mut self.exhaustive(&setup, &laws, Shard::WHOLE))
    }

    /// Which law a scenario trips first is chance. So that every engine ends on the counterexample
    /// that `check` shows, the exhaustive search gets a turn at the other laws.
    pub(super) fn with_other_failures(&self, mut report: Report) -> Report {
        let first = report.counterexamples().next().map(Counterexample::law);
        let Some(first) = first.filter(|_| self.settings().exhaustive != Some(0)) else { return report };
        let may_lead = |law: Law| law < first || law.definition().about.is_some_and(|kind| kind.is_side_step());
        for entry in &mut report.entries {
            let law = entry.law;
            if entry.counterexample.is_none() && entry.unfit.is_none() && may_lead(law) {
                let mut exhaustive = self.exhaustive(&self.setup, &[law], Shard::WHOLE);
                let mut one = Searched { law, evidence: Evidence::default(), random_failure: None };
                exhaustive.search(
                    &self.setup,
                    &[law],
                    self.reach(&self.setup, law),
                    std::slice::from_mut(&mut one.evidence),
                );
                entry.counterexample = self.smallest(&self.setup, &mut one, &mut exhaustive);
            }
        }
        report
    }

    pub(super) fn replay(&self, saved: &Saved) -> Result<Option<Counterexample>, FileError> {
        let (setup, law) = (self.setup_for(&[saved.law()]), saved.law());
        let history = saved.resolve(&setup)?;
        let variant = || confirm(&setup, law, &saved.failing_variant(&setup, &history)?, None);
        Ok(confirm(&setup, law, &history, None).or_else(variant).map(Counterexample))
    }

    /// A report of one counterexample that no search found.
    pub(super) fn report_of(&self, counterexample: Counterexample) -> Report {
        let law = counterexample.law();
        let entry = Entry { law, unfit: None, evidence: Evidence::default(), counterexample: Some(counterexample) };
        self.report(&self.setup, vec![entry])
    }
}

/// The laws that share an exhaustive search. Each of the paper's costs far more than a history does, and
/// so goes alone; and those that confluence can prove get further than the rest.
fn groups(setup: &Setup<'_>, laws: &[Law]) -> Vec<Vec<Law>> {
    let (paper, network): (Vec<Law>, Vec<Law>) = laws.iter().partition(|law| law.is_from_paper());
    let is_provable = |law: &Law| setup.hooks.copyable && law.definition().follows_from_confluence;
    let (provable, rest): (Vec<Law>, Vec<Law>) = network.into_iter().partition(is_provable);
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
