//! The laws as they apply to a network, where nobody knows which peer has which edit.

pub(super) mod convergence;
pub(super) mod durability;
mod heals;
mod ledger;
pub(super) mod no_duplicate;
pub(super) mod no_lost_edit;
pub(super) mod no_resurrection;
pub(super) mod quiescence;
mod tokens;
