//! From the failures that the searches met to the one that is shown, and what can be claimed of it.

use std::time::Duration;

use super::budgets;
use super::searched::{Refuted, Searched, demand_unsurprised};
use super::session::Session;
use crate::history::Bounds;
use crate::laws::{Complete, Evidence, Failure, Found, Law, Setup};
use crate::report::Counterexample;
use crate::search::{Deadline, Effort, Exhaustive, Reach, Replayer, Shard, confirm, shrink, stands};

const TIME_TO_SHRINK_A_HANG: Duration = Duration::from_secs(20);

impl Session<'_> {
    /// Takes the failures out of `searched`, and withdraws any claim that they contradict.
    pub(super) fn smallest(
        &self,
        setup: &Setup<'_>,
        searched: &mut Searched,
        exhaustive: &mut Exhaustive<'_>,
    ) -> Result<Option<Counterexample>, Refuted> {
        let (law, is_settled) = (searched.law, searched.is_settled());
        let evidence = &mut searched.evidence;
        let candidates = [evidence.failure.take(), searched.random_failure.take()].into_iter().flatten();
        if candidates.clone().any(|found| found.finding.is_timeout())
            && let Some(hang) = self.confirmed_hang.get()
            && let Some(failure) = confirm(setup, law, &hang.history, None)
        {
            // It fails every law, and to confirm another would take the whole limit again.
            (evidence.complete, evidence.complete_alone) = (None, None);
            return Ok(Some(Counterexample(failure)));
        }
        let time = if candidates.clone().next().is_some() { self.time_to_shrink(law) } else { None };
        let shrunk = candidates.map(|found| self.shrunk(setup, law, found, evidence.sampled, time));
        let Some(mut best) = shrunk.min_by_key(|found| found.history.op_count()) else { return Ok(None) };

        let mut proof = evidence.clone();
        if let Some(reach) = self.reach_for_proof(setup, &best, evidence).filter(|_| !is_settled) {
            proof = Evidence::default();
            let reach = Reach { deadline: Deadline::after(time.map(|time| time / 5)), ..reach };
            exhaustive.search(setup, &[law], reach, std::slice::from_mut(&mut proof));
            demand_unsurprised(setup, proof.surprises)?;
            if let Some(first) = proof.failure.take() {
                best = self.shrunk(setup, law, first, proof.sampled, time);
            }
        }

        let Some(mut failure) = confirm(setup, law, &best.history, Some(&best.finding)) else { return Ok(None) };
        let is_timeout = failure.finding.is_timeout();
        if !stands(setup, &failure) {
            return Err(Refuted::GaveUpEarly { is_timeout });
        }
        if is_timeout {
            self.confirmed_hang.get_or_init(|| best);
        }
        if self.shard() == Shard::WHOLE && !setup.hooks.is_network {
            claim_smallest(&mut failure, &proof);
        }
        let ops = failure.history.op_count();
        if evidence.complete.as_ref().is_some_and(|complete| complete.ops >= ops) {
            evidence.complete = None;
        }
        evidence.complete_alone = None;
        Ok(Some(Counterexample(failure)))
    }

    /// How far the exhaustive search should go to find the first failure of all, if it should go again.
    fn reach_for_proof(&self, setup: &Setup<'_>, best: &Found, evidence: &Evidence) -> Option<Reach> {
        let ops = best.history.op_count();
        if self.settings().skips_shrinking || self.shard() != Shard::WHOLE || evidence.sampled || evidence.set_aside > 0
        {
            return None;
        }
        match self.settings().exhaustive {
            None => Some(budgets::exhaustive_after_failure(setup, ops)),
            // A scenario has had no exhaustive search yet.
            Some(most) if most > 0 && evidence.enumerated_histories == 0 => {
                Some(Reach { ops: most.min(ops), budget: None, deadline: Deadline::NEVER })
            }
            Some(_) => None,
        }
    }

    fn shrunk(&self, setup: &Setup<'_>, law: Law, found: Found, is_sampled: bool, time: Option<Duration>) -> Found {
        if self.settings().skips_shrinking {
            return found;
        }
        let mut effort = Effort { time, ..budgets::shrinking(setup, &found.history) };
        // The first failure of its size needs only to be tidied.
        if found.is_enumerated && !is_sampled {
            effort.wander = 0;
        }
        // Each try that hangs is waited for, so a count of calls is no bound.
        if found.finding.is_timeout() {
            (effort.wander, effort.time) = (0, time.or(Some(TIME_TO_SHRINK_A_HANG)));
        }
        let ignored = &self.settings().ignored;
        let is_known = |failure: Failure| ignored.knows(&Counterexample(failure));
        let mut replayer = Replayer::new(setup, law, &found);
        if ignored.is_empty() {
            return Found { history: shrink(&mut replayer, &found.history, effort), ..found };
        }
        replayer.minds_messages = true;
        replayer.is_barred = Some(&is_known);
        let smaller = Found { history: shrink(&mut replayer, &found.history, effort), ..found.clone() };
        // It may have become a known bug with a step to spare.
        ignored.unless_known(setup, law, smaller).unwrap_or(found)
    }
}

fn claim_smallest(failure: &mut Failure, proof: &Evidence) {
    if failure.recurrence.is_some() || proof.tally.open.is_some() || proof.sampled || proof.set_aside > 0 {
        return;
    }
    let ops = failure.history.op_count();
    let below = |complete: &Option<Complete>| match complete {
        Some(complete) if complete.ops + 1 >= ops => Some(complete.bounds.clone()),
        _ => (ops == 0).then(Bounds::default),
    };
    failure.smallest_alone = below(&proof.complete_alone).map(Bounds::without_bars);
    failure.smallest = below(&proof.complete).or_else(|| below(&proof.complete_alone));
}
