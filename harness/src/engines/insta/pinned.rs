//! What a snapshot holds, and whether a stored one still stands.

use crate::corpus::{Saved, abridged, is_saved_as};
use crate::laws::Law;
use crate::report::{Counterexample, Report, clean, count};

/// The parts after these headings are compared. The explanation above them is for people, and may be worded anew.
const HISTORY: &str = "\n\n--- The history, which is replayed ---\n";
const OUTCOME: &str = "\n--- How it fails ---\n";

pub(super) fn text(found: &Counterexample, saved: &Saved) -> String {
    let file = saved.to_string();
    let without_comment = file.split_once('\n').map_or("", |(_, rest)| rest);
    let outcome = Vec::from_iter(outcome(found).map(|line| abridged(&line)));
    format!("{found}{HISTORY}{without_comment}{OUTCOME}{}", outcome.join("\n"))
}

/// The kind of failure, the subject's own words, and the values that break the law.
fn outcome(found: &Counterexample) -> impl Iterator<Item = String> {
    let ends = found.0.finding.sides.iter().map(|side| side.end.text());
    let texts = found.message().into_iter().chain(found.0.marked_values()).chain(ends);
    std::iter::once(found.kind().to_string()).chain(texts.map(|text| format!("[{}]", clean(text))))
}

/// The history and the outcome of a snapshot. `None`: it holds only a drawing.
pub(super) fn parts(snapshot: &str) -> Option<(&str, &str)> {
    snapshot.rsplit_once(HISTORY)?.1.split_once(OUTCOME)
}

pub(super) fn has_outcome(found: &Counterexample, stored: &str) -> bool {
    outcome(found).count() == stored.lines().count()
        && outcome(found).zip(stored.lines()).all(|(now, then)| is_saved_as(&now, then))
}

/// A line for each law, with nothing that depends on the seed or the budgets.
pub(super) fn verdicts(report: &Report) -> String {
    let line = |law: Law| {
        let size = report.counterexample(law).map(|found| format!(" in {}", count(found.op_count(), "op", "ops")));
        format!("{law:<26}{}{}", report.verdict(law), size.unwrap_or_default())
    };
    report.shown_laws().map(line).collect::<Vec<_>>().join("\n")
}

/// Whether each law that a snapshot of verdicts lists has that verdict still.
pub(super) fn has_verdicts(report: &Report, stored: &str) -> bool {
    let stands = |line: &str| {
        let words = Vec::from_iter(line.split_whitespace());
        let law: Law = words.first()?.parse().ok().filter(|law| report.laws().any(|asked| asked == *law))?;
        let has_size = report.counterexample(law).is_none_or(|found| {
            // Another release's search may miss the smallest.
            let pinned = words.get(3).and_then(|ops| ops.parse::<usize>().ok());
            pinned.is_some_and(|ops| ops == found.op_count() || (ops < found.op_count() && !found.is_proven_smallest()))
        });
        // How many histories a known bug leaves to judge depends on the search.
        let may_vary =
            report.ignored(law) > 0 && words.get(1) != Some(&"fails") && report.counterexample(law).is_none();
        Some(has_size && (may_vary || *words.get(1)? == report.verdict(law).to_string()))
    };
    !stored.is_empty() && stored.lines().all(|line| stands(line) == Some(true))
}
