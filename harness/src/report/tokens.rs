//! Why a token should be there, or should not, in words.

use super::text::{count, quote, series};
use super::words::Words;
use crate::laws::{Anomaly, Debt, Failure};

/// The most tokens that one sentence names.
const MOST_NAMED: usize = 6;

/// `None`: the failure is not about a token. `at` is the replica of the last marked step.
pub(super) fn sentence(failure: &Failure, at: &str) -> Option<String> {
    let op = |number: &usize| op(failure, *number);
    let Words { excuse, .. } = Words::of(failure.language);
    Some(match &failure.finding.anomaly {
        Anomaly::TokenLost { token, op: added } => format!(
            "{} added the token {token}, and its author saw it. At the last marked step {at} has that op and does not \
             show {token}, though no edit there can have removed it. If that is intended, as in a last-writer-wins \
             field, call `choices.discards()` in the edit that wins. If content may go without an edit, call \
             {excuse} when it does.",
            op(added)
        ),
        Anomaly::TokenTakenAlong { token, op: added, removal, removed } => format!(
            "{} added the token {token}, and {} removed {}. At the last marked step {at} has both, and {token} is gone \
             too. A replica that shows {token} and makes the same removal keeps it, so the removal takes more than it \
             means to. Look for an edit that replaces a list or an object with a copy, or that deletes a container \
             once it looks empty. If that is intended, call `choices.discards()` in the removal.",
            op(added),
            op(removal),
            named(removed)
        ),
        Anomaly::TokenNotKept { token, op: added, witness, debt, spared_by } => {
            let (why, cure) = match debt {
                Debt::Saved => (
                    "showed it when its save promised that it would survive",
                    "Look for a write that was not finished or not synced by then, or that a later one destroys"
                        .to_owned(),
                ),
                Debt::Autosaved => (
                    "showed it for as long as an autosave may take",
                    "Look for a change that starts no timer, for a delay that each further change renews, or for a write \
                     that is not synced"
                        .to_owned(),
                ),
                Debt::Showed => (
                    "showed it and did not crash afterwards",
                    format!(
                        "If that is intended, as in a last-writer-wins field, call `choices.discards()` in the edit that \
                         wins. If a server may refuse the edit, or content may go without one, call {excuse} then"
                    ),
                ),
                Debt::TookOn => (
                    "has not crashed since. The edit changed nothing at once, so its effect was still to come",
                    format!(
                        "Look for an edit that is sent only once. If a server may refuse it, or it does not use its token, call {excuse} then"
                    ),
                ),
            };
            let removal = spared_by.as_ref().map(|(removal, removed)| {
                format!(" {} removed only {} at its author, which kept {token}.", op(removal), named(removed))
            });
            format!(
                "{} took the token {token}, and r{witness} {why}. In the end {at} does not show it, though no edit can have \
                 removed it.{} {cure}.",
                op(added),
                removal.unwrap_or_default()
            )
        }
        Anomaly::TokenBack { token, removal } if failure.story.network.is_some() => format!(
            "{} removed the token {token}, and its author saved that or did not crash. In the end {at} shows {token}, though \
             no edit can have brought it back. Look for a removal that leaves no tombstone, so that a peer which still has \
             the item offers it again, or for one that is not sent or not stored. If it may come back, as when a server \
             refuses the removal, call {excuse} then.",
            op(removal)
        ),
        Anomaly::TokenDoubled { token, op: made, shown, added } if failure.story.network.is_some() => format!(
            "{} made the token {token}. In the end {at} shows it {}, though edits added it {}. Look for a message that is \
             applied twice, a document that is rebuilt from its content, or an edit that removes something and inserts a copy.",
            op(made),
            count(*shown, "time", "times"),
            count(*added, "time", "times")
        ),
        Anomaly::TokenDoubled { token, op: made, shown, added } => format!(
            "{} made the token {token}. At the last marked step {at} shows it {}, though the ops that it has added it \
             {}. Look for an edit that removes something and inserts a copy. If that is intended, use content that is \
             no token there, or leave this law out.",
            op(made),
            count(*shown, "time", "times"),
            count(*added, "time", "times")
        ),
        Anomaly::TokenBack { token, removal } => format!(
            "{} removed the token {token}. At the last marked step {at} has that op and shows {token}, though no edit \
             there can have brought it back. Look for a removal that leaves no tombstone, or one that toggles, so that two \
             cancel out. If it may come back, call {excuse} in the removal.",
            op(removal)
        ),
        Anomaly::TokenOutlivesUndo { token, op: added } => format!(
            "{} added the token {token}. {at} has undone that edit and still shows {token}, though no other edit can have \
             added it again. Look for an undo stack that also holds others' edits, or an undo that goes by a position which \
             they have shifted. If it is meant to stay, call {excuse} in the undo.",
            op(added)
        ),
        Anomaly::SpliceMissed { op: splice, before, expected, shown } => format!(
            "{} is a splice of the tokens \"{before}\", which should leave \"{expected}\". Its author shows \"{shown}\". Look \
             for a place that is counted in bytes or among removed items. The edit has to make the splice that it drew, \
             and the value has to show that sequence in its order.",
            op(splice)
        ),
        Anomaly::TokensSwapped { op: splice, first, second } => format!(
            "The author of {} saw {first} in front of {second}, and another marked step shows {second} in front of \
             {first}, though no edit has moved anything. Look for an insert that is sent by its index, or one that loses \
             its place when a neighbour is removed.",
            op(splice)
        ),
        _ => return None,
    })
}

/// "#2 add Ⓐ".
pub(super) fn op(failure: &Failure, number: usize) -> String {
    let told = failure.story.ops.get(number);
    told.map_or("an op".to_owned(), |(_, text)| format!("#{} {}", number + 1, quote(text)))
}

/// "Ⓐ and Ⓑ", and a count in place of too many.
fn named(tokens: &str) -> String {
    match tokens.chars().count() {
        ..=MOST_NAMED => series(&Vec::from_iter(tokens.chars().map(String::from)), "and"),
        many => count(many, "token", "tokens"),
    }
}
