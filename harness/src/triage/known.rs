//! Known failures, which a search sets aside.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::laws::{Filter, Found, Law, SetAside, Setup};
use crate::report::Counterexample;
use crate::search::{Deadline, Effort, Replayer, Shrunk, confirm, shrink_faithfully};

/// A checker can be sent into `catch_unwind`, which its closures must not take away.
type Question<Answer> = Arc<AssertUnwindSafe<Box<dyn Fn(&Counterexample) -> Answer + Send + Sync>>>;

#[derive(Clone, Default)]
pub(crate) struct KnownFailures {
    tests: Vec<Question<bool>>,
    recognisers: Vec<Question<Option<String>>>,
    /// Whether known bugs are set aside: as the user has said, and else.
    pub are_set_aside: Option<bool>,
    pub are_set_aside_by_default: bool,
}

impl KnownFailures {
    pub fn add(&mut self, test: impl Fn(&Counterexample) -> bool + Send + Sync + 'static) {
        self.tests.push(Arc::new(AssertUnwindSafe(Box::new(test))));
    }

    pub fn add_recogniser(&mut self, recognise: impl Fn(&Counterexample) -> Option<String> + Send + Sync + 'static) {
        self.recognisers.push(Arc::new(AssertUnwindSafe(Box::new(recognise))));
    }

    fn sets_known_bugs_aside(&self) -> bool {
        self.are_set_aside.unwrap_or(self.are_set_aside_by_default)
    }

    pub fn is_empty(&self) -> bool {
        self.tests.is_empty() && (self.recognisers.is_empty() || !self.sets_known_bugs_aside())
    }

    /// With the name of the known bug that it matches, if any.
    pub fn named(&self, mut found: Counterexample) -> Counterexample {
        found.0.known_bug = self.recognisers.iter().find_map(|recognise| (recognise.0)(&found));
        found
    }

    pub fn known_bug_to_set_aside(&self, found: &Counterexample) -> Option<String> {
        self.recognisers.iter().filter(|_| self.sets_known_bugs_aside()).find_map(|recognise| (recognise.0)(found))
    }

    /// The failure as one that is set aside, if it is.
    pub fn set_aside(&self, found: &Counterexample) -> Option<SetAside> {
        let as_bug =
            self.known_bug_to_set_aside(found).map(|bug| SetAside { ignored: 0, known_bugs: [(bug, 1)].into() });
        as_bug.or_else(|| {
            self.tests
                .iter()
                .any(|is_known| (is_known.0)(found))
                .then(|| SetAside { ignored: 1, ..SetAside::default() })
        })
    }

    pub fn knows(&self, found: &Counterexample) -> bool {
        self.set_aside(found).is_some()
    }
}

impl Filter for KnownFailures {
    fn unless_known(&self, setup: &Setup<'_>, law: Law, found: Found) -> Result<Found, SetAside> {
        let history = core(setup, law, &found, Deadline::NEVER).history;
        let failure = confirm(setup, law, &history, Some(&found.finding), Deadline::NEVER);
        failure.and_then(|failure| self.set_aside(&Counterexample(failure))).map_or(Ok(Found { history, ..found }), Err)
    }
}

/// Shrinks a failure by only taking away. A shrinker that also changed edits could turn one bug into another.
pub(super) fn core(setup: &Setup<'_>, law: Law, found: &Found, deadline: Deadline) -> Shrunk {
    let mut replayer = Replayer::new(setup, law, found);
    replayer.minds_messages = true;
    shrink_faithfully(&mut replayer, &found.history, Effort::new(setup, &found.history, 0, deadline))
}
