//! Turns a report into a passing or a failing test, with its files.

use super::emptiness::{never_met, nothing_shown, nothing_shown_by_scenarios, thin_evidence};
use super::error::CheckError;
use super::message::failure;
use super::request::Request;
use super::session::Session;
use super::settings::Folder;
use super::{replay, saved_files};
use crate::laws::Law;
use crate::search::Scenario;
use crate::subject::apart_from_any_runtime;
use crate::test_files::{TestFiles, is_set};

/// A `strict` test takes every law by default, and undecided is no pass for it.
pub(super) fn default_laws(strict: bool) -> &'static [Law] {
    if strict { Law::ALL } else { Law::EXPECTED }
}

/// Replays the test's files, and then searches. Gives the line of a pass.
pub(super) fn check(session: Session<'_>, files: &TestFiles, strict: bool) -> Result<String, CheckError> {
    let (set_aside, stale) = saved_files::replay_all(session, files, &session.request.laws(default_laws(strict)))?;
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
    let counts = if session.request.settings().shows_counts { files.draw_counts(&report) } else { String::new() };
    never_met(&report).map_err(|why| why + &counts)?;
    let mut line = report.summary(set_aside);
    let thin = thin_evidence(session.request, &report);
    line.extend(thin.as_ref().map(|thin| format!(". Warning: {thin}.")));
    line.extend(report.census_line().map(|census| format!("\n  {census}")));
    line += &counts;
    session.request.settings().on_warning.filter(|_| thin.is_some()).inspect(|warn| warn(&line));
    Ok(line)
}

pub(super) fn check_scenario(request: Request<'_>, scenario: &Scenario) -> Result<(), CheckError> {
    let folder = match &request.settings().folder {
        Folder::Under(folder) | Folder::Exactly(folder) => Some(folder.clone()),
        _ => None,
    };
    let files = TestFiles { folder, ..TestFiles::default() };
    if let Some(outcome) = replay::in_place_of_a_scenario(request, &files) {
        return outcome;
    }
    // A scenario is over too soon for a watchdog to be worth its thread, and engines have time-outs of their own.
    let session = Session::open(request, None);
    let report = apart_from_any_runtime(|| session.search(Law::EXPECTED, Some(scenario)));
    failure(&files, &report)?;
    Ok(nothing_shown_by_scenarios(session, &report)?)
}
