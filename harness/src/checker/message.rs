//! What a failing test says, and the files that it leaves.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::error::CheckError;
use super::home::Home;
use crate::corpus::{Saved, write_atomically};
use crate::laws::Law;
use crate::report::{BRIEF_INDENT, Counterexample, Report, paragraph};

pub(super) fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

fn in_ci() -> bool {
    is_set("CI") && !std::env::var("CI").is_ok_and(|value| value == "0" || value.eq_ignore_ascii_case("false"))
}

pub(super) fn showing(report: &Report, message: String) -> CheckError {
    let counterexample = report.leading_counterexample().cloned().map(Box::new);
    CheckError { message, counterexample, others: report.other_bugs().to_vec() }
}

/// Saves each bug of a report that fails the test.
pub(super) fn failure(subject: &str, home: &Home, report: &Report) -> Result<(), String> {
    let mut message = explanation(report);
    if message.is_empty() {
        return Ok(());
    }
    message.push('\n');
    message.extend(report.rerun_hint().map(|hint| hint + "\n"));
    let Some(first) = report.leading_counterexample() else { return Err(message) };
    let keep = |found: &Counterexample, remark: &str| {
        home.folder.as_ref().map(|folder| save(&Saved::of(&found.0, subject), folder, remark)).unwrap_or_default()
    };
    message += &keep(first, "It is replayed first from now on; commit it to keep it.\n");
    message += &draw(home, report);
    Err(message + &other_bugs(report, |_, found| keep(found, "")))
}

/// `paths` are the files of the report's bugs.
pub(super) fn replayed_failure(home: &Home, report: &Report, paths: &[PathBuf]) -> String {
    let origin = |place: usize| format!("Replayed from {}\n", paths[place].display());
    let others = other_bugs(report, |place, _| origin(place));
    format!("{}\n{}{}{others}", explanation(report), origin(0), draw(home, report))
}

/// The first counterexample, the names of the laws that fail and have no bug of their own, and the subject's problems.
fn explanation(report: &Report) -> String {
    let colours = std::io::stdout().is_terminal()
        && !is_set("NO_COLOR")
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    let leading = report.leading_counterexample();
    let is_shown = |law: Law| leading.into_iter().chain(report.other_bugs()).any(|shown| shown.law() == law);
    let is_other = |&law: &Law| !is_shown(law) && report.counterexample(law).is_some();
    let first = leading.map(|first| if colours { format!("{first:#}\n") } else { format!("{first}\n") });
    let others: Vec<String> = report.laws().filter(is_other).map(|law| law.to_string()).collect();
    let others = (!others.is_empty()).then(|| paragraph(&format!("Also failing: {}.", others.join(", ")), 0));
    let problems = report.problems().into_iter().map(|problem| paragraph(&problem, 0));
    first.into_iter().chain(others).chain(problems).collect::<Vec<_>>().join("\n")
}

/// `file` says where the file is of the bug at a place, the leading one being at 0.
fn other_bugs(report: &Report, file: impl Fn(usize, &Counterexample) -> String) -> String {
    let mut text = match report.other_bugs().len() {
        0 => return String::new(),
        1 => "\nOne more failure looks like another bug:\n".to_owned(),
        more => format!("\n{more} more failures look like other bugs:\n"),
    };
    for (place, bug) in (1..).zip(report.other_bugs()) {
        let file = file(place, bug);
        let indent = if file.is_empty() { 0 } else { BRIEF_INDENT };
        text += &format!("\n{}{:indent$}{file}", bug.brief(place + 1), "");
    }
    text
}

/// `remark` follows the path if it was written.
fn save(saved: &Saved, folder: &Path, remark: &str) -> String {
    if in_ci() {
        let path = saved.path_in(folder);
        return format!(
            "CI is set, so nothing was written. To keep this case, save it as {}\n\n{saved}",
            path.display()
        );
    }
    match saved.write_into(folder) {
        Ok(path) => format!("Saved as {}\n{remark}", path.display()),
        Err(error) => format!("It could not be saved: {error}\nTo keep this case, save it yourself:\n\n{saved}"),
    }
}

fn draw(home: &Home, report: &Report) -> String {
    match home.page.as_ref().filter(|_| !in_ci()).map(|page| (page, write_atomically(page, &report.to_html()))) {
        Some((page, Ok(()))) => format!("Step through it in {}\n", page.display()),
        Some((_, Err(error))) => format!("Its page could not be drawn: {error}\n"),
        None => String::new(),
    }
}
