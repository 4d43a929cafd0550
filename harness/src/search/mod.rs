//! The searches, and the shrinker. They know a law only by its `Definition`.

mod blackout;
mod confirm;
mod deadline;
mod determinism;
mod director;
mod enumerate;
mod exhaustive;
mod fuzz;
mod generator;
mod mutate;
mod random;
mod reduce;
mod reduce_network;
mod replayer;
mod scenario;
mod scheduler;
mod shortcuts;
mod shrink;
mod strategy;
mod swarm;
mod swarm_network;
mod tier;
mod turnover;
mod turns;
mod workers;

pub(crate) use confirm::{confirm, stands};
pub(crate) use deadline::Deadline;
pub(crate) use determinism::Replays;
pub(crate) use exhaustive::{Budget, Exhaustive, Reach};
pub(crate) use generator::unread_share;
pub(crate) use random::{Random, SHORT_OPS};
pub(crate) use replayer::Replayer;
pub use scenario::Scenario;
pub(crate) use shortcuts::state_checks;
pub(crate) use shrink::{Effort, Oracle, Shrunk, shrink, shrink_faithfully};
pub(crate) use workers::{Shard, Workers};
