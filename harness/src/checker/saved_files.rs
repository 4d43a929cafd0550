//! Plays a test's saved files before its search, in every way that may keep their bugs guarded.

use std::time::Duration;

use super::error::CheckError;
use super::message::{Replayed, replayed_failure};
use super::session::Session;
use crate::corpus::{FileError, MOST_VAIN_TRIES, Saved};
use crate::history::History;
use crate::laws::{Law, SetAside, Setup};
use crate::report::Counterexample;
use crate::search::{Deadline, confirm, failure_near, stands, transcribed};
use crate::test_files::TestFiles;
use crate::triage::{MOST_BUGS, are_one_bug};

/// A check that goes by the clock spends no more than this near all its files together.
const TIME_NEAR_FILES: Duration = Duration::from_secs(2);

impl Session<'_> {
    /// Plays the ops that the file names, and then its draws. `vain_tries` counts what has been tried for files that pass.
    pub fn replay(self, saved: &Saved, vain_tries: &mut u64) -> Result<Option<Counterexample>, FileError> {
        let setup = self.setup_for(&[saved.law()]);
        saved.demand_fit(&setup)?;
        let (resolved, as_drawn) = (saved.resolve(&setup, vain_tries), saved.as_drawn());
        let failure_of = |history: &History| self.failure_of(&setup, saved.law(), history);
        let as_named = resolved
            .as_ref()
            .ok()
            .and_then(|history| failure_of(history).or_else(|| failure_of(&saved.failing_variant(&setup, history)?)));
        let is_other = !resolved.as_ref().is_ok_and(|history| history.steps.starts_with(&as_drawn.steps));
        match as_named.or_else(|| is_other.then(|| failure_of(&setup.world().ended(&as_drawn)))?) {
            Some(found) => Ok(Some(found)),
            None => resolved.map(|_| None),
        }
    }

    fn failure_of(self, setup: &Setup<'_>, law: Law, history: &History) -> Option<Counterexample> {
        let failure = confirm(setup, law, history, None, Deadline::NEVER);
        let failure = failure.filter(|failure| stands(setup, law, &failure.history, &failure.finding))?;
        Some(self.request.settings().known.named(Counterexample(transcribed(setup, failure))))
    }

    fn failure_near(self, saved: &Saved, by: Deadline, vain_tries: &mut u64) -> Option<Counterexample> {
        let setup = self.setup_for(&[saved.law()]);
        // The files of another subject in the same test would cost as much in every run, and guard nothing.
        let is_its_own = saved.subject().is_none_or(|subject| subject == self.request.name());
        let is_worth_it = is_its_own && !setup.world().can_rewind() && *vain_tries < MOST_VAIN_TRIES;
        saved.demand_fit(&setup).ok().filter(|()| is_worth_it)?;
        self.failure_of(&setup, saved.law(), &failure_near(&setup, saved.law(), &saved.as_drawn(), by, vain_tries)?)
    }
}

/// Gives the files that have a known failure, and a line for each that is stale.
pub(super) fn replay_all(
    session: Session<'_>,
    files: &TestFiles,
    laws: &[Law],
) -> Result<(SetAside, String), CheckError> {
    let (mut set_aside, mut stale, mut vain_tries) = (SetAside::default(), String::new(), 0);
    let mut is_new = |found: &Counterexample| {
        session.request.settings().known.set_aside(found).map(|known| set_aside.add(known)).is_none()
    };
    let (mut failing, mut passing) = (Vec::new(), Vec::new());
    for (path, saved) in files.read_all()?.into_iter().filter(|(_, saved)| laws.contains(&saved.law())) {
        match session.replay(&saved, &mut vain_tries) {
            Ok(Some(found)) if !is_new(&found) => {}
            // A hang costs the whole limit each time that it is played.
            Ok(Some(found)) if found.0.finding.is_timeout() => {
                return Err(failure_of_files(session, files, vec![(Replayed { path, saved, is_near: false }, found)]));
            }
            Ok(Some(found)) => failing.push((Replayed { path, saved, is_near: false }, found)),
            outcome => passing.push((path, saved, outcome.err())),
        }
    }
    let by = Deadline::after(session.request.clock().map(|clock| TIME_NEAR_FILES.min(clock.time)));
    let files_left = (1..=passing.len()).rev();
    for ((path, saved, error), left) in passing.into_iter().zip(files_left) {
        if let Some(found) =
            session.failure_near(&saved, by.share(1.0 / left as f64), &mut vain_tries).filter(&mut is_new)
        {
            failing.push((Replayed { path, saved, is_near: true }, found));
        } else if let Some(error) = error.filter(|_| files.owns(&path)) {
            session.request.warn(&error.to_string());
            stale += &format!("{error}\n");
        }
    }
    if failing.is_empty() { Ok((set_aside, stale)) } else { Err(failure_of_files(session, files, failing)) }
}

/// Shows the smallest file of each bug. A file that fails as it is comes before one that has to change.
fn failure_of_files(
    session: Session<'_>,
    files: &TestFiles,
    mut failing: Vec<(Replayed, Counterexample)>,
) -> CheckError {
    failing.sort_by_key(|(file, found)| (file.is_near, found.place(), !files.owns(&file.path)));
    let (mut origins, mut bugs) = (Vec::new(), Vec::new());
    for (file, found) in failing {
        let setup = session.setup_for(&[found.law()]);
        if bugs.len() < MOST_BUGS && !bugs.iter().any(|bug| are_one_bug(&setup, &found, bug)) {
            origins.push(file);
            bugs.push(found);
        }
    }
    replayed_failure(files, &session.request.report_of(&session.setup, bugs), &origins)
}
