//! From the failures that the searches met to the one that is shown, and what can be claimed of it.

use super::budgets;
use super::session::{Searched, Session};
use crate::history::{Bounds, Kind};
use crate::laws::{Complete, Evidence, Failure, Found, Law, Setup};
use crate::report::Counterexample;
use crate::search::{Effort, Exhaustive, Reach, Shard, confirm, shrink};

impl Session<'_> {
    /// Takes the failures out of `searched`, and withdraws any claim that they contradict.
    pub(super) fn smallest(
        &self,
        setup: &Setup<'_>,
        searched: &mut Searched,
        exhaustive: &mut Exhaustive<'_>,
    ) -> Option<Counterexample> {
        let (law, is_settled) = (searched.law, searched.is_settled());
        let evidence = &mut searched.evidence;
        let candidates = [evidence.failure.take(), searched.random_failure.take()].into_iter().flatten();
        let shrunk = candidates.map(|found| shrunk(setup, law, found, evidence.sampled));
        let mut best = shrunk.min_by_key(|found| found.history.op_count())?;

        let mut proof = evidence.clone();
        if let Some(reach) = self.reach_for_proof(setup, &best, evidence).filter(|_| !is_settled) {
            proof = Evidence::default();
            exhaustive.search(setup, &[law], reach, std::slice::from_mut(&mut proof));
            if let Some(first) = proof.failure.take() {
                best = self::shrunk(setup, law, first, proof.sampled);
            }
        }

        let mut failure = confirm(setup, law, &best.history, Some(&best.finding))?;
        if self.shard() == Shard::WHOLE {
            claim_smallest(setup, &mut failure, &proof);
        }
        let ops = failure.history.op_count();
        if evidence.complete.as_ref().is_some_and(|complete| complete.ops >= ops) {
            evidence.complete = None;
        }
        Some(Counterexample(failure))
    }

    /// How far the exhaustive search should go to find the first failure of all, if it should go again.
    fn reach_for_proof(&self, setup: &Setup<'_>, best: &Found, evidence: &Evidence) -> Option<Reach> {
        let ops = best.history.op_count();
        if self.shard() != Shard::WHOLE || evidence.sampled {
            return None;
        }
        match self.settings().exhaustive {
            None => Some(budgets::exhaustive_after_failure(setup, ops)),
            // A scenario has had no exhaustive search yet.
            Some(most) if most > 0 && evidence.enumerated_histories == 0 => {
                Some(Reach { ops: most.min(ops), budget: None })
            }
            Some(_) => None,
        }
    }
}

/// The first failure of its size needs only to be tidied.
fn shrunk(setup: &Setup<'_>, law: Law, found: Found, is_sampled: bool) -> Found {
    let mut effort = budgets::shrinking(setup);
    if found.is_enumerated && !is_sampled {
        effort = Effort { wander: 0, ..effort };
    }
    Found { history: shrink(setup, law, &found.history, &found.finding.anomaly, effort), ..found }
}

fn claim_smallest(setup: &Setup<'_>, failure: &mut Failure, proof: &Evidence) {
    if failure.recurrence.is_some() || proof.tally.open.is_some() || proof.sampled {
        return;
    }
    let ops = failure.history.op_count();
    let below = |complete: &Option<Complete>| match complete {
        Some(complete) if complete.ops + 1 >= ops => Some(complete.bounds.clone()),
        _ => (ops == 0).then(Bounds::default),
    };
    failure.smallest_alone = below(&proof.complete_alone);
    failure.smallest =
        below(&proof.complete).or_else(|| Some(barring_the_rest(setup, failure.smallest_alone.clone()?)));
}

/// `bounds`, with every other bounded kind of step that the subject may have set to none.
fn barring_the_rest(setup: &Setup<'_>, mut bounds: Bounds) -> Bounds {
    let attempts = (!setup.hooks.copyable).then_some(Kind::Edit);
    for kind in Kind::optional(&setup.hooks).filter(|kind| kind.is_side_step()).chain(attempts) {
        if bounds.each.iter().all(|(named, _)| *named != kind) {
            bounds.each.push((kind, 0));
        }
    }
    bounds
}
