//! Tests an app that is built on a CRDT library. You write the app's starting document, its edits and its
//! invariant as an `App`, and the adapter brings the rest of a replica's life.
//!
//! Each library is a cargo feature: `yrs`, `loro` or `automerge`.

#![cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]

mod app;
#[cfg(feature = "automerge")]
mod automerge;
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
