//! A joiner reads what its source reads. The other laws judge it from then on.

use super::twin::demand_taken;
use super::witness::{Moment, is_unexplained};
use super::{Anomaly, Checked, Definition, Ending, Finding, Trial, Unfit};
use crate::history::{Keep, Kind};
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "a replica that joins reads what its source reads",
    lacks: |capabilities| Unfit::unless(capabilities, Method::Join),
    about: Some(Kind::Join),
    ending: |_| Ending::None,
    keep: |capabilities| Keep { sets: capabilities.has(Method::Replies), ..Keep::VALUES },
    check: Some(check),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    demand_taken(trial, Kind::Join)?;
    let (run, events) = (trial.run, &trial.run.events);
    for (index, join) in events.iter().enumerate().filter(|(_, event)| event.is(Kind::Join)) {
        let Some(source) = events[..index].iter().rposition(|event| Some(event.replica) == join.peer) else { continue };
        match trial.read_alike(source, index) {
            Some(true) => trial.tally.cases += u64::from(events[source].fingerprint != 0),
            // With replies of its own it has more ops than its source.
            Some(false)
                if join.replies().is_empty()
                    || is_unexplained(trial, Moment::after(run, index), Moment::after(run, source)) =>
            {
                return Err(Finding::at(Anomaly::JoinerDiffers, &[source, index]));
            }
            _ => {}
        }
    }
    Ok(())
}
