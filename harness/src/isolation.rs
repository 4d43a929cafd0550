//! Child processes and the watchdog, by which a crash or a hang is a counterexample like any other.
//!
//! The child is this same program, which runs the calling test again up to the check. The child keeps a journal
//! of each history in a file. If it dies, the parent reads what it was playing, and shrinks that with
//! the help of further children.
//!
//! A child that survives waits for the test's next isolated check. So if a test takes its subjects in an order
//! that differs from process to process, as from a `HashMap`, each of them is still checked once.

mod child;
mod inquest;
mod lease;
mod messages;
mod parent;
mod process;
mod watchdog;

pub(crate) use child::as_child;
pub(crate) use lease::Lease;
pub(crate) use messages::{CheckId, CheckResult, Part};
pub(crate) use parent::{Ended, Parent};
pub(crate) use watchdog::{explain_and_exit, watch};
