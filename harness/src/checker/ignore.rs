//! Known failures, which a search sets aside.

use std::fmt::{self, Debug};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::budgets;
use crate::laws::{Found, Law, Setup};
use crate::report::Counterexample;
use crate::search::{Replayer, confirm, shrink_faithfully};

type Test = dyn Fn(&Counterexample) -> bool + Send + Sync;

type Recogniser = dyn Fn(&Counterexample) -> Option<String> + Send + Sync;

/// A checker can be sent into `catch_unwind`, which its closures must not take away.
#[derive(Default)]
pub(crate) struct Ignored {
    tests: AssertUnwindSafe<Vec<Arc<Test>>>,
    recognisers: AssertUnwindSafe<Vec<Arc<Recogniser>>>,
    pub sets_known_bugs_aside: bool,
}

impl Ignored {
    pub fn add(&mut self, test: Arc<Test>) {
        self.tests.push(test);
    }

    pub fn add_recogniser(&mut self, recognise: Arc<Recogniser>) {
        self.recognisers.push(recognise);
    }

    pub fn is_empty(&self) -> bool {
        self.tests.is_empty() && (self.recognisers.is_empty() || !self.sets_known_bugs_aside)
    }

    pub fn known_bug(&self, found: &Counterexample) -> Option<String> {
        self.recognisers.iter().find_map(|recognise| recognise(found))
    }

    pub fn is_known_bug_set_aside(&self, found: &Counterexample) -> bool {
        self.sets_known_bugs_aside && self.known_bug(found).is_some()
    }

    pub fn knows(&self, found: &Counterexample) -> bool {
        self.tests.iter().any(|is_known| is_known(found)) || self.is_known_bug_set_aside(found)
    }

    /// What `found` shrinks to by only taking away, unless that is a known failure. A shrinker that also
    /// changed edits could turn a new bug into a known one.
    pub fn unless_known(&self, setup: &Setup<'_>, law: Law, found: Found) -> Option<Found> {
        let mut replayer = Replayer::new(setup, law, &found);
        replayer.minds_messages = true;
        let history =
            shrink_faithfully(&mut replayer, &found.history, budgets::shrinking(setup, &found.history)).history;
        let failure = confirm(setup, law, &history, Some(&found.finding))?;
        (!self.knows(&Counterexample(failure))).then_some(Found { history, ..found })
    }
}

impl Clone for Ignored {
    fn clone(&self) -> Self {
        let (tests, recognisers) = (AssertUnwindSafe(self.tests.clone()), AssertUnwindSafe(self.recognisers.clone()));
        Self { tests, recognisers, ..*self }
    }
}

impl Debug for Ignored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} tests, known bugs set aside: {}", self.tests.len(), self.sets_known_bugs_aside)
    }
}
