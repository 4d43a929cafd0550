//! What somebody added stays, until somebody removes it.
//!
//! A token's *suspects* are the ops that its author had not seen, and that do more than add. One that is no removal
//! counts too, since it may move the token into what another op has removed.

use super::ledger::{Change, Ledger, Showing};
use super::rehearsal::tokens_spared;
use super::tokens::{ABOUT_TOKENS, Judged, check_ledger};
use super::{Anomaly, Checked, Definition, Depth, Finding, Trial};
use crate::history::{Kind, OpSet, Run};

pub(super) static LAW: Definition = Definition {
    statement: "a token that its author saw is shown by every replica that has its op, unless a removal may rightly \
                have taken it",
    check: Some(|trial| check_ledger(trial, judge)),
    on_networks: Some(super::network::no_lost_edit::LAW),
    ..ABOUT_TOKENS
};

fn judge(trial: &mut Trial<'_>, ledger: &Ledger) -> Judged {
    let (run, mut cases, mut rehearsed) = (trial.run, 0, Vec::new());
    for event in trial.first_new..run.events.len() {
        let Some(showing) = ledger.showing(run, trial.machine, event) else { continue };
        let beyond_adding = ledger.beyond_adding.intersection(showing.ops);
        let has_removal = !ledger.removals.intersection(showing.ops).is_empty();
        let mut in_doubt = Vec::new();
        for (place, (token, &count)) in ledger.tokens.iter().zip(showing.counts).enumerate() {
            let Some(added) = token.added_by.map(|change| &ledger.changes[change]) else { continue };
            if !showing.ops.contains(token.op) || event == added.event || !run.is_followed(token.letter, event) {
                continue;
            }
            match (beyond_adding.first_outside(&added.known).filter(|_| has_removal), count) {
                (None, 0) => {
                    let anomaly = Anomaly::TokenLost { token: token.letter, op: token.op };
                    return Err(Finding::at(anomaly, &[added.event, event]));
                }
                (None, _) => cases += 1,
                (Some(suspect), 0) if is_testable(run, ledger.change_of(suspect), place, &beyond_adding, added) => {
                    in_doubt.push((suspect, place));
                }
                (Some(_), _) => {}
            }
        }
        // A witness is costly, so a sample asks one about each removal, and else one is asked about each set of ops.
        let set = if trial.depth == Depth::Sample { 0 } else { run.events[event].fingerprint };
        if let Some(&(suspect, _)) = in_doubt.first().filter(|(suspect, _)| !rehearsed.contains(&(*suspect, set))) {
            rehearsed.push((suspect, set));
            test_removal(trial, ledger, &showing, suspect, &in_doubt)?;
        }
    }
    Ok(cases)
}

/// Whether `suspect` is the only one of the token that `added` made, and an edit that removed other tokens. Its author
/// must have missed only ops that only add, since any other may change what the edit means.
fn is_testable(run: &Run, suspect: &Change, token: usize, beyond_adding: &OpSet, added: &Change) -> bool {
    let removes_others = !suspect.lowered.is_empty() && !suspect.lowered.contains(&token);
    let is_plain_edit = run.cause(suspect.ops.start) == Kind::Edit && !run.ops[suspect.ops.start].tokens.discards;
    removes_others
        && is_plain_edit
        && beyond_adding.is_subset(&suspect.known)
        && beyond_adding.iter().all(|op| added.known.contains(op) || suspect.ops.contains(&op))
}

/// Fails if the removal would have spared one of the `lost` tokens, had its author seen it.
fn test_removal(
    trial: &mut Trial<'_>,
    ledger: &Ledger,
    showing: &Showing<'_>,
    suspect: usize,
    lost: &[(usize, usize)],
) -> Checked {
    let (run, removal) = (trial.run, ledger.change_of(suspect));
    let is_independent = |&op: &usize| op != removal.ops.start && !run.past(op).contains(removal.ops.start);
    let Some(spared) = tokens_spared(trial, ledger, removal, &showing.ops.iter().filter(is_independent).collect())
    else {
        return Ok(());
    };
    let Some(&(_, place)) = lost.iter().find(|&&(by, place)| by == suspect && spared[place] > 0) else { return Ok(()) };
    let token = &ledger.tokens[place];
    let (removal, removed) = (removal.ops.start, ledger.letters(&removal.lowered));
    let anomaly = Anomaly::TokenTakenAlong { token: token.letter, op: token.op, removal, removed };
    Err(Finding::at(anomaly, &[run.ops[token.op].event, showing.event]))
}
