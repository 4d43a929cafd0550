//! The searches, and the shrinker. None of them knows any one law.

mod confirm;
mod confluence;
mod director;
mod enumerate;
mod exhaustive;
mod mutate;
mod random;
mod reduce;
mod scenario;
mod shrink;
mod steadiness;
mod style;
mod tier;
mod turns;
mod workers;

pub(crate) use confirm::confirm;
pub(crate) use exhaustive::{Budget, Exhaustive, Reach};
pub(crate) use random::Random;
pub use scenario::Scenario;
pub(crate) use shrink::{Effort, shrink};
pub(crate) use steadiness::steadiness;
pub(crate) use workers::{Shard, Workers};
