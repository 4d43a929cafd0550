//! From the failures that the searches met to the one that is shown, and what can be claimed of it.

use std::time::Duration;

use super::budgets::{self, Care};
use super::searched::{Refuted, Searched, demand_unsurprised};
use super::session::Session;
use crate::history::Bounds;
use crate::laws::{Complete, Evidence, Failure, Found, Law, Setup};
use crate::report::Counterexample;
use crate::search::{
    Deadline, Effort, Exhaustive, Reach, Replayer, Shard, Shrunk, confirm, confirm_briefly, shrink, stands,
};

const TIME_TO_SHRINK_A_HANG: Duration = Duration::from_secs(12);

/// How much of the time that is left goes to a failure, with each kind of care.
const FULL_SHARE: f64 = 0.6;
const BRIEF_SHARE: f64 = 0.1;

/// A `Replica`'s counted budget suits a slow one. Where time is the bound, it may wander this much further, and `Live::slow`
/// takes nothing away.
const WANDERING_BY_THE_CLOCK: u64 = 10;

/// A failure after shrinking.
pub(super) struct Smaller {
    pub found: Found,
    pub is_cut_short: bool,
}

impl Session<'_> {
    /// Takes the failures out of `searched`, and withdraws any claim that they contradict.
    pub(super) fn smallest(
        &self,
        setup: &Setup<'_>,
        searched: &mut Searched,
        exhaustive: &mut Exhaustive<'_>,
        care: Care,
    ) -> Result<Option<Counterexample>, Refuted> {
        let (law, is_settled) = (searched.law, searched.is_settled());
        let evidence = &mut searched.evidence;
        let at_random = searched.random_failure.take().filter(|_| !is_settled);
        let candidates = [evidence.failure.take(), at_random].into_iter().flatten();
        if candidates.clone().any(|found| found.finding.is_timeout())
            && let Some(hang) = self.confirmed_hang.get()
            && let Some(failure) = confirm(setup, law, &hang.history, None)
        {
            // It fails every law, and to confirm another would take the whole limit again.
            (evidence.complete, evidence.complete_alone) = (None, None);
            return Ok(Some(Counterexample(failure)));
        }
        let shrunk = |found: Found, is_sampled: bool| {
            let effort = self.effort(setup, &found, is_sampled, care);
            self.shrunk(setup, law, found, effort, None)
        };
        let smaller = candidates.map(|found| shrunk(found, evidence.sampled));
        let Some(mut best) = smaller.min_by_key(|best| best.found.history.op_count()) else { return Ok(None) };

        let mut proof = evidence.clone();
        let wants_proof = !is_settled && (care == Care::Full || setup.capabilities.copyable);
        if let Some(reach) = self.reach_for_proof(setup, &best.found, evidence).filter(|_| wants_proof) {
            proof = Evidence::default();
            let reach = Reach { deadline: Deadline::after(self.time_to_shrink(care).map(|time| time / 4)), ..reach };
            exhaustive.search(setup, &[law], reach, std::slice::from_mut(&mut proof));
            demand_unsurprised(setup, proof.surprises)?;
            if let Some(first) = proof.failure.take() {
                best = shrunk(first, proof.sampled);
            }
        }

        let Smaller { found: best, is_cut_short } = best;
        let confirmed = match care {
            Care::Full => confirm(setup, law, &best.history, Some(&best.finding)),
            Care::Brief => confirm_briefly(setup, law, &best.history, &best.finding),
        };
        let Some(mut failure) = confirmed else { return Ok(None) };
        failure.is_cut_short = is_cut_short;
        let is_timeout = failure.finding.is_timeout();
        if !stands(setup, &failure) {
            return Err(Refuted::GaveUpEarly { is_timeout });
        }
        if is_timeout {
            self.confirmed_hang.get_or_init(|| best);
        }
        if self.shard() == Shard::WHOLE && setup.world().can_rewind() {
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

    /// When a test that goes by the clock should be over.
    pub(super) fn end_of_report(&self) -> Deadline {
        let progress = self.progress.get();
        Deadline::after(self.clock().map(|clock| {
            let searched = clock.after_a_failure().if_slow.max(progress.first_failure_after.unwrap_or_default());
            (searched + clock.to_report).saturating_sub(progress.began.elapsed())
        }))
    }

    /// `None`: the budgets are counts.
    fn time_to_shrink(&self, care: Care) -> Option<Duration> {
        if !self.is_test {
            return self.clock().map(|clock| clock.to_report);
        }
        let share = if care == Care::Full { FULL_SHARE } else { BRIEF_SHARE };
        self.end_of_report().time_left().map(|left| left.mul_f64(share))
    }

    pub(super) fn effort(&self, setup: &Setup<'_>, found: &Found, is_sampled: bool, care: Care) -> Effort {
        let budget = if care == Care::Full { budgets::shrinking } else { budgets::brief_shrinking };
        let mut effort = Effort { time: self.time_to_shrink(care), ..budget(setup, &found.history) };
        if effort.time.is_some() && !setup.capabilities.copyable {
            effort.wander *= WANDERING_BY_THE_CLOCK * u64::from(setup.declared.slowness);
        }
        // The first failure of its size needs only to be tidied.
        if found.is_enumerated && !is_sampled {
            effort.wander = 0;
        }
        // Each try that hangs is waited for, so a count of calls is no bound.
        if found.finding.is_timeout() {
            (effort.wander, effort.time) = (0, Some(TIME_TO_SHRINK_A_HANG));
        }
        effort
    }

    /// It does not become a failure that is ignored, or one that `is_shown` says yes to.
    pub(super) fn shrunk(
        &self,
        setup: &Setup<'_>,
        law: Law,
        found: Found,
        effort: Effort,
        is_shown: Option<&dyn Fn(&Counterexample) -> bool>,
    ) -> Smaller {
        if self.settings().skips_shrinking {
            return Smaller { found, is_cut_short: true };
        }
        let ignored = &self.settings().ignored;
        let is_barred = |failure: Failure| {
            let found = Counterexample(failure);
            is_shown.is_some_and(|is_shown| is_shown(&found)) || ignored.knows(&found)
        };
        let on_try = |fewest_ops: usize| self.tell_of_shrinking(law, fewest_ops);
        let mut replayer = Replayer::new(setup, law, &found);
        replayer.on_try = Some(&on_try);
        if !ignored.is_empty() || is_shown.is_some() {
            replayer.minds_messages = true;
            replayer.is_barred = Some(&is_barred);
        }
        let Shrunk { history, is_cut_short } = shrink(&mut replayer, &found.history, effort);
        let smaller = Found { history, ..found.clone() };
        if ignored.is_empty() || is_cut_short {
            return Smaller { found: smaller, is_cut_short };
        }
        // It may have become a known bug with a step to spare.
        Smaller { found: ignored.unless_known(setup, law, smaller).unwrap_or(found), is_cut_short }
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
