//! What a surviving peer has shown or taken on, or any peer has saved, reaches everyone.

use super::ledger::{Edit, Ledger, Token};
use super::tokens::{Showing, check_each_heal};
use crate::history::{OpSet, Run};
use crate::laws::tokens::Judged;
use crate::laws::{Anomaly, Debt, Finding, OnNetworks};

pub(in crate::laws) const LAW: OnNetworks = OnNetworks {
    statement: "in the end every peer shows a token that some peer showed and did not crash afterwards, or showed when \
                it saved, unless a removal may rightly have taken it",
    check: |trial| check_each_heal(trial, judge),
};

fn judge(run: &Run, ledger: &Ledger, showings: &[Showing<'_>]) -> Judged {
    let (beyond_adding, mut cases) = (ledger.beyond_adding(), 0);
    let removals = Vec::from_iter(beyond_adding.iter().filter(|&edit| ledger.edits[edit].is_removal()));
    let contested = contested(ledger, &removals, &beyond_adding);
    for (place, token) in ledger.tokens.iter().enumerate().take_while(|(_, token)| token.op < ledger.edits.len()) {
        let Some((witness, debt)) = debt(run, ledger, token) else { continue };
        let is_suspect = |&edit: &usize| edit != token.op && !ledger.edits[token.op].follows.contains(edit);
        let mut suspects = removals.iter().copied().filter(is_suspect);
        let may_have_taken_it = |edit: usize| {
            // A crash may have kept the removal, and lost a move that took the token out of its reach.
            let may_be_reordered = ledger.edits[edit].has_crashed && beyond_adding.iter().any(|other| other != edit);
            may_be_reordered || !spares(&ledger.edits[edit], place)
        };
        if contested.iter().any(|edit| is_suspect(&edit)) || suspects.clone().rev().any(may_have_taken_it) {
            continue;
        }
        for showing in showings.iter().filter(|showing| run.is_followed(token.letter, showing.event)) {
            if showing.counts[place] == 0 {
                let spared_by = suspects.next().map(|removal| (removal, removed_by(ledger, removal)));
                let anomaly = Anomaly::TokenNotKept { token: token.letter, op: token.op, witness, debt, spared_by };
                return Err(Finding::at(anomaly, &[run.ops[token.op].event, showing.event]));
            }
            cases += 1;
        }
    }
    Ok(cases)
}

/// Why the token is owed, if it is, and by which peer.
fn debt(run: &Run, ledger: &Ledger, token: &Token) -> Option<(u32, Debt)> {
    let edit = &ledger.edits[token.op];
    match (token.holders, token.savers) {
        (0, 0) if edit.has_shown_an_effect || edit.is_unobserved || edit.has_crashed => None,
        (0, 0) => Some((run.ops[token.op].id.replica, Debt::TookOn)),
        (0, savers) => Some((savers.trailing_zeros(), if token.is_autosaved { Debt::Autosaved } else { Debt::Saved })),
        (holders, _) => Some((holders.trailing_zeros(), Debt::Showed)),
    }
}

/// Whether its author saw it remove other tokens, and leave this one.
fn spares(removal: &Edit, token: usize) -> bool {
    let has_kept = removal.shown_before.contains(token) && removal.shown_after.contains(token);
    has_kept && !removal.lowered.is_empty() && !removal.lowered.contains(token)
}

/// The removals that may have been concurrent with an edit which does more than add, and those edits. Two such may
/// together remove what neither does, as when one moves a line into a folder that the other removes.
fn contested(ledger: &Ledger, removals: &[usize], beyond_adding: &OpSet) -> OpSet {
    let is_unordered = |a: usize, b: usize| a != b && !ledger.edits[a.max(b)].follows.contains(a.min(b));
    let rivals = |&removal: &usize| {
        beyond_adding.iter().filter(move |&other| is_unordered(removal, other)).flat_map(move |other| [removal, other])
    };
    removals.iter().flat_map(rivals).collect()
}

fn removed_by(ledger: &Ledger, removal: usize) -> String {
    ledger.edits[removal].lowered.iter().map(|token| ledger.tokens[token].letter).collect()
}
