//! An undo brings back the value from before its edit.

use super::{Anomaly, Checked, Definition, Ending, Finding, Trial, Unfit};
use crate::history::{Event, Kind, Outcome, Run};
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "while nothing arrives, an undo brings back the value from before its edit",
    lacks: |capabilities| Unfit::unless(capabilities, Method::Undo),
    about: Some(Kind::Undo),
    ending: |_| Ending::None,
    check: Some(check),
    ..Definition::PLAIN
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
    Ok(())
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
