//! Turns a report into a passing or a failing test, with its files.

use std::path::PathBuf;

use super::emptiness::{nothing_shown, nothing_shown_by_scenarios, thin_evidence};
use super::error::CheckError;
use super::message::{failure, replayed_failure};
use super::session::Session;
use super::settings::Folder;
use crate::laws::{Law, SetAside};
use crate::report::{Counterexample, warn};
use crate::search::Scenario;
use crate::test_files::{TestFiles, is_set};
use crate::triage::{MOST_BUGS, are_one_bug};

/// A `strict` test takes every law by default, and undecided is no pass for it.
pub(super) fn default_laws(strict: bool) -> &'static [Law] {
    if strict { Law::ALL } else { Law::EXPECTED }
}

/// Replays the test's files, and then searches. Gives the line of a pass.
pub(super) fn check(session: Session<'_>, files: &TestFiles, strict: bool) -> Result<String, CheckError> {
    let (set_aside, stale) = replay_saved(session, files, &session.request.laws(default_laws(strict)))?;
    let report = session.search(default_laws(strict), None);
    failure(files, &report)?;
    nothing_shown(session, &report, default_laws(strict), strict)?;
    // nextest shows nothing of a test that passes, so there a file that guards nothing must fail it.
    if !stale.is_empty() && is_set("NEXTEST") {
        return Err(format!(
            "{stale}The search found nothing. This fails the test only because nextest would hide a warning."
        )
        .into());
    }
    Ok(report.summary(set_aside) + &thin_evidence(session.request, &report).unwrap_or_default())
}

pub(super) fn check_scenario(session: Session<'_>, scenario: &Scenario) -> Result<(), CheckError> {
    let folder = match &session.request.settings().folder {
        Folder::Under(folder) | Folder::Exactly(folder) => Some(folder.clone()),
        _ => None,
    };
    let report = session.search(Law::EXPECTED, Some(scenario));
    failure(&TestFiles { folder, ..TestFiles::default() }, &report)?;
    Ok(nothing_shown_by_scenarios(session, &report)?)
}

/// Gives the files that have a known failure, and a line for each that is stale.
fn replay_saved(session: Session<'_>, files: &TestFiles, laws: &[Law]) -> Result<(SetAside, String), CheckError> {
    let (mut set_aside, mut stale, mut vain_tries) = (SetAside::default(), String::new(), 0);
    let mut failing: Vec<(PathBuf, Counterexample)> = Vec::new();
    for (path, saved) in files.read_all()?.into_iter().filter(|(_, saved)| laws.contains(&saved.law())) {
        let mut is_new = |found: &Counterexample| {
            session.request.settings().known.set_aside(found).map(|known| set_aside.add(known)).is_none()
        };
        match session.replay(&saved, &mut vain_tries).map(|found| found.filter(&mut is_new)) {
            // A hang costs the whole limit each time that it is played.
            Ok(Some(found)) if found.0.finding.is_timeout() => {
                return Err(failure_of_files(session, files, vec![(path, found)]));
            }
            Ok(Some(found)) => failing.push((path, found)),
            Err(error) if files.owns(&path) => {
                warn(&error.to_string());
                stale += &format!("{error}\n");
            }
            Ok(None) | Err(_) => {}
        }
    }
    if failing.is_empty() { Ok((set_aside, stale)) } else { Err(failure_of_files(session, files, failing)) }
}

/// Shows the smallest file of each bug.
fn failure_of_files(
    session: Session<'_>,
    files: &TestFiles,
    mut failing: Vec<(PathBuf, Counterexample)>,
) -> CheckError {
    failing.sort_by_key(|(_, found)| found.place());
    let (mut paths, mut bugs) = (Vec::new(), Vec::new());
    for (path, found) in failing {
        let setup = session.setup_for(&[found.law()]);
        if bugs.len() < MOST_BUGS && !bugs.iter().any(|bug| are_one_bug(&setup, &found, bug)) {
            paths.push(path);
            bugs.push(found);
        }
    }
    replayed_failure(files, &session.request.report_of(&session.setup, bugs), &paths)
}
