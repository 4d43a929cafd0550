//! Apps that use all that a library's documentation offers. Their views are kept from events, patches and cursors.

#[cfg(feature = "automerge")]
pub mod automerge;
mod common;
#[cfg(feature = "loro")]
pub mod loro;
#[cfg(feature = "loro")]
pub mod loro_views;
#[cfg(feature = "yrs")]
pub mod yrs;
