//! Turns a report into a passing or a failing test, with its files.

use std::panic::Location;
use std::path::{Path, PathBuf};

use super::emptiness::{nothing_shown, nothing_shown_by_scenarios, thin_evidence};
use super::error::CheckError;
use super::home::{Home, RunningNote, warn};
use super::isolation::{self, CheckId, CheckResult, Ended};
use super::message::{failure, is_set, replayed_failure, showing};
use super::other_bugs::{MOST_BUGS, are_one_bug};
use super::request::Request;
use super::session::Session;
use super::settings::Folder;
use super::watchdog::{watched, watched_with};
use crate::corpus::{FileError, Saved, saved_files};
use crate::laws::{Failure, Law};
use crate::report::Counterexample;
use crate::search::Scenario;
use crate::subject::{Capabilities, Journals, Position};

#[track_caller]
pub(super) fn check(request: Request<'_>, strict: bool) {
    let request = Request { is_test: true, ..request };
    let home = Home::of(request, Location::caller());
    let id = CheckId::next(request, Location::caller());
    let as_child = isolation::as_child(request, id, &|session| replay_and_search(session, &home, strict));
    let result =
        as_child.unwrap_or_else(|| check_here_or_in_child(request, id, &home, strict).inspect(|line| warn(line)));
    isolation::remember(id, &result);
    if let Err(message) = result {
        panic!("\n{message}");
    }
}

fn default_laws(strict: bool) -> &'static [Law] {
    if strict { Law::ALL } else { Law::EXPECTED }
}

fn check_here_or_in_child(mut request: Request<'_>, id: CheckId, home: &Home, strict: bool) -> CheckResult {
    let folders = home.folder.iter().chain(&home.former);
    let has_fatal_file =
        folders.flat_map(|folder| read_folder(folder).unwrap_or_default()).any(|(_, saved)| saved.is_fatal);
    let is_needed = request.settings().is_isolated || has_fatal_file;
    let dead_run = home.dead_run();
    if let Some((seed, position)) = dead_run {
        if !is_needed {
            warn(&format!(
                "the last check of {} did not finish, so this one is in a child process. Set CRDTCHECK_ISOLATE=1 to have that always",
                request.name()
            ));
        }
        request.seed = request.settings().seed.unwrap_or(seed);
        request.resumes = position.filter(|_| request.seed == seed);
    }
    if is_needed || dead_run.is_some() {
        let ended = isolation::check(request, id, &request.laws(default_laws(strict)));
        dead_run.inspect(|_| home.forget_dead_run());
        match ended {
            Ok(Ended::Finished(result)) => return result,
            Ok(Ended::Died { failure, seed, position }) => {
                return Err(fatal_message(Request { seed, ..request }, home, *failure, position));
            }
            Err(why) if is_needed => return Err(why),
            Err(why) => warn(&why),
        }
    }
    let running = home.note_running(request.seed);
    let journals = Journals::in_memory().with_position_in(running.as_ref().map(RunningNote::position_file));
    watched_with(request, journals, |session| replay_and_search(session, home, strict))
}

fn replay_and_search(session: &Session<'_>, home: &Home, strict: bool) -> CheckResult {
    outcome(session, home, strict).map_err(|error| error.message)
}

#[track_caller]
pub(super) fn try_check(request: Request<'_>) -> Result<String, CheckError> {
    let request = Request { is_test: true, ..request };
    let home = Home::of(request, Location::caller());
    watched(request, |session| outcome(session, &home, false))
}

fn outcome(session: &Session<'_>, home: &Home, strict: bool) -> Result<String, CheckError> {
    let laws = default_laws(strict);
    let replayed = replay_saved(session, home, &session.laws(laws))?;
    let report = session.search(laws);
    failure(session.name(), home, &report).map_err(|message| showing(&report, message))?;
    nothing_shown(session, &report, laws, strict).map_err(CheckError::new)?;
    unseen_warnings(&replayed.stale).map_err(CheckError::new)?;
    Ok(report.summary(replayed.ignored) + &thin_evidence(session, &report).unwrap_or_default())
}

