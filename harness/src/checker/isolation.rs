//! A check in a child process, so that a crash or a hang is a counterexample like any other.
//!
//! The child is this same program, which runs the calling test again up to the check. It keeps a journal
//! of each history in a file. If it dies, the parent reads what it was playing, and shrinks that with
//! the help of further children.

mod child;
mod job;
mod parent;
mod shrinking;

use std::cell::RefCell;

use job::{Job, Task};
pub(super) use parent::Ended;

use super::home::Home;
use super::order::Order;
use crate::corpus::{FileError, Saved};
use crate::laws::Law;
use crate::report::Counterexample;

/// What a check says: the line of a pass, or the message of a failure.
pub(super) type Said = Result<String, String>;

thread_local! {
    /// What the checks and replays of this test have said so far, by which a child finds its own and passes over the others.
    static EARLIER: RefCell<Vec<Said>> = const { RefCell::new(Vec::new()) };
}

fn ordinal() -> usize {
    EARLIER.with_borrow(Vec::len)
}

pub(super) fn remember(said: &Said) {
    EARLIER.with_borrow_mut(|earlier| earlier.push(said.clone()));
}

/// In a child: does its task and exits if this is its check, or else gives what this check said in the parent.
pub(super) fn as_child(order: Order<'_>, home: &Home, strict: bool) -> Option<Said> {
    let job = Job::of_this_process()?;
    if job.ordinal == ordinal() {
        child::serve(order, &job, &|session| super::gate::replay_and_search(session, home, strict));
    }
    job.earlier(ordinal())
}

/// `Err`: no child could be started.
pub(super) fn check(order: Order<'_>, laws: &[Law]) -> Result<Ended, String> {
    parent::search(order, laws)
}

/// Plays a saved history, in a child process first if it says that it is fatal.
pub(super) fn replay(order: Order<'_>, saved: &Saved) -> Result<Option<Counterexample>, FileError> {
    if saved.is_fatal {
        if let Some(job) = Job::of_this_process().filter(|job| job.ordinal == ordinal()) {
            child::serve(order, &job, &|session| Ok(format!("{}", session.replay(saved).is_ok())));
        }
        let ended = parent::run(order, Task::Check, &[saved.law()]);
        remember(&Ok(String::new()));
        if let Ended::Died(failure, _) = ended.map_err(FileError::other)? {
            return Ok(Some(Counterexample(*failure)));
        }
    }
    order.watched(|session| session.replay(saved))
}
