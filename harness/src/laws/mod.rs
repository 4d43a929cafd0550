//! The laws. Each is a function of one run, and knows nothing of who searched for it.

mod concurrent;
mod evidence;
mod finding;
mod judge;
mod law;
mod network;
mod paper;
mod pool;
mod twins;

pub(crate) use evidence::{Evidence, Failure, Unsteady};
pub(crate) use finding::{Anomaly, Cited, Finding, Given, Outcome, Side};
use finding::{Checked, cite};
use judge::Trial;
pub(crate) use judge::{Depth, Judge, Setup, Tally};
pub use law::Law;
pub(crate) use law::Unfit;
pub(crate) use paper::{SEARCH_REPEATS, SEARCH_STATES};
