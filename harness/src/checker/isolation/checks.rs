//! The checks of one test, named so that its child process can tell them apart.

use std::cell::RefCell;
use std::panic::Location;

use crate::checker::request::Request;
use crate::subject::digest;

/// What a check says: the line of a pass, or the message of a failure.
pub(in crate::checker) type CheckResult = Result<String, String>;

thread_local! {
    /// What the checks and replays of this test have said so far.
    static EARLIER: RefCell<Vec<(CheckId, CheckResult)>> = const { RefCell::new(Vec::new()) };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::checker) struct CheckId {
    /// A digest of the line that calls it, and of its subject's type and name.
    pub(super) kind: u64,
    /// How many of that kind came before it.
    pub(super) occurrence: u64,
}

impl CheckId {
    pub fn next(request: Request<'_>, caller: &Location<'_>) -> Self {
        let kind = digest(format!("{caller} {} {}", request.subject.declared().type_name, request.name()).as_bytes());
        let occurrence = EARLIER.with_borrow(|earlier| earlier.iter().filter(|(id, _)| id.kind == kind).count());
        Self { kind, occurrence: occurrence as u64 }
    }
}

pub(in crate::checker) fn remember(id: CheckId, result: &CheckResult) {
    EARLIER.with_borrow_mut(|earlier| earlier.push((id, result.clone())));
}

pub(super) fn earlier() -> Vec<(CheckId, CheckResult)> {
    EARLIER.with_borrow(Vec::clone)
}
