//! What somebody added stays, until somebody removes it.

use super::ledger::{ABOUT_TOKENS, Ledger, Showing, check_each_event};
use super::{Anomaly, Definition, Finding};
use crate::history::Run;

pub(super) static LAW: Definition = Definition {
    statement: "a token that its author saw is shown by every replica that has its op, unless that replica also has a \
                discarding op which the author had not seen",
    check: Some(|trial| check_each_event(trial, judge)),
    on_networks: Some(super::network::no_lost_edit::LAW),
    ..ABOUT_TOKENS
};

fn judge(run: &Run, ledger: &Ledger, showing: &Showing<'_>) -> Result<u64, Box<Finding>> {
    let mut cases = 0;
    for (token, &count) in ledger.tokens.iter().zip(showing.counts) {
        let made = &run.ops[token.op];
        let excuses = |&op: &usize| op != token.op && showing.ops.contains(op) && !made.saw.contains(op);
        let is_owed = token.was_seen
            && showing.ops.contains(token.op)
            && showing.event != made.event
            && run.is_followed(token.letter, showing.event);
        if !is_owed || ledger.discarding.iter().rev().any(excuses) {
            continue;
        }
        if count == 0 {
            let anomaly = Anomaly::TokenLost { token: token.letter, op: token.op };
            return Err(Finding::at(anomaly, &[made.event, showing.event]));
        }
        cases += 1;
    }
    Ok(cases)
}
