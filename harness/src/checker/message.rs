//! What a failing test says.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::error::CheckError;
use crate::corpus::Saved;
use crate::laws::{Cause, Law};
use crate::report::{BRIEF_INDENT, Counterexample, Report, paragraph};
use crate::test_files::{Kept, TestFiles, is_set};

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
        failure if failure.nondeterminism.is_some() && failure.finding.twin.is_some() => Kept::default(),
        failure if failure.nondeterminism.as_ref().is_some_and(|how| how.cause == Cause::LeftOver) => Kept::default(),
        failure => files.save(&Saved::of(failure, &report.context.subject), None, remark),
    };
    let remarks =
        ["It is replayed first from now on; commit it to keep it.\n"].into_iter().chain(std::iter::repeat(""));
    let kept = Vec::from_iter(report.bugs.iter().zip(remarks).map(|(found, remark)| save(found, remark)));
    Err(showing(report, message + &where_kept(files, report, &kept)))
}

/// A saved file that has led to a failure.
pub(super) struct Replayed {
    pub path: PathBuf,
    pub saved: Saved,
    /// It passes, and a history near it fails.
    pub is_near: bool,
}

/// `origins` are the files of the report's bugs. Each that does not give its failure as it stands is brought up to date.
pub(super) fn replayed_failure(files: &TestFiles, report: &Report, origins: &[Replayed]) -> CheckError {
    let keep = |(Replayed { path, saved, is_near }, found): (&Replayed, &Counterexample)| {
        let (now, is_own) = (Saved::of(&found.0, &report.context.subject), files.owns(path));
        let change = match saved.has_steps_of(&now) {
            _ if *is_near => "That history passes now, but this one near it fails.\n",
            true => "",
            false => "Its edits have other words or draws now, and it still fails.\n",
        };
        let told = format!("Replayed from {}\n{change}", path.display());
        if is_own && change.is_empty() {
            return Kept { told, path: Some(path.clone()) };
        }
        let kept = files.save(&now, is_own.then_some(path), "");
        Kept { told: told + &kept.told, ..kept }
    };
    let kept = Vec::from_iter(origins.iter().zip(&report.bugs).map(keep));
    showing(report, format!("{}\n{}", explanation(report), where_kept(files, report, &kept)))
}

pub(super) fn failure_of_a_replay(report: &Report, path: &Path) -> CheckError {
    showing(report, format!("{}\nReplayed once from {}\n", explanation(report), path.display()))
}

/// The end of a report: the first bug's file and page, the other bugs, and how to replay the first.
fn where_kept(files: &TestFiles, report: &Report, kept: &[Kept]) -> String {
    let Some(first) = kept.first() else { return String::new() };
    let replay = first.path.as_ref().map(|path| {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.clone()).display().to_string();
        format!(
            "\nTo play it once and see every step, set CRDTCHECK_REPLAY={}\n",
            shlex::try_quote(&path).unwrap_or_default()
        )
    });
    format!("{}{}{}{}", first.told, files.draw(report), other_bugs(report, &kept[1..]), replay.unwrap_or_default())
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

fn other_bugs(report: &Report, kept: &[Kept]) -> String {
    let mut text = match report.other_bugs().len() {
        0 => return String::new(),
        1 => "\nOne more failure looks like another bug:\n".to_owned(),
        more => format!("\n{more} more failures look like other bugs:\n"),
    };
    for ((number, bug), kept) in (2..).zip(report.other_bugs()).zip(kept) {
        let indent = if kept.told.is_empty() { 0 } else { BRIEF_INDENT };
        text += &format!("\n{}{:indent$}{}", bug.brief(number), "", kept.told);
    }
    text
}
