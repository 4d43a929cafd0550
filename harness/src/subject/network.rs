//! Tests your own sync protocol and storage.
//!
//! For a [`Model`](crate::Model) or a [`Replica`](crate::Replica), the harness plays the network. For a [`Peer`], your
//! code decides what to send and what to store. The harness only carries the messages, owns the disks and injects
//! faults. [`Peer`] has an example.
//!
//! A history of a [`Network`] begins with all links down, and ends with a *heal*: the faults stop, the links that are
//! down come up, and everything is delivered. Links that are up stay as they are, since a reconnect would hide bugs.
//! Rounds of [`Peer::tick`] and delivery follow until the peers agree.
//!
//! | Law | What it says of a network |
//! |---|---|
//! | [`Convergence`](crate::Law::Convergence) | After a heal all peers read the same. |
//! | [`Quiescence`](crate::Law::Quiescence) | Without edits, faults or ticks, the messages stop. |
//! | [`Invariant`](crate::Law::Invariant) | It is true after every step. |
//! | [`NoLostEdit`](crate::Law::NoLostEdit) | After a heal, a token that a surviving peer showed or saved is shown by all. |
//! | [`NoDuplicate`](crate::Law::NoDuplicate) | After a heal, no token is shown more often than edits added it. |
//! | [`NoResurrection`](crate::Law::NoResurrection) | After a heal, nobody shows a token that a peer has removed. |
//! | [`Durability`](crate::Law::Durability) | What peers agree on and one of them has saved survives a crash of all. |

mod builder;
pub(super) mod calls;
mod conditions;
mod disk;
pub(super) mod folder;
mod host;
pub(super) mod machine;
mod mount;
mod peer;
#[cfg(feature = "tokio")]
mod tokio;

pub use builder::Network;
pub use conditions::Topology;
#[doc(hidden)]
pub use conditions::{Conditions, Crashes};
pub use disk::Disk;
pub use peer::{Boot, Peer};
#[cfg(feature = "tokio")]
pub use tokio::{AsyncPeer, Connection, Messages, OnTokio};

#[cfg(feature = "tokio")]
pub(crate) use self::tokio::apart_from_any_runtime;

#[cfg(not(feature = "tokio"))]
pub(crate) fn apart_from_any_runtime<T>(work: impl FnOnce() -> T) -> T {
    work()
}
