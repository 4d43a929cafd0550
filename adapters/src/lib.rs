//! Tests an app that is built on a CRDT library. You write the app's starting document and its edits
//! as an `App`, and the adapter brings the rest of a replica's life.
//!
//! Each library is a cargo feature: `yrs`, `loro` or `automerge`.

#![cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]

mod app;
#[cfg(feature = "automerge")]
mod automerge;
mod known_bugs;
mod library;
#[cfg(feature = "loro")]
mod loro;
#[cfg(all(doctest, feature = "loro"))]
#[doc = include_str!("../../docs/apps.md")]
mod manual {}
mod replica;
mod value;
#[cfg(feature = "yrs")]
mod yrs;

pub use app::App;
pub use library::Document;
pub use replica::Update;
pub use value::Value;

/// The libraries without an app, for the models that are bundled with crdtcheck. It is no promise.
#[doc(hidden)]
pub mod peers {
    #[cfg(feature = "automerge")]
    pub use crate::automerge::AutomergePeer;
    pub use crate::library::{Direction, Peer};
    #[cfg(feature = "loro")]
    pub use crate::loro::LoroPeer;
    pub use crate::value::{Marks, Value};
    #[cfg(feature = "yrs")]
    pub use crate::yrs::YrsPeer;
}
