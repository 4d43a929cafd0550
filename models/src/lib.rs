//! CRDTs from papers and libraries, described for crdtcheck. Each is an example to copy.

mod catalog;
pub mod designs;
mod element;
mod finite;
pub mod libraries;
pub mod life;
#[cfg(doctest)]
mod manual;
pub mod paper;
pub mod planted;
pub mod protocols;
pub mod specifications;

pub use catalog::{Bundled, catalog, protocols};
pub use element::Element;
pub use finite::AnyFinite;
