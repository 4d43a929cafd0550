//! Tests an app that is built on yrs, loro or automerge. Each library is a cargo feature of the same name.
//!
//! You write the app's starting document and its edits as an `App`. The adapter makes several replicas of the document,
//! delivers their updates in many orders, and also saves, loads, merges and undoes. A check fails if replicas disagree,
//! or if an edit is lost or duplicated on all of them alike.
//!
//! ```
//! # #[cfg(feature = "yrs")] {
//! use crdtcheck_adapters::App;
//! use yrs::{Doc, Map, Transact};
//!
//! let app = App::<Doc>::new(
//!     |doc| _ = doc.get_or_insert_map("tags"),
//!     |doc, choices| {
//!         // A token is a character that occurs nowhere else, so the check can tell if it goes missing.
//!         let tag = choices.token().to_string();
//!         doc.get_or_insert_map("tags").insert(&mut doc.transact_mut(), tag.as_str(), true);
//!         Some(format!("add the tag {tag}"))
//!     },
//! );
//! app.without_undo().checker().histories(100).exhaustive(1).check();
//! # }
//! ```

#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]
mod app;
#[cfg(feature = "automerge")]
mod automerge;
#[doc(hidden)]
pub mod known_bugs;
#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]
mod library;
#[cfg(feature = "loro")]
mod loro;
#[cfg(all(doctest, feature = "loro"))]
#[doc = include_str!("../../docs/apps.md")]
mod manual {}
#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]
mod replica;
#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]
mod value;
#[cfg(feature = "yrs")]
mod yrs;

#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]
pub use self::{app::App, library::Document, replica::Update, value::Value};

/// The libraries without an app, for the models that are bundled with crdtcheck. It is no promise.
#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge"))]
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
