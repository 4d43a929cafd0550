//! Adapters for CRDT libraries, a cargo feature each.

#[cfg(feature = "automerge")]
pub mod automerge;
#[cfg(any(feature = "crdts", feature = "past-releases"))]
pub mod crdts;
#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge", feature = "past-releases"))]
pub mod document;
#[cfg(feature = "loro")]
pub mod loro;
#[cfg(feature = "loro")]
pub mod loro_shallow;
#[cfg(any(feature = "yrs", feature = "past-releases"))]
pub mod yrs;

use std::fmt::{self, Debug};

/// An op that prints as what the user did, and carries what the library made of it.
#[derive(Clone)]
pub struct Sent<Deed, Wire> {
    /// What the user did.
    pub deed: Deed,
    /// What goes over the network.
    pub wire: Wire,
}

impl<Deed: Debug, Wire> Debug for Sent<Deed, Wire> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.deed.fmt(f)
    }
}
