//! What somebody removed stays removed, until somebody brings it back.

use super::ledger::{Change, Ledger};
use super::tokens::{ABOUT_TOKENS, Judged, check_ledger};
use super::{Anomaly, Definition, Finding, Trial, Unfit};
use crate::history::OpSet;

pub(super) static LAW: Definition = Definition {
    statement: "a replica that has the op which removed a token's last copy does not show that token, unless another \
                op may have brought it back on purpose",
    had_no_occasion: |evidence| (!evidence.tally.removed_token).then_some(Unfit::NoRemovals),
    check: Some(|trial| check_ledger(trial, judge)),
    on_networks: Some(super::network::no_resurrection::LAW),
    ..ABOUT_TOKENS
};

/// A step that removed the last copy of a token.
struct Removal<'a> {
    token: usize,
    change: &'a Change,
    /// The ops that cannot have brought the token back.
    innocent: OpSet,
}

fn judge(trial: &mut Trial<'_>, ledger: &Ledger) -> Judged {
    let (run, machine, mut cases) = (trial.run, &*trial.machine, 0);
    let lacks = |change: &Change, token: usize| {
        change.is_whole && ledger.counts_at(run, machine, change.event).is_some_and(|counts| counts[token] == 0)
    };
    // The step that a reply answers has changed its replica too, so a reply is not known to have removed anything.
    let removes = |change: &Change, token: usize| {
        change.lowered.contains(&token) && lacks(change, token) && !run.events[change.event].made().is_empty()
    };
    let mut removals = Vec::new();
    for change in &ledger.changes {
        // One that missed a move or a restore may have hidden the token in a place that is not hidden any more.
        let seen = OpSet::from_iter(
            ledger.beyond_adding.intersection(&change.known).iter().filter(|op| !change.ops.contains(op)),
        );
        for &token in change.lowered.iter().filter(|&&token| removes(change, token)) {
            let is_innocent = |other: &&Change| match ledger.beyond_adding.contains(other.ops.start) {
                true => removes(other, token) && seen.is_subset(&other.known),
                false => other.known.contains(change.ops.start) && lacks(other, token),
            };
            let mut innocent = change.known.clone();
            innocent.extend(ledger.changes.iter().filter(is_innocent).flat_map(|other| other.ops.clone()));
            removals.push(Removal { token, change, innocent });
        }
    }
    trial.tally.removed_token |= !removals.is_empty();
    for showing in (trial.first_new..run.events.len()).filter_map(|event| ledger.showing(run, machine, event)) {
        for Removal { token, change, innocent } in &removals {
            let letter = ledger.tokens[*token].letter;
            let has_it = showing.ops.contains(change.ops.start) && showing.event != change.event;
            if !has_it || !showing.ops.is_subset(innocent) || !run.is_followed(letter, showing.event) {
                continue;
            }
            if showing.counts[*token] > 0 {
                let anomaly = Anomaly::TokenBack { token: letter, removal: change.ops.start };
                return Err(Finding::at(anomaly, &[change.event, showing.event]));
            }
            cases += 1;
        }
    }
    Ok(cases)
}
