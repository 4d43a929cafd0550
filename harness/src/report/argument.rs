//! Each kind of failure in words: a headline, and the sentence that says why it is wrong.

use super::difference::quote_lines;
use super::sentences::SAME_IS_THE_CURE;
use super::text::{clean, count, quote};
use super::words::Words;
use super::{network, tokens};
use crate::history::Endless;
use crate::laws::{Anomaly, Failure, Law};
use crate::subject::Sends;

pub(super) fn headline(failure: &Failure) -> &'static str {
    match &failure.finding.anomaly {
        Anomaly::Panicked(panic) if panic.is_misuse => "the subject breaks a rule of the harness",
        Anomaly::Panicked(panic) if panic.is_timeout => "the subject hangs",
        Anomaly::Panicked(_) => Words::of(failure.language).throws,
        Anomaly::Crashed(_) => "the subject crashes",
        Anomaly::Hangs(_) => "the subject hangs",
        Anomaly::Diverged if failure.story.sends != Sends::Ops => "the same edits, and different values",
        Anomaly::Diverged => "the same ops, and different values",
        Anomaly::Stuck { .. } => "an op is refused for good",
        Anomaly::EndlessReplies { .. } => "the replies never die down",
        Anomaly::OrderMatters { values_agree: true } => "the order of two concurrent ops shows in the state",
        Anomaly::OrderMatters { .. } => "the order of two concurrent ops matters",
        Anomaly::InvariantBroken(_) => "a replica reaches a state that is not allowed",
        Anomaly::WrongMeaning(_) => "a replica reads the wrong value",
        Anomaly::NeverAgree => "the peers never agree",
        Anomaly::NotDurable { .. } => "what was saved does not survive a crash",
        Anomaly::NeverRests { endless: Endless::Exchange, .. } => "the messages never stop",
        Anomaly::NeverRests { endless: Endless::Poll { .. }, .. } => "`poll` never returns `None`",
        Anomaly::NeverRests { .. } => "the disk calls never stop",
        Anomaly::TokenLost { .. } | Anomaly::TokenNotKept { .. } => "an edit is lost",
        Anomaly::TokenTakenAlong { .. } => "a removal takes another edit with it",
        Anomaly::TokenBack { .. } => "what was removed comes back",
        Anomaly::TokenOutlivesUndo { .. } => "an undo leaves what its edit added",
        Anomaly::TokenDoubled { .. } => "content is shown more often than it was added",
        Anomaly::SpliceMissed { .. } => "an edit does not do what its author asked",
        Anomaly::TokensSwapped { .. } => "two items change places",
        Anomaly::UndoMisses => "an undo does not bring the value back",
        Anomaly::RedoMisses => "a redo does not bring the value back",
        Anomaly::UndoRefused { .. } => "a replica refuses its own undo",
        Anomaly::UndoLeavesTrace { .. } => "an edit that was undone still changes the outcome",
        Anomaly::StoppedWorking(kind) => kind.rules().stopped,
        Anomaly::ReloadChangesValue => "a reload changes what is read",
        Anomaly::CompactionShows => "a compaction changes what is read",
        Anomaly::JoinerDiffers => "a joiner reads another value than its source",
        Anomaly::MergeUnlikeDelivery { values_agree: true } => {
            "merging and receiving the same ops leave different states"
        }
        Anomaly::MergeUnlikeDelivery { .. } => "merging differs from receiving the same ops",
        Anomaly::MergeOrderMatters => "the order of merges matters",
        Anomaly::ToldApart { by_continuation: false } => "two states that should be one read differently",
        Anomaly::ToldApart { .. } => "two states that should be one are told apart by what follows",
        Anomaly::NotOk => "an op is refused",
        Anomaly::Unequal => "two states that should be one differ",
        Anomaly::Unreachable { .. } if failure.law == Law::NegativeStates => "no state leads back to the initial one",
        Anomaly::Unreachable { .. } | Anomaly::Forgets => "no undo of any length exists",
    }
}

