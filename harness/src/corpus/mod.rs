//! Saved counterexamples, and every other file that the harness reads or writes.

mod abridged;
mod error;
mod files;
mod likeness;
mod parse;
mod resolve;
mod saved;
mod variants;

#[cfg(feature = "insta")]
pub(crate) use abridged::{abridged, is_saved_as};
pub use error::FileError;
pub(crate) use files::{output_folder, saved_files, write_atomically};
pub(crate) use resolve::MOST_VAIN_TRIES;
pub use saved::Saved;
