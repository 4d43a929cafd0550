//! Replays a failing history to tell it, and to see how surely it fails.

use super::Deadline;
use super::determinism::nondeterminism_in;
use crate::history::History;
use crate::laws::{Depth, Executor, Failure, Finding, Law, Setup};

/// Replays by which a failure is told to be deterministic or not.
const REPLAYS: u32 = 20;
/// A history gets only a few once its time is up, if it hangs, or if it is long.
const FEW_REPLAYS: u32 = 3;
/// A history of more ops than this is not judged in full.
const LONG: usize = 100;

/// `first` is what search saw, and is told if the failure never comes back; without it, such a history is no failure.
pub(crate) fn confirm(
    setup: &Setup<'_>,
    law: Law,
    history: &History,
    first: Option<&Finding>,
    by: Deadline,
) -> Option<Failure> {
    let is_long = history.op_count() > LONG;
    // A given history is judged in full, unless that is out of all proportion to its length.
    let depth = if first.is_none() && !is_long && !law.is_from_paper() { Depth::Complete } else { Depth::Thorough };
    let (mut executor, mut told) = (Executor::new(setup), None);
    let (mut failed, mut replays) = (0, 0);
    let wanted =
        || if is_long || first.is_some_and(Finding::is_timeout) || by.has_passed() { FEW_REPLAYS } else { REPLAYS };
    // A failure that search has seen gets five times as many chances to come back.
    while replays < wanted() * if told.is_none() && first.is_some() { 5 } else { 1 } {
        replays += 1;
        if let Some(finding) = executor.retry(law, history, depth) {
            failed += 1;
            told.get_or_insert_with(|| executor.failure(law, finding));
        }
    }
    let unrepeated = |first: &Finding| executor.failure(law, Finding::at(first.anomaly.clone(), &[]));
    let failure = told.or_else(|| first.map(unrepeated))?;
    // A history may fail each time and yet not alike, as when it is compared with a twin whose ids are random.
    let tries = if failed < replays { FEW_REPLAYS } else { 1 };
    let must_be_deterministic = setup.world().needs_determinism() && !failure.finding.anomaly.is_panic();
    let nondeterminism = must_be_deterministic.then(|| nondeterminism_in(setup, history, tries)).flatten();
    Some(Failure { recurrence: (failed < replays).then_some((failed, replays)), nondeterminism, ..failure })
}

/// Whether a failure that rests on a reduced limit of ours is still there under the user's full one.
pub(crate) fn stands(setup: &Setup<'_>, law: Law, history: &History, finding: &Finding) -> bool {
    if setup.has_full_limits || !(finding.is_provisional || finding.is_timeout()) {
        return true;
    }
    let mut executor = Executor::new(&Setup { has_full_limits: true, ..*setup });
    let tries = if setup.world().needs_determinism() || finding.is_timeout() { 1 } else { FEW_REPLAYS };
    (0..tries)
        .filter_map(|_| executor.retry(law, history, Depth::Thorough))
        .any(|again| again.anomaly.is_like(&finding.anomaly))
}
