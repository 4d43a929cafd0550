//! Histories that are given rather than searched for: an engine's scenario, or a saved file.

use super::budgets::Care;
use super::searched::{Refuted, Searched, demand_unsurprised, surprises, until_upheld};
use super::session::Session;
use crate::corpus::{FileError, Saved};
use crate::laws::{Evidence, Executor, Law, Setup};
use crate::report::{Counterexample, Entry, Report};
use crate::search::{SHORT_OPS, Scenario, Shard, confirm, stands};

impl<'a> Session<'a> {
    /// The setup for a history that is given rather than searched for.
    pub(super) fn setup_for(&self, laws: &[Law]) -> Setup<'a> {
        let check_under = |setup: Setup<'_>| {
            let mut searched = [Searched::new(Law::Commutativity)];
            self.search_by_count(&setup, &mut searched, &mut self.exhaustive(&setup, &[], self.shard()));
            demand_unsurprised(&setup, surprises(&searched)).map(|()| searched[0].is_upheld())
        };
        let check = || until_upheld(self.setup, check_under);
        let wants_proof = laws.contains(&Law::Undoability) && self.setup.capabilities.copyable;
        Setup { axiom_one: wants_proof && *self.known.axiom_one.get_or_init(check), ..self.setup.for_laws(laws) }
    }

    /// With `seeks_other_failures`, a failure is followed by a search for one of another law that says it better.
    pub(super) fn scenario(&self, scenario: &Scenario, default_laws: &[Law], seeks_other_failures: bool) -> Report {
        let laws = self.laws(default_laws);
        until_upheld(self.setup_for(&laws), |setup| {
            let fit: Vec<Law> = laws.iter().copied().filter(|law| setup.unfit(law.to_owned()).is_none()).collect();
            let (mut executor, mut evidence) = (Executor::new(&setup), vec![Evidence::default(); fit.len()]);
            scenario.play(&mut executor, setup.keep(fit.iter().copied()), self.settings().max_ops.unwrap_or(SHORT_OPS));
            executor.record(fit.iter().copied().zip(&mut evidence));
            let mut searched: Vec<Searched> = fit.into_iter().map(Searched::new).collect();
            searched.iter_mut().zip(evidence).for_each(|(one, evidence)| one.add_random(evidence));
            demand_unsurprised(&setup, surprises(&searched))?;
            let report = self.conclude(&setup, &laws, searched, &mut self.exhaustive(&setup, &laws, Shard::WHOLE))?;
            if seeks_other_failures { self.with_other_failures(&setup, report) } else { Ok(report) }
        })
    }

    /// Which law a scenario trips first is chance. So that every engine ends on the counterexample
    /// that `check` shows, the exhaustive search gets a turn at the other laws.
    fn with_other_failures(&self, setup: &Setup<'_>, mut report: Report) -> Result<Report, Refuted> {
        let first = report.counterexamples().next().map(Counterexample::law);
        let Some(first) = first.filter(|_| self.settings().exhaustive != Some(0)) else { return Ok(report) };
        let may_lead = |law: Law| law < first || law.definition().about.is_some_and(|kind| kind.is_side_step());
        for entry in &mut report.entries {
            let law = entry.law;
            if entry.counterexample.is_none() && entry.unfit.is_none() && may_lead(law) {
                let (mut exhaustive, mut one) = (self.exhaustive(setup, &[law], Shard::WHOLE), Searched::new(law));
                exhaustive.search(setup, &[law], self.reach(setup, law), std::slice::from_mut(&mut one.evidence));
                entry.counterexample = self.smallest(setup, &mut one, &mut exhaustive, Care::Full)?;
            }
        }
        Ok(report)
    }

    pub(super) fn replay(&self, saved: &Saved) -> Result<Option<Counterexample>, FileError> {
        let (setup, law) = (self.setup_for(&[saved.law()]), saved.law());
        let history = saved.resolve(&setup)?;
        let variant = || confirm(&setup, law, &saved.failing_variant(&setup, &history)?, None);
        Ok(confirm(&setup, law, &history, None)
            .or_else(variant)
            .filter(|failure| stands(&setup, failure))
            .map(Counterexample))
    }

    /// A report of one counterexample that no search found.
    pub(super) fn report_of(&self, counterexample: Counterexample) -> Report {
        let law = counterexample.law();
        let entry = Entry { law, unfit: None, evidence: Evidence::default(), counterexample: Some(counterexample) };
        self.report(&self.setup, vec![entry])
    }
}
