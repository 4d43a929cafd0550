//! An undo brings back the value from before its edit. Where others' ops have arrived, it still takes away its tokens.

use super::ledger::Ledger;
use super::tokens::{ABOUT_TOKENS, Judged, check_ledger};
use super::{Anomaly, Checked, Definition, Ending, Finding, Trial, Unfit};
use crate::history::{Event, Kind, Outcome, Run};
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "while nothing arrives, an undo brings back the value from before its edit; and in any case it takes away \
                the tokens that its edit added",
    lacks: |capabilities| Unfit::unless(capabilities, Method::Undo),
    about: Some(Kind::Undo),
    ending: |_| Ending::None,
    check: Some(check),
    ..ABOUT_TOKENS
};

fn check(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    for (index, undo) in run.events.iter().enumerate().filter(|(_, event)| event.is(Kind::Undo)) {
        let edit = run.ops[run.about(undo)[0]].event;
        let is_in_turn = |event: &Event| event.replica != undo.replica || !event.is_out_of_turn;
        if run.events[edit].interruptions == undo.interruptions && run.events[edit..=index].iter().all(is_in_turn) {
            judge_return(trial, edit, index, Anomaly::UndoMisses)?;
        }
    }
    if run.ops.iter().any(|op| op.tokens.taken > 0) { check_ledger(trial, judge_tokens) } else { Ok(()) }
}

fn judge_tokens(trial: &mut Trial<'_>, ledger: &Ledger) -> Judged {
    let (run, machine, mut cases) = (trial.run, &*trial.machine, 0);
    let is_undo = |&index: &usize| run.events[index].is(Kind::Undo) && run.events[index].outcome == Outcome::Done;
    for showing in (0..run.events.len()).filter(is_undo).filter_map(|index| ledger.showing(run, machine, index)) {
        let undo = &run.events[showing.event];
        let edit = ledger.change_of(run.about(undo)[0]);
        let is_other = |op: usize| showing.ops.contains(op) && !edit.ops.contains(&op) && op < undo.made().start;
        // An op that removes a token and inserts a copy raises no count.
        let may_have_copied = |op: usize| is_other(op) && run.past(op).contains(edit.ops.start);
        if ledger.beyond_adding.iter().any(may_have_copied) || is_forgotten(run, edit.event, showing.event) {
            continue;
        }
        for (token, &count) in ledger.tokens.iter().zip(showing.counts) {
            let is_its_own = token.op == edit.ops.start && token.added_by.is_some();
            if !is_its_own
                || token.rises.iter().any(|(op, _)| is_other(*op))
                || !run.is_followed(token.letter, showing.event)
            {
                continue;
            }
            if count > token.shown_before {
                let anomaly = Anomaly::TokenOutlivesUndo { token: token.letter, op: token.op };
                return Err(Finding::at(anomaly, &[edit.event, showing.event]));
            }
            cases += 1;
        }
    }
    Ok(cases)
}

/// Demands that the step of event `back` leaves the value that its replica had before event `from`.
pub(super) fn judge_return(trial: &mut Trial<'_>, from: usize, back: usize, miss: Anomaly) -> Checked {
    let run = trial.run;
    if run.events[back].outcome == Outcome::Refused
        && let Some(refusal) = run.refusals.iter().rfind(|refusal| refusal.event == back)
    {
        let anomaly =
            Anomaly::UndoRefused { op: trial.machine.op_text(refusal.op), reason: refusal.reason.to_string() };
        return Err(Finding::at(anomaly, &[back]));
    }
    if run.events[back].outcome != Outcome::Done || is_forgotten(run, from, back) {
        return Ok(());
    }
    let before = run.events[from].previous();
    match trial.read_alike(before, back) {
        Some(false) => return Err(Finding::at(miss, &[before, back])),
        Some(true) => trial.tally.cases += 1,
        None => {}
    }
    Ok(())
}

/// A restart or a compaction may rightly forget what there was to take back, and then makes no op for it.
pub(super) fn is_forgotten(run: &Run, from: usize, back: usize) -> bool {
    let replica = run.events[back].replica;
    let mut between = run.events[from..back].iter().filter(|event| event.replica == replica);
    run.events[back].made().is_empty() && between.any(|event| event.is(Kind::Reload) || event.is(Kind::Compact))
}
