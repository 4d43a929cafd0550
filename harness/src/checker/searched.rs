//! What the searches have found, and whether it bears out what they assumed.

use crate::laws::{Evidence, Found, Law, Setup, Surprises};

/// After so many hangs that were none, every call gets the whole limit, however slow that makes shrinking.
const FALSE_TIMEOUTS: u32 = 3;

/// What the two searches have for one law.
pub(super) struct Searched {
    pub law: Law,
    /// Its failure is the exhaustive search's.
    pub evidence: Evidence,
    pub random_failure: Option<Found>,
}

impl Searched {
    pub fn new(law: Law) -> Self {
        Self { law, evidence: Evidence::default(), random_failure: None }
    }

    pub fn is_upheld(&self) -> bool {
        !self.has_failed() && self.evidence.set_aside == 0 && self.evidence.tally.cases > 0
    }

    /// Whether the exhaustive search has left no smaller failure for the random one to find.
    pub fn is_settled(&self) -> bool {
        self.evidence.failure.as_ref().is_some_and(|found| self.evidence.covers_all_below(found.history.op_count()))
    }

    pub fn failure(&self) -> Option<&Found> {
        self.evidence.failure.as_ref().or(self.random_failure.as_ref())
    }

    pub fn has_failed(&self) -> bool {
        self.failure().is_some()
    }

    pub fn add_random(&mut self, mut random: Evidence) {
        self.random_failure = self.random_failure.take().or(random.failure.take());
        self.evidence.absorb(random);
    }
}

/// Why what a search has found cannot be reported.
pub(super) enum Refuted {
    /// The subject did what the search had assumed it never does.
    Surprised(Surprises),
    /// A failure came of giving up early. For a time-out, the client has now seen how slow a call can be.
    GaveUpEarly { is_timeout: bool },
}

pub(super) fn any_has_failed(searched: &[Searched]) -> bool {
    searched.iter().any(Searched::has_failed)
}

pub(super) fn surprises(searched: &[Searched]) -> Surprises {
    let mut all = Surprises::default();
    searched.iter().for_each(|one| all.add(one.evidence.surprises));
    all
}

pub(super) fn demand_unsurprised(setup: &Setup<'_>, surprises: Surprises) -> Result<(), Refuted> {
    if surprises.contradict(&setup.capabilities) { Err(Refuted::Surprised(surprises)) } else { Ok(()) }
}

/// Searches again, each time without the assumption that was refuted, until none is.
pub(super) fn until_upheld<'a, T>(mut setup: Setup<'a>, mut search: impl FnMut(Setup<'a>) -> Result<T, Refuted>) -> T {
    let mut timeouts = 0;
    loop {
        match search(setup) {
            Ok(result) => return result,
            Err(Refuted::Surprised(surprises)) => setup.capabilities = surprises.added_to(setup.capabilities),
            Err(Refuted::GaveUpEarly { is_timeout }) => {
                timeouts += u32::from(is_timeout);
                setup.has_full_limits = !is_timeout || timeouts > FALSE_TIMEOUTS;
            }
        }
    }
}
