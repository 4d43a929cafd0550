//! Tests what every claim assumes: that the subject is deterministic, that reading does not change it, and that one
//! history leaves nothing behind for the next.

use std::ops::Range;

use super::budgets;
use super::request::Request;
use crate::laws::{Cause, Evidence, Failure, Law, Nondeterminism, Setup};
use crate::report::Counterexample;
use crate::search::{Deadline, Random, Replays, SHORT_OPS, Workers};
use crate::subject::{ClockWatch, Surprises};
use crate::triage::Refuted;

/// About how far an exhaustive search gets by its budgets.
const SHORT_EXHAUSTIVE: usize = 4;
/// So many of the histories that passed are played again, each up to so many times. It takes that many failures in a
/// row to rule out that a subject fails by chance.
const REVISITED: usize = 3;
const FAILURES_IN_A_ROW: u32 = 12;

pub(super) fn test(
    request: Request<'_>,
    setup: &Setup<'_>,
    workers: &Workers,
    laws: &[Law],
    by: Deadline,
) -> Result<Option<Nondeterminism>, Refuted> {
    let (settings, clock_watch) = (request.settings(), ClockWatch::start());
    let is_only_exhaustive = settings.histories == Some(0);
    let longest = if is_only_exhaustive {
        settings.exhaustive.unwrap_or(SHORT_EXHAUSTIVE)
    } else {
        settings.max_ops.unwrap_or(SHORT_OPS).min(SHORT_OPS)
    };
    if longest == 0 {
        return Ok(None);
    }
    // The exhaustive search reads after every step, so random histories have to test that this changes nothing.
    if is_only_exhaustive && !setup.capabilities.seen.reading_mattered {
        let (unfiltered, deadline) = (Setup { filter: None, ..*setup }, |_| by);
        let random =
            Random { max_ops: Some(longest), unread_share: 100, ..request.random(&unfiltered, workers, &deadline) };
        let mut laws = Vec::from_iter(laws.iter().copied().filter(|law| !law.is_from_paper()));
        let (mut evidence, mut next) = (laws.iter().map(|&law| (law, Evidence::default())).collect(), 0);
        while next < budgets::reading_tests(setup) && !laws.is_empty() && !by.has_passed() {
            next = random.search(next..budgets::reading_tests(setup), &laws, &mut evidence);
            evidence.values().try_for_each(|one| Refuted::if_surprised(setup, one.surprises))?;
            laws.retain(|law| evidence[law].failure.is_none());
        }
    }
    let is_known = |failure: Failure| settings.known.known_bug_to_set_aside(&Counterexample(failure)).is_some();
    let (seed, most) = (request.seed, budgets::determinism_replays(setup));
    let nondeterminism =
        Replays { setup, seed, max_ops: longest, most, deadline: by, is_known: &is_known }.nondeterminism();
    Refuted::if_surprised(setup, Surprises { read_clock: clock_watch.saw_a_reading(), ..Surprises::default() })?;
    Ok(nondeterminism)
}

/// Whether a random history that has `passed` now fails every time, which only state outside the peers can cause.
pub(super) fn left_over(
    request: Request<'_>,
    setup: &Setup<'_>,
    workers: &Workers,
    laws: &[Law],
    passed: Range<u64>,
) -> Option<Nondeterminism> {
    let random = request.random(setup, workers, &|_| Deadline::NEVER);
    let fails = |number: u64| {
        let mut evidence = laws.iter().map(|&law| (law, Evidence::default())).collect();
        random.search(number..number + 1, laws, &mut evidence);
        evidence.values().any(|one| one.failure.is_some())
    };
    let example = ("a history", "a pass".to_owned(), "a failure".to_owned());
    let (differed, replayed) = (FAILURES_IN_A_ROW, FAILURES_IN_A_ROW);
    let is_left_over = passed.take(REVISITED).any(|number| (0..FAILURES_IN_A_ROW).all(|_| fails(number)));
    is_left_over.then_some(Nondeterminism { differed, replayed, example, cause: Cause::LeftOver })
}
