//! From a failure that a search has met to the one that is shown, and what can be claimed of it.
//!
//! Every failure goes the same way. The shrinker makes it smaller. The exhaustive search then looks for the first
//! failure of all, which proves its size and makes all seeds end alike. Last, it is replayed under the user's limits.

use std::time::Duration;

use super::known::KnownFailures;
use crate::history::Bounds;
use crate::laws::{Complete, Evidence, Failure, Filter, Found, Law, Setup};
use crate::report::Counterexample;
use crate::search::{Deadline, Effort, Exhaustive, Reach, Replayer, confirm, shrink, stands, transcribed};
use crate::subject::Surprises;

/// Each try that hangs is waited for, so a count of calls is no bound.
const TIME_TO_SHRINK_A_HANG: Duration = Duration::from_secs(12);
/// The shares of the time that is left which go to the shrinker, and then to the exhaustive search.
const SHRINKERS_SHARE: f64 = 0.6;
const PROOFS_SHARE: f64 = 0.2;

/// Why what a search has found cannot be reported.
pub(crate) enum Refuted {
    /// The subject did what the search had assumed it never does.
    Surprised(Surprises),
    /// A failure came of a reduced limit. For a time-out, the client has now seen how slow a call can be.
    GaveUpEarly { is_timeout: bool },
}

impl Refuted {
    pub fn if_surprised(setup: &Setup<'_>, surprises: Surprises) -> Result<(), Self> {
        if surprises.contradict(&setup.capabilities) { Err(Self::Surprised(surprises)) } else { Ok(()) }
    }

    pub fn unless_it_stands(setup: &Setup<'_>, law: Law, found: &Found) -> Result<(), Self> {
        let is_timeout = found.finding.is_timeout();
        if stands(setup, law, &found.history, &found.finding) { Ok(()) } else { Err(Self::GaveUpEarly { is_timeout }) }
    }
}

/// What a check gives to the shrinking of one failure.
pub(crate) struct Shrinking<'a, 'e> {
    pub setup: &'a Setup<'a>,
    pub known: &'a KnownFailures,
    /// The most random histories of the search. The shrinker's effort is in proportion.
    pub histories: u64,
    pub deadline: Deadline,
    pub is_off: bool,
    pub exhaustive: &'a mut Exhaustive<'e>,
    /// How far the exhaustive search may go. `None`: no size is claimed to be the smallest.
    pub proof: Option<Reach>,
    /// Is told before each try how many ops the smallest failure so far has.
    pub on_try: &'a dyn Fn(usize),
}

impl Shrinking<'_, '_> {
    /// Also says whether shrinking was cut short. The result is not ignored, nor a failure that `is_shown`.
    pub(super) fn shrunk(
        &self,
        law: Law,
        found: Found,
        evidence: &Evidence,
        is_shown: Option<&dyn Fn(&Counterexample) -> bool>,
    ) -> (Found, bool) {
        if self.is_off {
            return (found, true);
        }
        let mut effort = Effort::new(self.setup, &found.history, self.histories, self.deadline.share(SHRINKERS_SHARE));
        if found.finding.is_timeout() {
            (effort.wander, effort.deadline) = (0, Deadline::after(Some(TIME_TO_SHRINK_A_HANG)));
        } else if found.is_enumerated && !evidence.sampled {
            // The first failure of its size needs only to be tidied.
            effort.wander = 0;
        }
        let is_barred = |failure: Failure| {
            let found = self.known.named(Counterexample(failure));
            is_shown.is_some_and(|is_shown| is_shown(&found)) || self.known.knows(&found)
        };
        let mut replayer = Replayer::new(self.setup, law, &found);
        replayer.on_try = Some(self.on_try);
        let may_be_known = self.known.may_know(&found.finding.anomaly);
        if may_be_known || is_shown.is_some() {
            replayer.minds_messages = true;
            replayer.is_barred = Some(&is_barred);
        }
        let shrunk = shrink(&mut replayer, &found.history, effort);
        let smaller = Found { history: shrunk.history, ..found.clone() };
        if !may_be_known || shrunk.is_cut_short {
            return (smaller, shrunk.is_cut_short);
        }
        // The result may have become a known bug with a step to spare.
        (self.known.unless_known(self.setup, law, smaller).unwrap_or(found), false)
    }

    /// Replays a failure, and names the known bug that it matches.
    pub(super) fn told(&self, law: Law, found: &Found, is_cut_short: bool, by: Deadline) -> Option<Counterexample> {
        let failure = confirm(self.setup, law, &found.history, Some(&found.finding), by)?;
        Some(self.known.named(Counterexample(Failure { is_cut_short, ..failure })))
    }

    /// Takes a failure that has been shrunk through the last two stages.
    pub(super) fn concluded(
        &mut self,
        law: Law,
        mut best: (Found, bool),
        evidence: &Evidence,
        may_enumerate: bool,
    ) -> Result<Option<Counterexample>, Refuted> {
        let (ops, mut proof) = (best.0.history.op_count(), evidence.clone());
        let is_first_of_all = best.0.is_enumerated && evidence.covers_all_below(ops);
        let is_worth_it =
            may_enumerate && !self.is_off && !is_first_of_all && !evidence.sampled && evidence.set_aside.total() == 0;
        if let Some(reach) = self.proof.filter(|reach| is_worth_it && reach.ops > 0) {
            proof = Evidence::default();
            let (reach, by) = (Reach { ops: reach.ops.min(ops), ..reach }, self.deadline.share(PROOFS_SHARE));
            self.exhaustive.search(self.setup, &[law], reach, by, std::slice::from_mut(&mut proof));
            Refuted::if_surprised(self.setup, proof.surprises)?;
            best = proof.failure.take().map_or(best, |first| self.shrunk(law, first, &proof, None));
        }
        let Some(Counterexample(failure)) = self.told(law, &best.0, best.1, self.deadline) else { return Ok(None) };
        Refuted::unless_it_stands(self.setup, law, &Found { finding: failure.finding.clone(), ..best.0 })?;
        let smallest = self.proof.and_then(|_| proven_bounds(&failure, &proof).or(proven_bounds(&failure, evidence)));
        Ok(Some(Counterexample(transcribed(self.setup, Failure { smallest, ..failure }))))
    }
}

/// The bounds within which no history of fewer ops fails, if `proof` shows that.
fn proven_bounds(failure: &Failure, proof: &Evidence) -> Option<Bounds> {
    let ops = failure.history.op_count();
    let is_sound =
        failure.is_deterministic() && proof.tally.open.is_none() && !proof.sampled && proof.set_aside.total() == 0;
    let reaches = |complete: &&Complete| complete.ops + 1 >= ops;
    let bounds =
        proof.complete.iter().chain(&proof.complete_alone).find(reaches).map(|complete| complete.bounds.clone());
    bounds.or((ops == 0).then(Bounds::default)).filter(|_| is_sound)
}
