//! Saved counterexamples, and every other file that the harness reads or writes.

mod abridged;
mod error;
mod files;
mod likeness;
mod parse;
mod resolve;
mod saved;
mod variants;

pub use error::FileError;
pub(crate) use files::{output_folder, saved_files, write_atomically};
pub use saved::Saved;
