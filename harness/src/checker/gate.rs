//! Turns a report into a passing or a failing test, with its files.

use std::io::{IsTerminal, Write};
use std::panic::Location;
use std::path::{Path, PathBuf};

use super::session::Session;
use super::settings::Folder;
use crate::corpus::{Saved, page_path, saved_files, write_atomically};
use crate::laws::Law;
use crate::report::{Report, Verdict, clean, paragraph};
use crate::search::Scenario;

/// Where one test keeps its files.
struct Home {
    folder: Option<PathBuf>,
    page: Option<PathBuf>,
}

impl Home {
    fn of(session: &Session<'_>, caller: &Location<'_>) -> Self {
        // Tests run on threads that bear their names.
        let file = Path::new(caller.file()).file_stem().unwrap_or_default().to_string_lossy();
        let name = file_name(&format!("{file}.{}.{}", std::thread::current().name().unwrap_or("main"), session.name()));
        let root = || std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default();
        let folder = match &session.settings().folder {
            Folder::Default => Some(root().join("counterexamples").join(&name)),
            Folder::Under(parent) => Some(parent.join(&name)),
            Folder::Exactly(folder) => Some(folder.clone()),
            Folder::Off => None,
        };
        Self { page: folder.as_ref().and_then(|_| page_path(&name)), folder }
    }
}

/// Letters, digits and a few marks, which every file system takes, and not too many of them.
fn file_name(text: &str) -> String {
    let words = text
        .split(|letter: char| !letter.is_ascii_alphanumeric() && !"._".contains(letter))
        .filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("-");
    name[..name.len().min(150)].trim_matches('.').to_owned()
}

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
    let outcome = replay_saved(session, &home, &session.laws(default_laws)).and_then(|()| {
        let report = session.search(default_laws);
        failure(session, &home, &report)?;
        nothing_shown(&report, strict)
    });
    if let Err(message) = outcome {
        panic!("\n{message}");
    }
}

#[track_caller]
pub(super) fn check_scenario(session: &Session<'_>, scenario: &Scenario) {
    let report = session.scenario(scenario, Law::EXPECTED);
    if report.counterexamples().next().is_some() || !report.problems().is_empty() {
        let folder = match &session.settings().folder {
            Folder::Under(folder) | Folder::Exactly(folder) => Some(folder.clone()),
            _ => None,
        };
        let report = session.earlier_failure(&report).unwrap_or(report);
        let message = failure(session, &Home { folder, page: None }, &report).err();
        panic!("\n{}", message.unwrap_or_default());
    }
}

fn replay_saved(session: &Session<'_>, home: &Home, laws: &[Law]) -> Result<(), String> {
    let Some(folder) = &home.folder else { return Ok(()) };
    let unreadable =
        |error| format!("{error}\nThe file was left as it is. Mend it or remove it, and run the test again.");
    let paths = saved_files(folder).map_err(|error| error.to_string())?;
    let files: Vec<Saved> = paths.iter().map(Saved::read).collect::<Result<_, _>>().map_err(unreadable)?;
    for (path, saved) in paths.iter().zip(&files).filter(|(_, saved)| laws.contains(&saved.law())) {
        match session.replay(saved) {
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
            // Straight to the stream, because the test harness hides what a passing test prints.
            Err(stale) => _ = writeln!(std::io::stderr(), "crdtcheck: {}", clean(&stale.to_string())),
        }
    }
    Ok(())
}

/// The first counterexample, the names of the other laws that fail, and the subject's problems.
fn explanation(report: &Report) -> String {
    let colours = std::io::stdout().is_terminal()
        && !is_set("NO_COLOR")
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    let mut counterexamples = report.counterexamples();
    let first = counterexamples.next().map(|first| if colours { format!("{first:#}\n") } else { format!("{first}\n") });
    let others: Vec<String> = counterexamples.map(|other| other.law().to_string()).collect();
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
    if let (Some(first), Some(folder)) = (report.counterexamples().next(), &home.folder) {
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

/// A test that passes must have shown something.
fn nothing_shown(report: &Report, strict: bool) -> Result<(), String> {
    let holds = |law: Law| report.verdict(law) == Verdict::Holds;
    let is_about_undo = |law: &Law| matches!(law, Law::UndoRestores | Law::UndoNeutrality | Law::Undoability);
    let why = if strict && report.laws().any(|law| report.verdict(law) == Verdict::Undecided) {
        "Some law is undecided, which is no pass."
    } else if strict && report.laws().any(|law| is_about_undo(&law)) && !report.laws().filter(is_about_undo).any(holds)
    {
        "No undo was checked. Give the subject an `undo`."
    } else if !report.laws().any(holds) && report.context.shard.is_none() {
        "No law was exercised, so this test would pass whatever the subject did."
    } else {
        return Ok(());
    };
    Err(format!("{why}\n\n{report}"))
}
