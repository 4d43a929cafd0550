//! Replicas that have the same ops read the same.

use super::{Anomaly, Checked, Definition, Ending, Finding, Trial};
use crate::history::{Keep, Occasion};

pub(super) static LAW: Definition = Definition {
    statement: "replicas that have applied the same ops read the same value, and no op is refused for good",
    ending: |_| Ending::TwoReplicas,
    keep: |_| Keep::NOTHING,
    follows_from_confluence: true,
    check,
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    for (index, event) in run.events.iter().enumerate() {
        let Some(met) = event.met() else { continue };
        if trial.read_alike(met, index) == Some(false) {
            return Err(Finding::at(Anomaly::Diverged, &[met, index]));
        }
        let has_ops = run.events[met].kind.is_some();
        trial.tally.cases += u64::from(has_ops && run.events[met].replica != event.replica);
    }
    for refusal in &run.refusals {
        if let Occasion::LastOffer(op) = refusal.occasion {
            return Err(Finding::at(Anomaly::Stuck { op, reason: refusal.reason.to_string() }, &[refusal.event]));
        }
    }
    Ok(())
}
