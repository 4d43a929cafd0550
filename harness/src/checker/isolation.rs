//! A check in a child process, so that a crash or a hang is a counterexample like any other.
//!
//! The child is this same program, which runs the calling test again up to the check. It keeps a journal
//! of each history in a file. If it dies, the parent reads what it was playing, and shrinks that with
//! the help of further children.
//!
//! A child that survives waits for the test's next isolated check. So if a test takes its subjects in an order
//! that differs from process to process, as from a `HashMap`, each of them is still checked once.

mod assignment;
mod checks;
mod child;
mod oracle;
mod parent;
mod worker;

use std::panic::Location;

use assignment::Assignment;
pub(super) use checks::{CheckId, CheckResult, remember};
pub(super) use parent::{Ended, check};

use super::request::Request;
use super::session::Session;
use super::watchdog::watched;
use crate::corpus::{FileError, Saved};
use crate::report::Counterexample;

/// In a child: what this check says. `None`: this process is no child.
pub(super) fn as_child(
    request: Request<'_>,
    id: CheckId,
    check: &dyn Fn(&Session<'_>) -> CheckResult,
) -> Option<CheckResult> {
    let assignment = Assignment::of_this_process()?;
    if assignment.check != id {
        // One that the parent has not come to yet is passed over.
        return Some(assignment.earlier(id).unwrap_or(Ok(String::new())));
    }
    let result = child::serve(request, &assignment, check);
    child::wait_for_next_assignment();
    Some(result)
}

/// Plays a saved history, in a child process first if it says that it is fatal.
#[track_caller]
pub(super) fn replay(request: Request<'_>, saved: &Saved) -> Result<Option<Counterexample>, FileError> {
    if saved.is_fatal {
        let id = CheckId::next(request, Location::caller());
        if let Some(assignment) = Assignment::of_this_process().filter(|assignment| assignment.check == id) {
            let _ = child::serve(request, &assignment, &|session| Ok(session.replay(saved).is_ok().to_string()));
            std::process::exit(0);
        }
        let ended = parent::run(request, id, assignment::Task::Check, &[saved.law()]);
        remember(id, &Ok(String::new()));
        if let Ended::Died { failure, .. } = ended.map_err(FileError::other)? {
            return Ok(Some(Counterexample(*failure)));
        }
    }
    watched(request, |session| session.replay(saved))
}
