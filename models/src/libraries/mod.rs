//! Adapters for CRDT libraries, a cargo feature each.

#[cfg(feature = "automerge")]
pub mod automerge;
#[cfg(feature = "crdt-kit")]
pub mod crdt_kit;
#[cfg(feature = "crdt-tree")]
pub mod crdt_tree;
#[cfg(any(feature = "crdts", feature = "past-releases"))]
pub mod crdts;
#[cfg(feature = "diamond-types")]
pub mod diamond_types;
pub mod document;
#[cfg(feature = "loro")]
pub mod loro;
#[cfg(feature = "loro")]
pub mod loro_shallow;
#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]
pub(crate) mod prose;
pub mod splices;
#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]
pub(crate) mod wide;
#[cfg(feature = "y-octo")]
pub mod y_octo;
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

#[cfg(any(feature = "automerge", feature = "past-releases"))]
pub mod versions;
