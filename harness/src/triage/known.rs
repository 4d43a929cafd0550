//! Known failures, which a search sets aside.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::laws::{Anomaly, Failure, Filter, Found, Law, SetAside, Setup};
use crate::report::Counterexample;
use crate::search::{Deadline, Effort, Replayer, Shrunk, confirm, shrink_faithfully};

/// A checker can be sent into `catch_unwind`, which its closures must not take away.
type Question<Answer> = Arc<AssertUnwindSafe<Box<dyn Fn(&Counterexample) -> Answer + Send + Sync>>>;

#[derive(Clone)]
struct Recogniser {
    recognise: Question<Option<String>>,
    /// The subject is an app, and the bugs are those of the library under it.
    is_for_an_app: bool,
}

impl Recogniser {
    fn may_match(&self, anomaly: &Anomaly) -> bool {
        !(self.is_for_an_app && anomaly.is_about_meaning())
    }
}

#[derive(Clone, Default)]
pub(crate) struct KnownFailures {
    tests: Vec<Question<bool>>,
    recognisers: Vec<Recogniser>,
    /// Whether known bugs are set aside: as the user has said, and else.
    pub are_set_aside: Option<bool>,
    pub are_set_aside_by_default: bool,
}

impl KnownFailures {
    pub fn add(&mut self, test: impl Fn(&Counterexample) -> bool + Send + Sync + 'static) {
        self.tests.push(Arc::new(AssertUnwindSafe(Box::new(test))));
    }

    pub fn add_recogniser(
        &mut self,
        is_for_an_app: bool,
        recognise: impl Fn(&Counterexample) -> Option<String> + Send + Sync + 'static,
    ) {
        self.recognisers.push(Recogniser { recognise: Arc::new(AssertUnwindSafe(Box::new(recognise))), is_for_an_app });
        self.are_set_aside_by_default |= is_for_an_app;
    }

    fn sets_known_bugs_aside(&self) -> bool {
        self.are_set_aside.unwrap_or(self.are_set_aside_by_default)
    }

    pub fn is_empty(&self) -> bool {
        self.tests.is_empty() && (self.recognisers.is_empty() || !self.sets_known_bugs_aside())
    }

    /// Whether a failure of this kind can be set aside. To find out if it is takes shrinking.
    pub fn may_know(&self, anomaly: &Anomaly) -> bool {
        !self.tests.is_empty()
            || (self.sets_known_bugs_aside() && self.recognisers.iter().any(|one| one.may_match(anomaly)))
    }

    fn recognised(&self, found: &Counterexample) -> Option<String> {
        let mut recognisers = self.recognisers.iter().filter(|one| one.may_match(&found.0.finding.anomaly));
        recognisers.find_map(|one| (one.recognise.0)(found))
    }

    /// With the name of the known bug that it matches, if any.
    pub fn named(&self, mut found: Counterexample) -> Counterexample {
        found.0.known_bug = self.recognised(&found);
        found
    }

    pub fn known_bug_to_set_aside(&self, found: &Counterexample) -> Option<String> {
        self.sets_known_bugs_aside().then(|| self.recognised(found))?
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
        if !self.may_know(&found.finding.anomaly) {
            return Ok(found);
        }
        let history = core(setup, law, &found, Deadline::NEVER).history;
        let told = |by: Deadline| confirm(setup, law, &history, Some(&found.finding), by).map(Counterexample);
        let Some(first) = told(Deadline::now()) else { return Ok(found) };
        // A few replays may miss that a failure comes and goes, so it gets them all where that would make it known.
        let as_flaky = || Counterexample(Failure { recurrence: Some((1, 2)), ..first.0.clone() });
        let known = self.set_aside(&first).or_else(|| {
            let may_be_known = !self.tests.is_empty() || self.known_bug_to_set_aside(&as_flaky()).is_some();
            self.set_aside(&may_be_known.then(|| told(Deadline::NEVER))??)
        });
        known.map_or(Ok(Found { history, ..found }), Err)
    }
}

/// Shrinks a failure by only taking away. A shrinker that also changed edits could turn one bug into another.
pub(super) fn core(setup: &Setup<'_>, law: Law, found: &Found, deadline: Deadline) -> Shrunk {
    let mut replayer = Replayer::new(setup, law, found);
    replayer.minds_messages = true;
    shrink_faithfully(&mut replayer, &found.history, Effort::new(setup, &found.history, 0, deadline))
}
