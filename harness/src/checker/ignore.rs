//! Known failures, which a search sets aside.

use std::fmt::{self, Debug};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::budgets;
use crate::laws::{Found, Law, Setup};
use crate::report::Counterexample;
use crate::search::{Replayer, confirm, shrink_faithfully};

type Test = dyn Fn(&Counterexample) -> bool + Send + Sync;

/// A checker can be sent into `catch_unwind`, which its tests must not take away.
#[derive(Default)]
pub(crate) struct Ignored(AssertUnwindSafe<Vec<Arc<Test>>>);

impl Ignored {
    pub fn add(&mut self, test: Arc<Test>) {
        self.0.push(test);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn knows(&self, found: &Counterexample) -> bool {
        self.0.iter().any(|is_known| is_known(found))
    }

    /// What `found` shrinks to by only taking away, unless that is a known failure. A shrinker that also
    /// changed edits could turn a new bug into a known one.
    pub fn unless_known(&self, setup: &Setup<'_>, law: Law, found: Found) -> Option<Found> {
        let mut replayer = Replayer::new(setup, law, &found);
        replayer.minds_messages = true;
        let history = shrink_faithfully(&mut replayer, &found.history, budgets::shrinking(setup, &found.history));
        let failure = confirm(setup, law, &history, Some(&found.finding))?;
        (!self.knows(&Counterexample(failure))).then_some(Found { history, ..found })
    }
}

impl Clone for Ignored {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(self.0.0.clone()))
    }
}

impl Debug for Ignored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} tests", self.0.len())
    }
}
