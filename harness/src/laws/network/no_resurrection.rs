//! What a surviving peer has removed, or any peer has removed and saved, stays removed.

use super::ledger::{Edit, Ledger};
use super::tokens::{Showing, check_each_heal};
use crate::history::Run;
use crate::laws::tokens::Judged;
use crate::laws::{Anomaly, Finding, OnNetworks};

pub(in crate::laws) const LAW: OnNetworks = OnNetworks {
    statement: "in the end no peer shows a token whose last copy a peer has removed, if that peer did not crash afterwards \
                or saved first, unless another edit may have brought it back on purpose",
    check: |trial| check_each_heal(trial, judge),
};

fn judge(run: &Run, ledger: &Ledger, showings: &[Showing<'_>]) -> Judged {
    let (beyond_adding, mut cases) = (ledger.beyond_adding(), 0);
    for (number, removal) in ledger.edits.iter().enumerate().filter(|(_, edit)| !edit.has_crashed || edit.is_saved) {
        for token in removal.emptied.iter() {
            let is_innocent = |other: &Edit| match other.only_adds() {
                true => other.follows.contains(number) && !other.shown_after.contains(token),
                // One that missed a move or a restore may have hidden the token in a place that is not hidden any more.
                false => {
                    other.emptied.contains(token)
                        && removal.follows.intersection(&beyond_adding).is_subset(&other.follows)
                }
            };
            let mut unseen =
                (0..ledger.edits.len()).filter(|&other| other != number && !removal.follows.contains(other));
            if !unseen.all(|other| is_innocent(&ledger.edits[other])) {
                continue;
            }
            let letter = ledger.tokens[token].letter;
            for showing in showings.iter().filter(|showing| run.is_followed(letter, showing.event)) {
                if showing.counts[token] > 0 {
                    let anomaly = Anomaly::TokenBack { token: letter, removal: number };
                    return Err(Finding::at(anomaly, &[run.ops[number].event, showing.event]));
                }
                cases += 1;
            }
        }
    }
    Ok(cases)
}
