//! What a replica forgets at a compaction is never missed.

use super::twin::demand_no_effect;
use super::{Anomaly, Definition, Unfit};
use crate::history::Kind;
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "a history reads the same at every step, with its compactions and without them",
    lacks: |hooks| Unfit::unless(hooks, Method::Compact),
    about: Some(Kind::Compact),
    check: |trial| demand_no_effect(trial, Kind::Compact, Anomaly::CompactionShows),
    ..Definition::PLAIN
};
