//! The searches, and the shrinker. None of them knows any one law.

mod confluence;
mod director;
mod enumerate;
mod exhaustive;
mod mutate;
mod partial;
mod random;
mod reduce;
mod scenario;
mod shrink;
mod steadiness;
mod style;
mod workers;

pub(crate) use exhaustive::{Bound, Exhaustive};
pub(crate) use random::Random;
pub use scenario::Scenario;
pub(crate) use shrink::{Effort, confirm, shrink};
pub(crate) use steadiness::steadiness;
pub(crate) use workers::{Shard, Workers};
