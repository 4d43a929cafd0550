//! One run: the searches in their order, then shrinking, then the report.

use std::sync::OnceLock;

use super::budgets;
use super::settings::{Plan, Settings};
use crate::corpus::{FileError, Saved};
use crate::history::{Family, History};
use crate::laws::{Depth, Evidence, Finding, Judge, Law, Setup};
use crate::report::{Context, Counterexample, Entry, Report, Verdict};
use crate::search::{Bound, Effort, Exhaustive, Random, Scenario, Shard, Workers, confirm, shrink, steadiness};
use crate::subject::{Delivery, Hooks, Sealed};
use crate::theorem::{TradeOff, undoable_trade_off};

/// What stays the same from one run of a checker to the next.
pub(super) struct Known {
    plan: Plan,
    name: String,
    hooks: Hooks,
    axiom_one: OnceLock<bool>,
}

impl Known {
    pub fn new(subject: &dyn Sealed, plan: Plan) -> Self {
        let (name, hooks) = (plan.0.subject_name(subject), Hooks::of(subject, plan.0.replicas as u32));
        Self { plan, name, hooks, axiom_one: OnceLock::new() }
    }
}

pub(crate) struct Session<'a> {
    known: &'a Known,
    setup: Setup<'a>,
    workers: Workers,
    seed: u64,
}

