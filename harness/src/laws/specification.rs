//! The subject's own specification, of every value that is read.

use super::{Anomaly, Checked, Definition, Depth, Finding, Provable, Trial, Unfit};
use crate::history::Keep;
use crate::subject::{Method, NOT_KEPT, guarded};

/// A specification's cost often grows with the square of the ops, so beyond this many only some values are judged.
const JUDGED_IN_FULL: usize = 48;

pub(super) static LAW: Definition = Definition {
    statement: "every value that a replica reads is one that the specification allows",
    lacks: |capabilities| Unfit::unless(capabilities, Method::Specification),
    keep: |_| Keep { sets: true, ..Keep::VALUES },
    compares_values: false,
    provable: Some(Provable::Method(Method::Specification)),
    check: Some(check),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    let (run, mut members) = (trial.run, Vec::new());
    for (index, event) in run.events.iter().enumerate().skip(trial.first_new) {
        let Some(value) = event.value.filter(|_| event.settled && is_chosen(trial, index)) else { continue };
        let is_repeat = |met: usize| is_chosen(trial, met) && trial.read_alike(met, index) == Some(true);
        if event.met().is_some_and(is_repeat) {
            continue;
        }
        members.clear();
        members.extend(run.sets[index].iter());
        match guarded(|| trial.machine.specification(run, &members, value)) {
            Ok(Ok(())) => trial.tally.cases += u64::from(!members.is_empty()),
            Ok(Err(message)) => return Err(Finding::at(Anomaly::WrongMeaning(message), &[index])),
            Err(panic) if panic.message == NOT_KEPT => {}
            Err(panic) => return Err(Finding::at(Anomaly::Panicked(panic), &[])),
        }
    }
    Ok(())
}

fn is_chosen(trial: &Trial<'_>, index: usize) -> bool {
    let (run, event) = (trial.run, &trial.run.events[index]);
    trial.depth == Depth::Complete
        || event.made().start <= JUDGED_IN_FULL
        || run.lane(event.replica).last_event == index
        || event.fingerprint.is_multiple_of(run.ops.len() as u64 / 2)
}
