//! What a failing test says.

use std::io::IsTerminal;
use std::path::PathBuf;

use super::error::CheckError;
use crate::corpus::Saved;
use crate::laws::{Cause, Law};
use crate::report::{BRIEF_INDENT, Counterexample, Report, paragraph};
use crate::test_files::{TestFiles, is_set};

fn showing(report: &Report, message: String) -> CheckError {
    let counterexample = report.bugs.first().cloned().map(Box::new);
    CheckError { message, counterexample, others: report.other_bugs().to_vec() }
}

/// Saves each bug of a report that fails the test.
pub(super) fn failure(files: &TestFiles, report: &Report) -> Result<(), CheckError> {
    let mut message = explanation(report);
    if message.is_empty() {
        return Ok(());
    }
    message.push('\n');
    message.extend(report.rerun_hint().map(|hint| hint + "\n"));
    let save = |found: &Counterexample, remark| match &found.0 {
        // Two runs of such a subject differ anyway, so the file would fail for ever and guard nothing.
        failure if failure.nondeterminism.is_some() && failure.finding.twin.is_some() => String::new(),
        failure if failure.nondeterminism.as_ref().is_some_and(|how| how.cause == Cause::LeftOver) => String::new(),
        failure => files.save(&Saved::of(failure, &report.context.subject), remark),
    };
    if let Some(first) = report.bugs.first() {
        message += &save(first, "It is replayed first from now on; commit it to keep it.\n");
        message += &(files.draw(report) + &other_bugs(report, |_, found| save(found, "")));
    }
    Err(showing(report, message))
}

/// `paths` are the files of the report's bugs.
pub(super) fn replayed_failure(files: &TestFiles, report: &Report, paths: &[PathBuf]) -> CheckError {
    let origin = |place: usize| format!("Replayed from {}\n", paths[place].display());
    let others = other_bugs(report, |place, _| origin(place));
    showing(report, format!("{}\n{}{}{others}", explanation(report), origin(0), files.draw(report)))
}

/// The first counterexample, the names of the laws that fail and have no bug of their own, and the subject's problems.
fn explanation(report: &Report) -> String {
    let colours = std::io::stdout().is_terminal()
        && !is_set("NO_COLOR")
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    let is_other = |&law: &Law| report.counterexample(law).is_some() && report.bugs.iter().all(|bug| bug.law() != law);
    let first = report.bugs.first().map(|first| if colours { format!("{first:#}\n") } else { format!("{first}\n") });
    let others: Vec<String> = report.laws().filter(is_other).map(|law| law.to_string()).collect();
    let others = (!others.is_empty()).then(|| paragraph(&format!("Also failing: {}.", others.join(", ")), 0));
    let mut problems = report.problems().into_iter().map(|problem| paragraph(&problem, 0));
    // Non-determinism may be all that is wrong, so it is named first.
    let nondeterminism = report.context.nondeterminism.as_ref().and_then(|_| problems.next());
    nondeterminism.into_iter().chain(first).chain(others).chain(problems).collect::<Vec<_>>().join("\n")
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