fn fatal_message(request: Request<'_>, home: &Home, found: Failure, position: Position) -> String {
    // Nothing of the subject is called for it.
    let session = Session::new(request, request.setup(Capabilities::none(request.subject), None));
    let mut report = session.report_of(Counterexample(found));
    report.context.seed = Some(request.seed);
    report.context.rerun = format!(" CRDTCHECK_ISOLATE=1{}", request.variables_for(position));
    failure(request.name(), home, &report).err().unwrap_or_default()
}

#[track_caller]
pub(super) fn check_scenario(request: Request<'_>, scenario: &Scenario) {
    let folder = match &request.settings().folder {
        Folder::Under(folder) | Folder::Exactly(folder) => Some(folder.clone()),
        _ => None,
    };
    // A scenario is over too soon for a watchdog to be worth its thread, and engines have time-outs of their own.
    let outcome = Session::open(request, None, |session| {
        let report = session.scenario(scenario, Law::EXPECTED, true);
        failure(request.name(), &Home { folder, page: None, former: Vec::new() }, &report)?;
        nothing_shown_by_scenarios(session, &report)
    });
    if let Err(message) = outcome {
        panic!("\n{message}");
    }
}

/// What came of the saved files that did not fail the test.
#[derive(Default)]
struct Replayed {
    stale: Vec<FileError>,
    ignored: u64,
}

fn read_folder(folder: &Path) -> Result<Vec<(PathBuf, Saved)>, String> {
    let unreadable =
        |error| format!("{error}\nThe file was left as it is. Mend it or remove it, and run the test again.");
    let paths = saved_files(folder).map_err(|error| error.to_string())?;
    paths.into_iter().map(|path| Saved::read(&path).map(|saved| (path, saved)).map_err(unreadable)).collect()
}

fn replay_saved(session: &Session<'_>, home: &Home, laws: &[Law]) -> Result<Replayed, CheckError> {
    let Some(folder) = &home.folder else { return Ok(Replayed::default()) };
    let own = read_folder(folder).map_err(CheckError::new)?;
    let former = home.former.iter().flat_map(|folder| read_folder(folder).unwrap_or_default());
    let (mut replayed, mut failing) = (Replayed::default(), Vec::<(PathBuf, Counterexample)>::new());
    for (path, saved) in own.into_iter().chain(former).filter(|(_, saved)| laws.contains(&saved.law())) {
        match session.replay(&saved) {
            Ok(None) => {}
            Ok(Some(counterexample)) if session.settings().ignored.knows(&counterexample) => replayed.ignored += 1,
            Ok(Some(counterexample)) => {
                // A hang costs the whole limit each time that it is played.
                if counterexample.0.finding.is_timeout() {
                    failing = vec![(path, counterexample)];
                    break;
                }
                failing.push((path, counterexample));
            }
            Err(error) if path.starts_with(folder) => {
                warn(&error.to_string());
                replayed.stale.push(error);
            }
            Err(_) => {}
        }
    }
    if failing.is_empty() { Ok(replayed) } else { Err(failure_of_files(session, home, failing)) }
}

/// Shows the smallest file of each bug.
fn failure_of_files(session: &Session<'_>, home: &Home, mut failing: Vec<(PathBuf, Counterexample)>) -> CheckError {
    failing.iter_mut().for_each(|(_, found)| found.0.known_bug = session.settings().ignored.known_bug(found));
    failing.sort_by_key(|(_, found)| found.place());
    let (mut paths, mut bugs) = (Vec::new(), Vec::new());
    for (path, found) in failing {
        let setup = session.setup_for(&[found.law()]);
        if bugs.len() < MOST_BUGS && !bugs.iter().any(|bug| are_one_bug(&setup, &found, bug)) {
            paths.push(path);
            bugs.push(found);
        }
    }
    let mut report = session.report_of(bugs[0].clone());
    report.set_bugs(bugs);
    showing(&report, replayed_failure(home, &report, &paths))
}

/// nextest shows nothing of a test that passes, so there a file that guards nothing must fail it.
fn unseen_warnings(stale: &[FileError]) -> Result<(), String> {
    if stale.is_empty() || !is_set("NEXTEST") {
        return Ok(());
    }
    let files: String = stale.iter().map(|error| format!("{error}\n")).collect();
    Err(format!("{files}The search found nothing. This fails the test only because nextest would hide a warning."))
}
