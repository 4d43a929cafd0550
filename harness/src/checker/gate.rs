//! Turns a report into a passing or a failing test, with its files.

use std::io::IsTerminal;
use std::panic::Location;
use std::path::{Path, PathBuf};

use super::emptiness::{nothing_shown, nothing_shown_by_scenarios};
use super::error::CheckError;
use super::home::{Home, RunningNote, warn};
use super::isolation::{self, CheckId, CheckResult, Ended};
use super::request::Request;
use super::session::Session;
use super::settings::Folder;
use super::watchdog::{watched, watched_with};
use crate::corpus::{FileError, Saved, saved_files, write_atomically};
use crate::laws::{Failure, Law};
use crate::report::{Counterexample, Report, paragraph};
use crate::search::Scenario;
use crate::subject::{Hooks, Journals, Position};

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

fn in_ci() -> bool {
    is_set("CI") && !std::env::var("CI").is_ok_and(|value| value == "0" || value.eq_ignore_ascii_case("false"))
}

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
    Ok(report.summary(replayed.ignored))
}

fn showing(report: &Report, message: String) -> CheckError {
    CheckError { message, counterexample: report.leading_counterexample().cloned().map(Box::new) }
}

fn fatal_message(request: Request<'_>, home: &Home, found: Failure, position: Position) -> String {
    // Nothing of the subject is called for it.
    let session = Session::new(request, request.setup(Hooks::none(request.subject), None));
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
    let mut replayed = Replayed::default();
    for (path, saved) in own.into_iter().chain(former).filter(|(_, saved)| laws.contains(&saved.law())) {
        match session.replay(&saved) {
            Ok(None) => {}
            Ok(Some(counterexample)) if session.settings().ignored.knows(&counterexample) => replayed.ignored += 1,
            Ok(Some(counterexample)) => {
                let report = session.report_of(counterexample);
                let (explained, drawn) = (explanation(&report), draw(home, &report));
                return Err(showing(&report, format!("{explained}\nReplayed from {}\n{drawn}", path.display())));
            }
            Err(error) if path.starts_with(folder) => {
                warn(&error.to_string());
                replayed.stale.push(error);
            }
            Err(_) => {}
        }
    }
    Ok(replayed)
}

/// nextest shows nothing of a test that passes, so there a file that guards nothing must fail it.
fn unseen_warnings(stale: &[FileError]) -> Result<(), String> {
    if stale.is_empty() || !is_set("NEXTEST") {
        return Ok(());
    }
    let files: String = stale.iter().map(|error| format!("{error}\n")).collect();
    Err(format!("{files}The search found nothing. This fails the test only because nextest would hide a warning."))
}

/// The first counterexample, the names of the other laws that fail, and the subject's problems.
fn explanation(report: &Report) -> String {
    let colours = std::io::stdout().is_terminal()
        && !is_set("NO_COLOR")
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    let leading = report.leading_counterexample();
    let is_other =
        |law: &Law| leading.is_some_and(|leading| leading.law() != *law) && report.counterexample(*law).is_some();
    let first = leading.map(|first| if colours { format!("{first:#}\n") } else { format!("{first}\n") });
    let others: Vec<String> = report.laws().filter(is_other).map(|law| law.to_string()).collect();
    let others = (!others.is_empty()).then(|| paragraph(&format!("Also failing: {}.", others.join(", ")), 0));
    let problems = report.problems().into_iter().map(|problem| paragraph(&problem, 0));
    first.into_iter().chain(others).chain(problems).collect::<Vec<_>>().join("\n")
}

fn failure(subject: &str, home: &Home, report: &Report) -> Result<(), String> {
    let mut message = explanation(report);
    if message.is_empty() {
        return Ok(());
    }
    message.push('\n');
    message.extend(report.rerun_hint().map(|hint| hint + "\n"));
    if let (Some(first), Some(folder)) = (report.leading_counterexample(), &home.folder) {
        let saved = Saved::of(&first.0, subject);
        message += &if in_ci() {
            format!(
                "CI is set, so nothing was written. To keep this case, save it as {}\n\n{saved}",
                saved.path_in(folder).display()
            )
        } else {
            match saved.write_into(folder) {
                Ok(path) => {
                    format!("Saved as {}\nIt is replayed first from now on; commit it to keep it.\n", path.display())
                }
                Err(error) => {
                    format!("It could not be saved: {error}\nTo keep this case, save it yourself:\n\n{saved}")
                }
            }
        };
        message += &draw(home, report);
    }
    Err(message)
}

fn draw(home: &Home, report: &Report) -> String {
    match home.page.as_ref().filter(|_| !in_ci()).map(|page| (page, write_atomically(page, &report.to_html()))) {
        Some((page, Ok(()))) => format!("Step through it in {}\n", page.display()),
        Some((_, Err(error))) => format!("Its page could not be drawn: {error}\n"),
        None => String::new(),
    }
}
