//! A check in a child process, so that a crash or a hang is a counterexample like any other.
//!
//! The child is this same program, which runs the calling test again up to the check. It keeps a journal
//! of each history in a file. If it dies, the parent reads what it was playing, and shrinks that with
//! the help of further children.

mod assignment;
mod child;
mod oracle;
mod parent;

use std::cell::RefCell;

use assignment::{Assignment, Task};
pub(super) use parent::Ended;

use super::request::Request;
use super::session::Session;
use super::watchdog::watched;
use crate::corpus::{FileError, Saved};
use crate::laws::Law;
use crate::report::Counterexample;

/// What a check says: the line of a pass, or the message of a failure.
pub(super) type CheckResult = Result<String, String>;

thread_local! {
    /// What the checks and replays of this test have said so far, by which a child finds its own and passes over the others.
    static EARLIER: RefCell<Vec<CheckResult>> = const { RefCell::new(Vec::new()) };
}

fn ordinal() -> usize {
    EARLIER.with_borrow(Vec::len)
}

pub(super) fn remember(result: &CheckResult) {
    EARLIER.with_borrow_mut(|earlier| earlier.push(result.clone()));
}

/// In a child: does its task and exits if this is its check, or else gives what this check said in the parent.
pub(super) fn as_child(request: Request<'_>, check: &dyn Fn(&Session<'_>) -> CheckResult) -> Option<CheckResult> {
    let assignment = Assignment::of_this_process()?;
    if assignment.ordinal == ordinal() {
        child::serve(request, &assignment, check);
    }
    assignment.earlier(ordinal())
}

/// `Err`: no child could be started.
pub(super) fn check(request: Request<'_>, laws: &[Law]) -> Result<Ended, String> {
    parent::search(request, laws)
}

/// Plays a saved history, in a child process first if it says that it is fatal.
pub(super) fn replay(request: Request<'_>, saved: &Saved) -> Result<Option<Counterexample>, FileError> {
    if saved.is_fatal {
        if let Some(assignment) = Assignment::of_this_process().filter(|assignment| assignment.ordinal == ordinal()) {
            child::serve(request, &assignment, &|session| Ok(format!("{}", session.replay(saved).is_ok())));
        }
        let ended = parent::run(request, Task::Check, &[saved.law()]);
        remember(&Ok(String::new()));
        if let Ended::Died(failure, _) = ended.map_err(FileError::other)? {
            return Ok(Some(Counterexample(*failure)));
        }
    }
    watched(request, |session| session.replay(saved))
}
