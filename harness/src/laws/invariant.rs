//! The subject's own invariant, in every state.

use super::{Anomaly, Checked, Definition, Finding, OnNetworks, Provable, Trial, Unfit};
use crate::history::{Event, Keep, Objection, Outcome};
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "the invariant is true of every state that a replica reaches",
    lacks: |capabilities| Unfit::unless(capabilities, Method::Invariant),
    keep: |_| Keep { invariant: true, ..Keep::VALUES },
    compares_values: false,
    provable: Some(Provable::Method(Method::Invariant)),
    check: Some(|trial| check(trial, trial.run.events.iter().filter(|event| is_a_change(event)).count() as u64)),
    on_networks: Some(OnNetworks {
        statement: "the invariant is true of every peer after every step",
        check: |trial| check(trial, trial.run.net.invariants_asked),
    }),
    ..Definition::PLAIN
};

fn is_a_change(event: &Event) -> bool {
    event.kind.is_some() && event.outcome != Outcome::Declined
}

fn check(trial: &mut Trial<'_>, cases: u64) -> Checked {
    let Some((event, objection)) = &trial.run.objection else {
        trial.tally.cases += cases;
        return Ok(());
    };
    let anomaly = match objection {
        Objection::Says(message) => Anomaly::InvariantBroken(message.clone()),
        Objection::Panics(panic) => Anomaly::Panicked(panic.clone()),
    };
    Err(Finding::at(anomaly, &[*event]))
}
