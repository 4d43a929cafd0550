//! Turns a report into a passing or a failing test, with its files.

use std::io::IsTerminal;
use std::panic::Location;
use std::path::{Path, PathBuf};

use super::emptiness::{nothing_shown, nothing_shown_by_scenarios};
use super::home::{Home, warn};
use super::session::Session;
use super::settings::Folder;
use crate::corpus::{FileError, Saved, saved_files, write_atomically};
use crate::laws::Law;
use crate::report::{Report, paragraph};
use crate::search::Scenario;

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

fn in_ci() -> bool {
    is_set("CI") && !std::env::var("CI").is_ok_and(|value| value == "0" || value.eq_ignore_ascii_case("false"))
}

#[track_caller]
pub(super) fn check(session: &Session<'_>, strict: bool) {
    let default_laws = if strict { Law::ALL } else { Law::EXPECTED };
    let home = Home::of(session, Location::caller());
    let outcome = replay_saved(session, &home, &session.laws(default_laws)).and_then(|stale| {
        let report = session.search(default_laws);
        failure(session, &home, &report)?;
        nothing_shown(session, &report, default_laws, strict)?;
        unseen_warnings(&stale)
    });
    if let Err(message) = outcome {
        panic!("\n{message}");
    }
}

#[track_caller]
pub(super) fn check_scenario(session: &Session<'_>, scenario: &Scenario) {
    let report = session.with_other_failures(session.scenario(scenario, Law::EXPECTED));
    let folder = match &session.settings().folder {
        Folder::Under(folder) | Folder::Exactly(folder) => Some(folder.clone()),
        _ => None,
    };
    let home = Home { folder, page: None, former: Vec::new() };
    let outcome = failure(session, &home, &report).and_then(|()| nothing_shown_by_scenarios(session, &report));
    if let Err(message) = outcome {
        panic!("\n{message}");
    }
}

fn read_folder(folder: &Path) -> Result<Vec<(PathBuf, Saved)>, String> {
    let unreadable =
        |error| format!("{error}\nThe file was left as it is. Mend it or remove it, and run the test again.");
    let paths = saved_files(folder).map_err(|error| error.to_string())?;
    paths.into_iter().map(|path| Saved::read(&path).map(|saved| (path, saved)).map_err(unreadable)).collect()
}

/// Gives the files of this check's own folder that are stale.
fn replay_saved(session: &Session<'_>, home: &Home, laws: &[Law]) -> Result<Vec<FileError>, String> {
    let Some(folder) = &home.folder else { return Ok(Vec::new()) };
    let own = read_folder(folder)?;
    let former = home.former.iter().flat_map(|folder| read_folder(folder).unwrap_or_default());
    let mut stale = Vec::new();
    for (path, saved) in own.into_iter().chain(former).filter(|(_, saved)| laws.contains(&saved.law())) {
        match session.replay(&saved) {
            Ok(None) => {}
            Ok(Some(counterexample)) => {
                let report = session.report_of(counterexample);
                return Err(format!(
                    "{}\nReplayed from {}\n{}",
                    explanation(&report),
                    path.display(),
                    draw(home, &report)
                ));
            }
            Err(error) if path.starts_with(folder) => {
                warn(&error.to_string());
                stale.push(error);
            }
            Err(_) => {}
        }
    }
    Ok(stale)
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

fn failure(session: &Session<'_>, home: &Home, report: &Report) -> Result<(), String> {
    let mut message = explanation(report);
    if message.is_empty() {
        return Ok(());
    }
    message.push('\n');
    message.extend(report.rerun_hint().map(|hint| hint + "\n"));
    if let (Some(first), Some(folder)) = (report.leading_counterexample(), &home.folder) {
        let saved = Saved::of(&first.0, session.name());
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
