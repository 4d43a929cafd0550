//! Tests what every claim assumes: that the subject is deterministic, and that reading does not change it.

use super::budgets;
use super::request::Request;
use crate::laws::{Evidence, Failure, Law, Nondeterminism, Setup};
use crate::report::Counterexample;
use crate::search::{Deadline, Random, Replays, SHORT_OPS, Workers};
use crate::subject::{ClockWatch, Surprises};
use crate::triage::Refuted;

/// About how far an exhaustive search gets by its budgets.
const SHORT_EXHAUSTIVE: usize = 4;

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
