//! yrs. One adapter is compiled against each release, beside the few calls that differ.
#![allow(clippy::duplicate_mod)]

#[cfg(feature = "yrs")]
pub mod bold;
#[cfg(feature = "yrs")]
pub(crate) mod cursors;
#[cfg(feature = "past-releases")]
pub mod v0_17;
#[cfg(feature = "past-releases")]
pub mod v0_18;
#[cfg(feature = "past-releases")]
pub mod v0_25;
#[cfg(feature = "past-releases")]
pub mod v0_27;
#[cfg(feature = "yrs")]
pub mod v0_28;
