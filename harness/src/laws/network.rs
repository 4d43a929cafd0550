//! The laws that read what one run recorded.

use super::{Anomaly, Checked, Finding, Trial};
use crate::history::{Broken, Kind};

impl Trial<'_> {
    /// Whether two events, whose values the run kept, read alike.
    pub fn read_alike(&self, a: usize, b: usize) -> bool {
        let values = self.run.events[a].value.zip(self.run.events[b].value);
        values.is_some_and(|(a, b)| self.machine.equal_values(a, b))
    }
}

pub(super) fn convergence(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    for (index, event) in run.events.iter().enumerate() {
        let Some(met) = event.met else { continue };
        if !trial.read_alike(met, index) {
            return Err(Finding::at(Anomaly::Diverged, &[met, index]));
        }
        let has_ops = run.events[met].kind != Kind::Start;
        trial.tally.cases += u64::from(has_ops && run.events[met].replica != event.replica);
    }
    match &run.stuck {
        Some((event, op, refused)) => {
            Err(Finding::at(Anomaly::Stuck { op: *op, reason: refused.to_string() }, &[*event]))
        }
        None => Ok(()),
    }
}

pub(super) fn invariant(trial: &mut Trial<'_>) -> Checked {
    let Some((event, broken)) = &trial.run.broken else {
        let changes =
            trial.run.events.iter().filter(|event| !matches!(event.kind, Kind::Start | Kind::Edit { op: None, .. }));
        trial.tally.cases += changes.count() as u64;
        return Ok(());
    };
    let anomaly = match broken {
        Broken::Says(message) => Anomaly::InvariantBroken(message.clone()),
        Broken::Panics(panic) => Anomaly::Panicked(panic.clone()),
    };
    Err(Finding::at(anomaly, &[*event]))
}

pub(super) fn undo_restores(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    for (index, event) in run.events.iter().enumerate() {
        let Kind::Undo { edit, quiet: true, .. } = event.kind else { continue };
        if let Some((_, op, refused)) = run.refused_undo.as_ref().filter(|(event, ..)| *event == index) {
            let anomaly = Anomaly::UndoRefused { op: trial.machine.op_text(*op), reason: refused.to_string() };
            return Err(Finding::at(anomaly, &[index]));
        }
        let before = run.event_before(run.ops[edit].event);
        if !trial.read_alike(before, index) {
            return Err(Finding::at(Anomaly::UndoMisses, &[before, index]));
        }
        trial.tally.cases += 1;
    }
    Ok(())
}

pub(super) fn specification(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    for (index, event) in run.events.iter().enumerate() {
        // The same ops and the same value have been judged already.
        if !event.settled || event.met.is_some_and(|met| trial.read_alike(met, index)) {
            continue;
        }
        let members: Vec<usize> = run.sets[index].iter().collect();
        if let Some(Err(message)) = event.value.map(|value| trial.machine.specification(run, &members, value)) {
            return Err(Finding::at(Anomaly::WrongMeaning(message), &[index]));
        }
        trial.tally.cases += u64::from(!members.is_empty());
    }
    Ok(())
}