impl<'a> Session<'a> {
    pub(super) fn new(subject: &'a dyn Sealed, known: &'a Known) -> Self {
        let settings = &known.plan.0;
        let setup = Setup {
            subject,
            live: subject.is_live(),
            hooks: known.hooks,
            delivery: settings.delivery.unwrap_or_else(|| subject.declared_delivery()),
            replicas: settings.replicas as u32,
            axiom_one: false,
        };
        // Short enough to type.
        let seed = settings.seed.unwrap_or_else(|| fastrand::Rng::new().u64(..1 << 32));
        Self { known, setup, workers: Workers::new(settings.threads, settings.progress), seed }
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.known.plan.0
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

    pub(super) fn survey(&self) -> Vec<Report> {
        Delivery::ALL
            .iter()
            .map(|&delivery| self.search_under(Setup { delivery, ..self.setup }, &[Law::Convergence]))
            .collect()
    }

    fn search_under(&self, mut setup: Setup<'_>, laws: &[Law]) -> Report {
        let settings = self.settings();
        let longest =
            if settings.histories == Some(0) { settings.exhaustive.unwrap_or(4) } else { settings.max_ops.min(32) };
        let unsteady = (longest > 0)
            .then(|| steadiness(&setup, self.seed, longest, budgets::steadiness_replays(&setup)))
            .flatten();
        let mut exhaustive = self.exhaustive(&setup, laws, self.known.plan.shard());
        // One of the proofs against Axiom 2 rests on Axiom 1, so that comes first, asked for or not.
        let wants_proof = laws.contains(&Law::Undoability) && !setup.live;
        let is_early =
            |law: &Law| (laws.contains(law) || wants_proof && *law == Law::Commutativity) && *law != Law::Undoability;
        let early: Vec<Law> =
            Law::ALL.iter().copied().filter(is_early).filter(|law| law.unfit(&setup).is_none()).collect();
        let mut found = self.gather(&setup, &early, &mut exhaustive);
        if wants_proof {
            setup.axiom_one = unsteady.is_none()
                && found.iter().any(|(law, evidence)| *law == Law::Commutativity && is_upheld(evidence));
            found.extend(self.gather(&setup, &[Law::Undoability], &mut exhaustive));
        }
        let mut report = self.conclude(&setup, laws, found, &mut exhaustive);
        (report.context.seed, report.context.unsteady) = (Some(self.seed), unsteady);
        report.context.shard =
            settings.shard.filter(|&(_, count)| count > 1).map(|(index, count)| format!("{index}/{count}"));
        report.context.trade_off = match report.counterexample(Law::Undoability) {
            Some(found) => (!found.0.finding.anomaly.is_panic()).then_some(TradeOff::SomeOpHasNoUndo),
            None => (report.verdict(Law::Undoability) == Verdict::Holds).then(|| undoable_trade_off(&setup)).flatten(),
        };
        report
    }

    fn exhaustive(&self, setup: &Setup<'_>, laws: &[Law], shard: Shard) -> Exhaustive<'_> {
        Exhaustive::new(&self.workers, shard, setup.hooks.invariant && laws.contains(&Law::Invariant))
    }

    fn bound(&self, setup: &Setup<'_>, law: Law) -> Bound {
        self.settings().exhaustive.map_or_else(|| budgets::exhaustive(setup, law), |ops| Bound { ops, budget: None })
    }

    /// The exhaustive search, then the random one for the laws that still stand.
    fn gather(&self, setup: &Setup<'_>, laws: &[Law], exhaustive: &mut Exhaustive<'_>) -> Vec<(Law, Evidence)> {
        let (settings, mut found) = (self.settings(), Vec::new());
        let random = Random {
            setup,
            workers: &self.workers,
            shard: self.known.plan.shard(),
            seed: self.seed,
            max_ops: settings.max_ops,
        };
        for (family, laws) in by_family(setup, laws) {
            let mut evidence = vec![Evidence::default(); laws.len()];
            // Running a live replica costs more than any law, so its laws share runs. A model's go their own ways.
            let group = if setup.live { laws.len() } else { 1 };
            for (laws, evidence) in
                laws.chunks(group).zip(evidence.chunks_mut(group)).filter(|_| settings.exhaustive != Some(0))
            {
                exhaustive.search(setup, laws, self.bound(setup, laws[0]), evidence);
            }
            let count = |law: Law| settings.histories.unwrap_or_else(|| budgets::histories(setup, law));
            let counts = laws
                .iter()
                .zip(&evidence)
                .map(|(&law, known)| (law, if known.failure.is_some() { 0 } else { count(law) }));
            random.search(family, &counts.collect::<Vec<_>>(), &mut evidence);
            found.extend(laws.into_iter().zip(evidence));
        }
        found
    }

    fn conclude(
        &self,
        setup: &Setup<'_>,
        laws: &[Law],
        mut found: Vec<(Law, Evidence)>,
        exhaustive: &mut Exhaustive<'_>,
    ) -> Report {
        let entry = |&law: &Law| {
            let evidence =
                found.iter_mut().find(|(other, _)| *other == law).map(|(_, evidence)| std::mem::take(evidence));
            let mut evidence = evidence.unwrap_or_default();
            let counterexample =
                evidence.failure.take().and_then(|failure| self.smallest(setup, law, failure, &evidence, exhaustive));
            Entry { law, unfit: law.unfit(setup), evidence, counterexample }
        };
        self.report(setup, laws.iter().map(entry).collect())
    }

    fn report(&self, setup: &Setup<'_>, entries: Vec<Entry>) -> Report {
        let Setup { live, delivery, replicas, .. } = *setup;
        let subject = self.name().to_owned();
        Report {
            context: Context {
                subject,
                live,
                delivery,
                replicas,
                seed: None,
                shard: None,
                unsteady: None,
                trade_off: None,
            },
            entries,
        }
    }

    /// Shrinks a failure, and lets the exhaustive search replace it with the first of all, if it can get that far.
    fn smallest(
        &self,
        setup: &Setup<'_>,
        law: Law,
        failure: (History, Box<Finding>),
        evidence: &Evidence,
        exhaustive: &mut Exhaustive<'_>,
    ) -> Option<Counterexample> {
        let ((mut history, mut finding), mut searched) = (failure, evidence.clone());
        let (effort, is_whole) = (budgets::shrinking(setup), self.known.plan.shard() == Shard::WHOLE);
        let was_enumerated = evidence.random_histories == 0 && evidence.enumerated_histories > 0;
        let polish = Effort { wander: 0, ..effort };
        history = shrink(
            setup,
            law,
            &history,
            &finding.anomaly,
            if was_enumerated && !evidence.sampled { polish } else { effort },
        );
        let again = match self.settings().exhaustive {
            None => Some(budgets::exhaustive_after_failure(setup, history.op_count())),
            Some(ops) => (evidence.enumerated_histories == 0 && ops > 0)
                .then(|| Bound { ops: ops.min(history.op_count()), budget: None }),
        };
        if let Some(bound) = again.filter(|_| !was_enumerated && is_whole && !evidence.sampled) {
            searched = Evidence::default();
            exhaustive.search(setup, &[law], bound, std::slice::from_mut(&mut searched));
            if let Some((first, found)) = searched.failure.take() {
                (history, finding) = (shrink(setup, law, &first, &found.anomaly, polish), found);
            }
        }
        let mut failure = confirm(setup, law, &history, Some(&finding))?;
        let ops = failure.history.op_count();
        let is_covered = ops == 0 || searched.complete.is_some_and(|complete| complete + 1 >= ops);
        let is_sure = is_whole && failure.recurrence.is_none() && searched.tally.open.is_none() && !searched.sampled;
        failure.smallest = (is_covered && is_sure).then_some(searched.extras);
        Some(Counterexample(failure))
    }

    /// The setup for a history that is given rather than searched for.
    fn setup_for(&self, laws: &[Law]) -> Setup<'a> {
        let check = || {
            let mut exhaustive = self.exhaustive(&self.setup, &[], self.known.plan.shard());
            self.gather(&self.setup, &[Law::Commutativity], &mut exhaustive)
                .iter()
                .all(|(_, evidence)| is_upheld(evidence))
        };
        let wants_proof = laws.contains(&Law::Undoability) && !self.setup.live;
        Setup { axiom_one: wants_proof && *self.known.axiom_one.get_or_init(check), ..self.setup }
    }

    pub(super) fn scenario(&self, scenario: &Scenario, default_laws: &[Law]) -> Report {
        let laws = self.laws(default_laws);
        let setup = self.setup_for(&laws);
        let fit: Vec<Law> = laws.iter().copied().filter(|law| law.unfit(&setup).is_none()).collect();
        let (mut judge, mut found) = (Judge::new(&setup), Vec::new());
        for (family, laws) in by_family(&setup, &fit) {
            scenario.play(&mut judge, family, setup.keep(laws.iter().copied()), self.settings().max_ops);
            for law in laws {
                let mut evidence = Evidence { random_histories: 1, ..Evidence::default() };
                judge.record(law, Depth::Sample, &mut evidence);
                found.push((law, evidence));
            }
        }
        self.conclude(&setup, &laws, found, &mut self.exhaustive(&setup, &laws, Shard::WHOLE))
    }

    /// Which law a scenario trips first is chance. So that every engine ends on the counterexample
    /// that `check` shows, the exhaustive search gets a turn at the laws that come before it.
    pub(super) fn earlier_failure(&self, report: &Report) -> Option<Report> {
        let first = report.counterexamples().next().filter(|_| self.settings().exhaustive != Some(0))?;
        let mut laws = report.laws().filter(|&law| law < first.law() && law.unfit(&self.setup).is_none());
        laws.find_map(|law| {
            let (mut exhaustive, mut found) =
                (self.exhaustive(&self.setup, &[law], Shard::WHOLE), [Evidence::default()]);
            exhaustive.search(&self.setup, &[law], self.bound(&self.setup, law), &mut found);
            let failure = found[0].failure.take()?;
            self.smallest(&self.setup, law, failure, &found[0], &mut exhaustive).map(|found| self.report_of(found))
        })
    }

    pub(super) fn replay(&self, saved: &Saved) -> Result<Option<Counterexample>, FileError> {
        let setup = self.setup_for(&[saved.law()]);
        Ok(confirm(&setup, saved.law(), &saved.resolve(&setup)?, None).map(Counterexample))
    }

    /// A report of one counterexample that no search found.
    pub(super) fn report_of(&self, counterexample: Counterexample) -> Report {
        let law = counterexample.law();
        self.report(
            &self.setup,
            vec![Entry { law, unfit: None, evidence: Evidence::default(), counterexample: Some(counterexample) }],
        )
    }
}

fn is_upheld(evidence: &Evidence) -> bool {
    evidence.failure.is_none() && evidence.tally.cases > 0
}

fn by_family(setup: &Setup<'_>, laws: &[Law]) -> Vec<(Family, Vec<Law>)> {
    let members =
        |family: Family| laws.iter().copied().filter(|law| law.needs(setup.live).family == family).collect::<Vec<_>>();
    Family::ALL.into_iter().map(|family| (family, members(family))).filter(|(_, laws)| !laws.is_empty()).collect()
}
