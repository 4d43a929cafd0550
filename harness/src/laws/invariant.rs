//! The subject's own invariant, in every state.

use super::{Anomaly, Checked, Definition, Finding, OnNetworks, Provable, Trial, Unfit};
use crate::history::{Keep, Objection, Outcome};
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "the invariant is true of every state that a replica reaches",
    lacks: |capabilities| Unfit::unless(capabilities, Method::Invariant),
    keep: |_| Keep { invariant: true, ..Keep::VALUES },
    compares_values: false,
    provable: Some(Provable::Method(Method::Invariant)),
    check,
    on_networks: Some(OnNetworks { statement: "the invariant is true of every peer after every step", check }),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    let Some((event, objection)) = &trial.run.objection else {
        let changes =
            trial.run.events.iter().filter(|event| event.kind.is_some() && event.outcome != Outcome::Declined);
        trial.tally.cases +=
            if trial.run.capabilities.is_network { trial.run.net.invariants_asked } else { changes.count() as u64 };
        return Ok(());
    };
    let anomaly = match objection {
        Objection::Says(message) => Anomaly::InvariantBroken(message.clone()),
        Objection::Panics(panic) => Anomaly::Panicked(panic.clone()),
    };
    Err(Finding::at(anomaly, &[*event]))
}
