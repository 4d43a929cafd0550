//! automerge's sync protocol, with incremental saves. One peer is compiled against each release.
#![allow(clippy::duplicate_mod)]

/// How a peer treats its sync states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyncStates {
    /// When its link goes down, a state is encoded and decoded, which keeps only what is true of any later
    /// connection. It is asked for one message after each event. That is right.
    Renewed,
    /// A state is kept as it is, although the protocol assumes that no message is lost. It is asked for messages
    /// until it has none.
    Kept,
}

/// automerge 0.12.
#[cfg(feature = "automerge")]
#[path = "."]
pub mod v0_12 {
    use ::automerge;
    mod peer;
    pub use peer::AutomergePeer;
}

/// automerge 0.5.1, which has issue 702.
#[cfg(feature = "past-releases")]
#[path = "."]
pub mod v0_5 {
    use ::automerge_0_5 as automerge;
    mod peer;
    pub use peer::AutomergePeer;
}
