//! Replays a failing history to tell it, and to see how surely it fails.

use crate::history::History;
use crate::laws::{Depth, Executor, Failure, Finding, Law, Setup};

/// Replays by which a failure is told to be deterministic or not.
const REPLAYS: u32 = 20;
/// A history of more ops than this is not judged in full.
const LONG: usize = 100;
/// Such a one gets only a few replays, and so does one that hangs.
const FEW_REPLAYS: u32 = 3;

/// `first` is what search saw, and is told if the failure never comes back; without it, such a history is no failure.
pub(crate) fn confirm(setup: &Setup<'_>, law: Law, history: &History, first: Option<&Finding>) -> Option<Failure> {
    let is_slow = history.op_count() > LONG || first.is_some_and(Finding::is_timeout);
    replay(setup, law, history, first, if is_slow { FEW_REPLAYS } else { REPLAYS })
}

/// The same with few replays, where it matters less whether the failure is deterministic.
pub(crate) fn confirm_briefly(setup: &Setup<'_>, law: Law, history: &History, first: &Finding) -> Option<Failure> {
    replay(setup, law, history, Some(first), FEW_REPLAYS)
}

fn replay(setup: &Setup<'_>, law: Law, history: &History, first: Option<&Finding>, wanted: u32) -> Option<Failure> {
    // A given history is judged in full, unless that is out of all proportion to its length.
    let depth = if first.is_none() && history.op_count() <= LONG && !law.is_from_paper() {
        Depth::Complete
    } else {
        Depth::Thorough
    };
    let most = if first.is_some() { 5 * wanted } else { wanted };
    let (mut executor, mut told) = (Executor::new(setup), None);
    let (mut failed, mut replays) = (0, 0);
    while replays < wanted || (told.is_none() && replays < most) {
        replays += 1;
        if let Some(finding) = executor.retry(law, history, depth) {
            failed += 1;
            told.get_or_insert_with(|| executor.failure(law, finding));
        }
    }
    let unrepeated = |first: &Finding| executor.failure(law, Finding::at(first.anomaly.clone(), &[]));
    let failure = told.or_else(|| first.map(unrepeated))?;
    Some(Failure { recurrence: (failed < replays).then_some((failed, replays)), ..failure })
}

/// Whether a failure that rests on a limit of ours, and not of the user's, is still there without it.
pub(crate) fn stands(setup: &Setup<'_>, failure: &Failure) -> bool {
    let Failure { law, history, finding, .. } = failure;
    if setup.has_full_limits || !(finding.is_provisional || finding.is_timeout()) {
        return true;
    }
    let again = Executor::new(&Setup { has_full_limits: true, ..*setup }).retry(*law, history, Depth::Thorough);
    again.is_some_and(|again| again.anomaly.is_like(&finding.anomaly))
}
