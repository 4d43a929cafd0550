//! What a surviving peer has shown, or any peer has saved, reaches everyone.

use super::ledger::{Ledger, Showing, check_each_heal};
use crate::history::Run;
use crate::laws::{Anomaly, Finding, OnNetworks};

pub(in crate::laws) const LAW: OnNetworks = OnNetworks {
    statement: "in the end every peer shows a token that some peer showed and did not crash afterwards, or showed when \
                it saved, unless a discarding edit may have followed it",
    check: |trial| check_each_heal(trial, judge),
};

fn judge(run: &Run, ledger: &Ledger, showing: &Showing<'_>) -> Result<u64, Box<Finding>> {
    let mut cases = 0;
    for (token, &count) in ledger.tokens.iter().zip(showing.counts) {
        if token.holders | token.savers == 0
            || ledger.is_excused(token)
            || !run.is_followed(token.letter, showing.event)
        {
            continue;
        }
        if count == 0 {
            let was_saved = token.holders == 0;
            let witness = if was_saved { token.savers } else { token.holders }.trailing_zeros();
            let anomaly = Anomaly::TokenNotKept { token: token.letter, op: token.op, witness, was_saved };
            return Err(Finding::at(anomaly, &[run.ops[token.op].event, showing.event]));
        }
        cases += 1;
    }
    Ok(cases)
}
