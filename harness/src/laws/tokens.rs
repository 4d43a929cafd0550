//! What the laws about tokens have in common.

use super::ledger::{Around, Ledger, is_settled_before_and_after};
use super::witness::witness_reads;
use super::{Checked, Definition, Finding, Trial, Unfit};
use crate::history::{Keep, Kind};

pub(super) const ABOUT_TOKENS: Definition = Definition {
    lacks: |capabilities| (!capabilities.seen.took_token).then_some(Unfit::NoTokens),
    keep: |_| Keep { sets: true, ..Keep::VALUES },
    ..Definition::PLAIN
};

/// The number of cases, or what breaks the law.
pub(super) type Judged = Result<u64, Box<Finding>>;

/// Has `judge` go through a ledger of the run.
pub(super) fn check_ledger(trial: &mut Trial<'_>, judge: fn(&mut Trial<'_>, &Ledger) -> Judged) -> Checked {
    let run = trial.run;
    // To weigh a reply takes a witness, so it is taken to change no token until it might be the excuse.
    let ledger = trial.ledger.get_or_init(|| Ledger::of(run, trial.machine, |_| Some(Around::default())));
    let judged = judge(trial, ledger).or_else(|finding| {
        if !run.has(Kind::Reply) {
            return Err(finding);
        }
        let weights = Vec::from_iter((0..run.events.len()).map(|event| around_replies(trial, ledger, event)));
        judge(trial, &Ledger::of(run, trial.machine, |event| weights[event].clone()))
    });
    trial.tally.followed_token |= !ledger.tokens.is_empty();
    trial.tally.showed_token = trial.tally.showed_token || ledger.has_met_a_token();
    judged.map(|cases| trial.tally.cases += cases)
}

/// The step that was answered has changed the replica too, and a witness that gets its ops may answer them in the
/// same way. So replies are credited only with a change that both their author and a witness show.
fn around_replies(trial: &mut Trial<'_>, ledger: &Ledger, index: usize) -> Option<Around> {
    let (run, event) = (trial.run, &trial.run.events[index]);
    let has_only_replies = event.made().is_empty() && !event.replies().is_empty();
    let at_author = ledger.counts_at(run, trial.machine, index);
    let at_author = at_author.filter(|_| has_only_replies && is_settled_before_and_after(run, index))?;
    let [without, with] = [&run.ops[event.replies().start].saw, &run.sets[index]]
        .map(|ops| witness_reads(trial, run, ops, false).map(|value| ledger.counter.counts(trial.machine, value)));
    let (before, mut after) = (without?, with?);
    for ((after, &before), &at_author) in after.iter_mut().zip(&before).zip(at_author) {
        *after = (*after).clamp(before.min(at_author), before.max(at_author));
    }
    Some([before, after])
}
