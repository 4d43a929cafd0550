//! After a heal all peers read the same.

use super::heals::{Standing, readings, standing};
use crate::laws::{Anomaly, Checked, Finding, OnNetworks, Trial};

pub(in crate::laws) const LAW: OnNetworks =
    OnNetworks { statement: "once the faults have stopped and everything has arrived, all peers read the same", check };

fn check(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    for heal in &run.net.heals {
        let standing = standing(trial, run, heal);
        if heal.is_unsettled {
            trial.tally.open = Some(Vec::new());
        }
        let mut others = readings(run, heal);
        let Some(first) = others.next() else { continue };
        let follows_an_edit = run.ops.first().is_some_and(|op| op.event < heal.event);
        for other in others.filter(|_| standing != Standing::NoCase) {
            match trial.read_alike(first, other) {
                Some(true) => trial.tally.cases += u64::from(follows_an_edit),
                Some(false) => {
                    return Err(Finding::at(Anomaly::NeverAgree, &[first, other])
                        .provisional_if(standing == Standing::Provisional));
                }
                None => {}
            }
        }
    }
    Ok(())
}
