//! Nothing is shown more often than it was added.

use super::ledger::Ledger;
use super::tokens::{ABOUT_TOKENS, Judged, check_ledger};
use super::{Anomaly, Definition, Finding, Trial};

pub(super) static LAW: Definition = Definition {
    statement: "no replica shows a token more often than its ops added it",
    check: Some(|trial| check_ledger(trial, judge)),
    on_networks: Some(super::network::no_duplicate::LAW),
    ..ABOUT_TOKENS
};

fn judge(trial: &mut Trial<'_>, ledger: &Ledger) -> Judged {
    let (run, mut cases) = (trial.run, 0);
    let showings = (trial.first_new..run.events.len()).filter_map(|event| ledger.showing(run, trial.machine, event));
    for showing in showings.filter(|showing| ledger.unobserved.intersection(showing.ops).is_empty()) {
        for (token, &shown) in ledger.tokens.iter().zip(showing.counts).filter(|(_, shown)| **shown > 0) {
            let made = run.ops[token.op].event;
            if !showing.ops.contains(token.op) || showing.event == made || !run.is_followed(token.letter, showing.event)
            {
                continue;
            }
            let rises = token.rises.iter().filter(|(op, _)| showing.ops.contains(*op));
            let added = rises.fold(token.shown_before, |added, (_, rise)| added.saturating_add(*rise));
            if shown > added {
                let anomaly = Anomaly::TokenDoubled { token: token.letter, op: token.op, shown, added };
                return Err(Finding::at(anomaly, &[made, showing.event]));
            }
            cases += 1;
        }
    }
    Ok(cases)
}
