//! The laws, a file each. A law is a function of one run, and knows nothing of who searched for it.

mod compaction;
mod concurrent_commutativity;
mod convergence;
mod evidence;
mod executor;
mod finding;
mod invariant;
mod join;
mod law;
mod ledger;
mod merge;
mod network;
mod no_duplicate;
mod no_lost_edit;
mod paper;
mod redo_restores;
mod reload;
mod shared_twin;
mod specification;
mod trial;
mod twin;
mod undo_neutrality;
mod undo_restores;
mod witness;

pub(crate) use evidence::{Complete, Evidence, Failure, Found, Nondeterminism};
pub(crate) use executor::{Executor, Filter, Setup};
pub(crate) use finding::{Anomaly, Cited, Finding, Given, Side, SideEnd};
use finding::{Checked, cite};
pub use law::Law;
use law::{Definition, OnNetworks};
pub(crate) use law::{Ending, Provable, Unfit};
pub(crate) use paper::{CONTINUATION, SEARCH_REPEATS, SEARCH_STATES};
use trial::{Cleared, StateTrial, Trial};
pub(crate) use trial::{Depth, Tally};
