//! The `crdts` crate. Its types are plain values, so each is a `Model`.
#![allow(clippy::duplicate_mod)]

#[cfg(feature = "past-releases")]
pub mod v6;
#[cfg(feature = "crdts")]
pub mod v7;
#[cfg(feature = "crdts")]
pub(crate) mod validated;

use crdtcheck::OpId;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A value that no other op writes: 1, 2, 3 at r0, and 101, 102, 103 at r1.
fn fresh(id: OpId) -> u32 {
    id.seq / 100 * 10_000 + id.replica * 100 + id.seq % 100
}

fn round_trip<T: Serialize + DeserializeOwned>(state: &T) -> Option<T> {
    let bytes = postcard::to_stdvec(state).expect("the state cannot be saved");
    Some(postcard::from_bytes(&bytes).expect("the saved state cannot be loaded"))
}
