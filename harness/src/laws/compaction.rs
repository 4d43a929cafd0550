//! What a replica forgets at a compaction is never missed.

use super::twin::{LaterOps, demand_no_effect};
use super::{Anomaly, Definition, Unfit};
use crate::history::{Keep, Kind};
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "a history reads the same at every step, with its compactions and without them",
    lacks: |capabilities| Unfit::unless(capabilities, Method::Compact),
    about: Some(Kind::Compact),
    keep: |_| Keep { sets: true, ..Keep::VALUES },
    // An op may name other neighbours once tombstones are gone, and so tie otherwise with a concurrent one.
    check: Some(|trial| demand_no_effect(trial, Kind::Compact, LaterOps::MayDiffer, Anomaly::CompactionShows)),
    ..Definition::PLAIN
};
