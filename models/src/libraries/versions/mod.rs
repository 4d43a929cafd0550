//! automerge's old versions, diffs and aborted edits. One replica is compiled against each release.
#![allow(clippy::duplicate_mod)]

mod tree;

/// automerge 0.12.
#[cfg(feature = "automerge")]
#[path = "."]
pub mod v0_12 {
    use ::automerge;
    mod replica;
    pub use replica::Versions;
}

/// automerge 0.5.1.
#[cfg(feature = "past-releases")]
#[path = "."]
pub mod v0_5 {
    use ::automerge_0_5 as automerge;
    mod replica;
    pub use replica::Versions;
}
