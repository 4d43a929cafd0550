//! A replica that is saved and loaded goes on as if it had not been.

use super::twin::{LaterOps, demand_no_effect, demand_taken};
use super::{Anomaly, Checked, Definition, Provable, Trial, Unfit};
use crate::history::{Keep, Kind};
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "a replica that is saved and loaded reads and behaves the same from then on",
    lacks: |capabilities| Unfit::unless(capabilities, Method::Reload),
    about: Some(Kind::Reload),
    keep: |capabilities| Keep { sets: capabilities.has(Method::Replies), ..Keep::VALUES },
    provable: Some(Provable::InertSteps),
    check: Some(check),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    demand_taken(trial, Kind::Reload)?;
    demand_no_effect(trial, Kind::Reload, LaterOps::StayTheSame, Anomaly::ReloadChangesValue)
}
