//! In the end nothing is shown more often than it was added.

use super::ledger::{Ledger, Showing, check_each_heal};
use crate::history::Run;
use crate::laws::{Anomaly, Finding, OnNetworks};

pub(in crate::laws) const LAW: OnNetworks = OnNetworks {
    statement: "in the end no peer shows a token more often than edits added it",
    check: |trial| check_each_heal(trial, judge),
};

fn judge(run: &Run, ledger: &Ledger, showing: &Showing<'_>) -> Result<u64, Box<Finding>> {
    if ledger.has_unobserved_edits() {
        return Ok(0);
    }
    let mut cases = 0;
    for (token, &shown) in ledger
        .tokens
        .iter()
        .zip(showing.counts)
        .filter(|(token, shown)| **shown > 0 && run.is_followed(token.letter, showing.event))
    {
        if shown > token.added {
            let anomaly = Anomaly::TokenDoubled { token: token.letter, op: token.op, shown, added: token.added };
            return Err(Finding::at(anomaly, &[run.ops[token.op].event, showing.event]));
        }
        cases += 1;
    }
    Ok(cases)
}