/// Has as many lines as the subject's message.
pub(super) fn sentence(failure: &Failure) -> String {
    let marked = failure.story.rows.iter().rfind(|row| row.marked);
    let at = marked.map_or("a replica".to_owned(), |row| format!("r{}", row.replica));
    let op = |number: usize| tokens::op(failure, number);
    let Words { threw, nothing, .. } = Words::of(failure.language);
    match &failure.finding.anomaly {
        Anomaly::Panicked(panic) if panic.is_misuse => clean(&panic.message),
        Anomaly::NeverAgree => network::never_agree(failure),
        Anomaly::NotDurable { saver } => network::not_durable(*saver),
        Anomaly::NeverRests { endless, limit, .. } => network::never_rests(*endless, *limit),
        Anomaly::Panicked(panic) if panic.is_timeout => format!("At the marked step {}.", quote_lines(&panic.message)),
        Anomaly::Panicked(panic) if panic.site.is_empty() => {
            format!("{threw}: {}", quote_lines(&panic.message))
        }
        Anomaly::Panicked(panic) => format!("{threw} at {}: {}", clean(&panic.site), quote_lines(&panic.message)),
        Anomaly::Crashed(how) => format!("The process died: {}.", quote(how)),
        Anomaly::Hangs(limit) => format!(
            "A call into the subject did not return within {limit:?}. If it is only slow, raise `hang_limit` or \
             CRDTCHECK_HANG_LIMIT."
        ),
        Anomaly::Diverged if failure.story.sends != Sends::Ops => {
            "Both have merged the same set of edits, so they should read the same. A merge must not depend on order, \
             grouping or repeats."
                .into()
        }
        Anomaly::Diverged => "Both have applied the same set of ops, so they should read the same.".into(),
        Anomaly::Stuck { op: number, reason } => format!(
            "{at} has been offered every op, and still refuses {}: \"{}\". It can never catch up with that op's \
             author.",
            op(*number),
            quote(reason)
        ),
        Anomaly::EndlessReplies { rounds, replies } => format!(
            "From here on nobody edits, and each replica gets all that it lacks, round after round. After {} and {} \
             they are still answering one another.",
            count(*rounds, "round", "rounds"),
            count(*replies, "more reply", "more replies")
        ),
        Anomaly::OrderMatters { values_agree: true } | Anomaly::MergeUnlikeDelivery { values_agree: true } => {
            SAME_IS_THE_CURE.into()
        }
        Anomaly::OrderMatters { .. } => "Neither op saw the other, so a replica may get them in either order.".into(),
        Anomaly::InvariantBroken(message) => {
            format!("At the marked step the invariant says of {at}: {}", quote_lines(message))
        }
        Anomaly::WrongMeaning(message) => {
            format!("Of the marked value at {at}, the specification says: {}", quote_lines(message))
        }
        Anomaly::TokenLost { .. }
        | Anomaly::TokenTakenAlong { .. }
        | Anomaly::TokenNotKept { .. }
        | Anomaly::TokenBack { .. }
        | Anomaly::SpliceMissed { .. }
        | Anomaly::TokensSwapped { .. }
        | Anomaly::TokenOutlivesUndo { .. }
        | Anomaly::TokenDoubled { .. } => tokens::sentence(failure, &at).unwrap_or_default(),
        Anomaly::UndoMisses => {
            format!("Nothing arrived at {at} between the edit and its undo, so it should read what it read before.")
        }
        Anomaly::RedoMisses => {
            format!("Nothing arrived at {at} between the undo and its redo, so it should read what it read before.")
        }
        Anomaly::UndoRefused { op, reason } => {
            format!("The undo is {}, and {at} refuses it: \"{}\".", quote(op), quote(reason))
        }
        Anomaly::UndoLeavesTrace { edit } => format!(
            "{} was undone, and no other op had seen it or its undo. Yet {at} ends with another value than if it had \
             never been made.",
            op(*edit)
        ),
        Anomaly::StoppedWorking(kind) => format!(
            "`{}` works on a new replica, but at {at} it gave up: {}. Look for an error that is turned into {nothing} or \
             `false`.",
            kind.rules().key,
            kind.rules().stopped
        ),
        Anomaly::ReloadChangesValue => "Something that the replica needs was not saved, or not loaded.".into(),
        Anomaly::CompactionShows => {
            "Something was forgotten that was still needed. Only what the stable ops alone need may go.".into()
        }
        Anomaly::JoinerDiffers => format!("{at} was made from that state, so it should read the same."),
        Anomaly::MergeUnlikeDelivery { .. } => {
            format!("In both histories {at} ends with the same set of ops, so it should read the same.")
        }
        Anomaly::MergeOrderMatters => {
            "Both have the same set of ops, so the merge is not commutative, associative and idempotent.".into()
        }
        Anomaly::ToldApart { by_continuation: false } => {
            "Each side is a new replica that has applied those ops.".into()
        }
        Anomaly::ToldApart { .. } => {
            "Each side is a new replica that has applied those ops. Without the continuation c the two read the same."
                .into()
        }
        Anomaly::NotOk => "The law needs `apply` to accept every op on the right.".into(),
        Anomaly::Unequal => "The two states are not the `same`.".into(),
        Anomaly::Unreachable { states } if failure.law == Law::NegativeStates => format!(
            "Proof: s is the initial state. Everything that ops can reach from it was visited ({}), and a takes none \
             of that to s.",
            count(*states, "state", "states")
        ),
        Anomaly::Unreachable { states } => format!(
            "Proof: everything that ops can reach from s·a was visited ({}), and s is not among it.",
            count(*states, "state", "states")
        ),
        Anomaly::Forgets => "Proof: s and t read differently, yet a takes both to one state. Axiom 1 was checked and \
             holds, so if every op had an undo the ops would form a group. In a group every op can be cancelled, and \
             s·a = t·a would give s = t."
            .into(),
    }
}
