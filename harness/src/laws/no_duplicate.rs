//! Nothing is shown more often than it was added.

use super::ledger::{ABOUT_TOKENS, Ledger, Showing, check_each_event};
use super::{Anomaly, Definition, Finding};
use crate::history::Run;

pub(super) static LAW: Definition = Definition {
    statement: "no replica shows a token more often than its ops added it",
    check: Some(|trial| check_each_event(trial, judge)),
    on_networks: Some(super::network::no_duplicate::LAW),
    ..ABOUT_TOKENS
};

fn judge(run: &Run, ledger: &Ledger, showing: &Showing<'_>) -> Result<u64, Box<Finding>> {
    if ledger.unobserved.iter().any(|&op| showing.ops.contains(op)) {
        return Ok(0);
    }
    let mut cases = 0;
    for (token, &shown) in ledger.tokens.iter().zip(showing.counts) {
        let made = run.ops[token.op].event;
        if shown == 0
            || !showing.ops.contains(token.op)
            || showing.event == made
            || !run.is_followed(token.letter, showing.event)
        {
            continue;
        }
        let rises = token.rises.iter().filter(|(op, _)| showing.ops.contains(*op));
        let added = token.shown_before + rises.map(|(_, rise)| rise).sum::<usize>();
        if shown > added {
            let anomaly = Anomaly::TokenDoubled { token: token.letter, op: token.op, shown, added };
            return Err(Finding::at(anomaly, &[made, showing.event]));
        }
        cases += 1;
    }
    Ok(cases)
}
