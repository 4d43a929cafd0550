//! What the laws about tokens have in common on a network: each judges every peer after every heal.

use super::heals::{Standing, standing_of_content, with_full_heals};
use super::ledger::Ledger;
use crate::history::Run;
use crate::laws::tokens::Judged;
use crate::laws::{Checked, Trial};

/// A peer after a heal, with how often it shows each token.
pub(super) struct Showing<'a> {
    pub event: usize,
    pub counts: &'a [u16],
}

/// Judges the peers after one heal.
type Rule = fn(&Run, &Ledger, &[Showing<'_>]) -> Judged;

/// A heal orders the edits before it and those after it. A short one may not, so a failure that rests on that must also
/// come with full heals.
pub(super) fn check_each_heal(trial: &mut Trial<'_>, rule: Rule) -> Checked {
    let run = trial.run;
    let finding = match judge_heals(trial, run, rule, true) {
        Ok(cases) => {
            trial.tally.cases += cases;
            return Ok(());
        }
        Err(finding) => finding,
    };
    judge_heals(trial, run, rule, false)?;
    let twin = finding.marks.last().and_then(|&event| with_full_heals(trial, 0, event));
    if twin.is_some_and(|twin| judge_heals(trial, &twin, rule, false).is_err()) { Err(finding) } else { Ok(()) }
}

fn judge_heals(trial: &mut Trial<'_>, run: &Run, rule: Rule, trusts_short_heals: bool) -> Judged {
    let (mut ledger, mut next_event, mut cases) = (Ledger::new(run), 0, 0);
    for heal in run.net.heals.iter().filter(|_| run.net.exercised.tokens > 0) {
        (next_event..heal.readings.end).for_each(|event| ledger.enter(run, trial.machine, event));
        next_event = heal.readings.end;
        trial.tally.followed_token = true;
        trial.tally.showed_token |= ledger.tokens.iter().any(|token| token.added > 0);
        trial.tally.removed_token |= ledger.edits.iter().any(|edit| !edit.emptied.is_empty());
        let standing = standing_of_content(trial, run, heal);
        if standing != Standing::NoCase {
            let showing = |(peer, event)| Some(Showing { event, counts: ledger.shown_by(peer)? });
            let showings = Vec::from_iter(heal.readings.clone().enumerate().filter_map(showing));
            cases += rule(run, &ledger, &showings)
                .map_err(|found| found.provisional_if(standing == Standing::Provisional))?;
        }
        if trusts_short_heals || !heal.has_rounds_left {
            ledger.enter_heal(heal.event);
        }
    }
    Ok(cases)
}
