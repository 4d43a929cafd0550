//! Sync protocols with storage, as peers of a [network](crdtcheck::network).

pub mod anti_entropy;
#[cfg(any(feature = "automerge", feature = "past-releases"))]
pub mod automerge;
pub mod daemon;
#[cfg(feature = "loro")]
pub mod loro;
pub mod rows;
#[cfg(feature = "samod")]
pub mod samod;
#[cfg(feature = "sqlite")]
pub mod service;
#[cfg(any(feature = "yrs", feature = "past-releases"))]
pub mod y_sync;
#[cfg(feature = "tungstenite")]
pub mod y_websocket;

#[cfg(any(feature = "automerge", feature = "loro", feature = "yrs", feature = "past-releases"))]
/// A number that no other life of any peer has, as a random session id is.
fn session_id(boot: &crdtcheck::network::Boot) -> u64 {
    const MOST_PEERS: u64 = 64;
    1 + u64::from(boot.id()) + MOST_PEERS * u64::from(boot.life())
}
