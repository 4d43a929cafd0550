//! Bugs planted on purpose, whose smallest counterexamples are known. They test the harness itself.

mod bugs;
mod log;
mod magic;

pub use bugs::BUGS;
pub use log::{Bug, Entry, LogReplica};
pub use magic::MagicRegister;
