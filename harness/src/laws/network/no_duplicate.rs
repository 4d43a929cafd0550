//! In the end nothing is shown more often than it was added.

use super::ledger::Ledger;
use super::tokens::{Showing, check_each_heal};
use crate::history::Run;
use crate::laws::tokens::Judged;
use crate::laws::{Anomaly, Finding, OnNetworks};

pub(in crate::laws) const LAW: OnNetworks = OnNetworks {
    statement: "in the end no peer shows a token more often than edits added it",
    check: |trial| check_each_heal(trial, judge),
};

fn judge(run: &Run, ledger: &Ledger, showings: &[Showing<'_>]) -> Judged {
    if ledger.edits.iter().any(|edit| edit.is_unobserved) {
        return Ok(0);
    }
    let mut cases = 0;
    for showing in showings {
        let shown = ledger.tokens.iter().zip(showing.counts);
        for (token, &shown) in
            shown.filter(|(token, shown)| **shown > 0 && run.is_followed(token.letter, showing.event))
        {
            if shown > token.added {
                let anomaly = Anomaly::TokenDoubled { token: token.letter, op: token.op, shown, added: token.added };
                return Err(Finding::at(anomaly, &[run.ops[token.op].event, showing.event]));
            }
            cases += 1;
        }
    }
    Ok(cases)
}
