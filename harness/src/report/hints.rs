//! What a counterexample adds to its argument: slips in describing a CRDT, and facts that its rows lack.

use super::text::quote;
use super::words::Words;
use crate::history::{Happening, Kind, Line, Outcome, Row};
use crate::laws::{Anomaly, Failure};
use crate::subject::{Language, OutputKind, Sends};

/// Slips in describing a CRDT that show as a failure of the CRDT itself.
pub(super) fn likely_slip(failure: &Failure) -> Option<String> {
    let nothing = Words::of(failure.language).nothing;
    let has_marked = |kind: Kind, outcome: Outcome| {
        failure.story.rows.iter().any(|row| row.marked && row.is(kind) && row.outcome == outcome)
    };
    if !matches!(failure.finding.anomaly, Anomaly::Diverged) || !failure.is_deterministic() {
        None
    } else if has_marked(Kind::Receive, Outcome::Waits) {
        Some(
            "`apply` changed the state and then refused the op. A refused op must leave the state as it was."
                .to_owned(),
        )
    } else if has_marked(Kind::Edit, Outcome::Declined) {
        Some(format!("`edit` changed the replica and then returned {nothing}, so the others never hear of the change."))
    } else if has_marked(Kind::Undo, Outcome::Declined) {
        Some(format!("`undo` changed the replica and then returned {nothing}, so the others never hear of the change."))
    } else if failure.story.sends != Sends::Ops {
        None
    } else if failure.by_value
        && failure.story.ops.len() == 1
        && has_marked(Kind::Edit, Outcome::Done)
        && is_plain(failure)
    {
        Some(
            "`edit` must change its own replica just as `apply` changes the others: it makes the op and applies it."
                .to_owned(),
        )
    } else {
        None
    }
}

fn is_plain(failure: &Failure) -> bool {
    !failure.history.steps.iter().any(|step| step.kind.is_side_step() || (step.is_for_ops() && step.labels.is_empty()))
}

pub(super) fn more_facts(failure: &Failure) -> Vec<String> {
    let Words { labelling, without_known_bugs, .. } = Words::of(failure.language);
    let mut facts: Vec<String> = failure.story.rows.iter().filter_map(|row| refusal(failure, row)).take(3).collect();
    facts.extend(unfinished_draws(failure));
    facts.extend(caught_panic(failure));
    if failure.finding.anomaly.message().is_some_and(|message| message.contains("a runtime from within a runtime")) {
        facts.push(
            "If this check is called from a `#[tokio::test]`, that is the cause. Call it from a plain `#[test]`, or turn \
             on the feature `tokio` of crdtcheck."
                .to_owned(),
        );
    }
    if failure.history.skips_reads() {
        facts.push(
            "Where a step shows no value, its replica was not read. With a read after every step this history passes, \
             so reading changes the replica: look for a cache or a queue that `value` or `invariant` fills or empties."
                .to_owned(),
        );
    }
    if failure.language == Language::Rust && failure.story.messages.iter().any(|message| is_bytes(&message.text)) {
        facts.push(
            "These messages print as bytes. To read what each one is, let the message be a `crdtcheck::Labelled`, made \
             with `Labelled::new(\"state vector\", bytes)`."
                .to_owned(),
        );
    }
    if failure.story.ops.iter().any(|(_, text)| is_bytes(text)) {
        facts.push(format!("These ops print as bytes. To read what each one did, {labelling}."));
    }
    if failure.is_cut_short && failure.smallest.is_none() {
        facts.push(
            "Shrinking was cut short, so a smaller counterexample may exist. A longer `time` lets it go on for longer."
                .to_owned(),
        );
    }
    facts.extend(failure.known_bug.as_ref().map(|bug| {
        format!(
            "This matches a known bug of the library: {bug}. To set it aside and look on, use {without_known_bugs}."
        )
    }));
    facts
}

/// The first panic or error that did not end the history, as when a runtime catches that of a task.
fn caught_panic(failure: &Failure) -> Option<String> {
    let is_quoted = |line: &Line| failure.finding.anomaly.message().is_some_and(|message| line.text.ends_with(message));
    let is_caught = |line: &&Line| line.happening == Happening::Output(OutputKind::Panic) && !is_quoted(line);
    let line = failure.story.transcript.iter().find(is_caught)?;
    Some(format!("This did not end the history, but may be its cause: {}, {}", line.when(), quote(&line.heading())))
}

/// Unless the argument quotes it already.
fn refusal(failure: &Failure, row: &Row) -> Option<String> {
    let reason = row.refusal.as_ref()?;
    let is_told = matches!(&failure.finding.anomaly, Anomaly::Stuck { reason: told, .. } if told == reason);
    (!is_told).then(|| format!("r{} refused #{}: \"{}\".", row.replica, row.about[0] + 1, quote(reason)))
}

/// An edit that made no op has no text, so its draws are all that says which it was.
fn unfinished_draws(failure: &Failure) -> Vec<String> {
    let steps = failure.history.steps.iter().zip(failure.story.rows.iter().filter(|row| row.is_step()));
    let textless = steps.filter(|(step, row)| row.is(Kind::Edit) && row.made.is_empty() && !step.draws.is_empty());
    textless
        .map(|(step, row)| {
            let draws: Vec<String> =
                step.draws.iter().take(24).map(|draw| format!("{} (of {})", draw.value, draw.bound)).collect();
            let which = if row.outcome == Outcome::Declined { "made no op" } else { "did not return" };
            format!("The edit of r{} that {which} drew {}; draws count from 0.", row.replica, draws.join(", then "))
        })
        .collect()
}

/// Whether `text` begins with a list of several small numbers, with at most a name before it.
pub(super) fn is_bytes(text: &str) -> bool {
    let Some((name, list)) = text.split_once('[') else { return false };
    let items: Vec<&str> = list.split(']').next().unwrap_or_default().split(", ").collect();
    !name.contains(char::is_numeric)
        && name.len() < 32
        && items.len() >= 6
        && items.iter().all(|item| item.parse::<u8>().is_ok())
}
