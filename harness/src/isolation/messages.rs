//! What a parent and its child say to each other, as lines of JSON.

use std::cell::RefCell;
use std::panic::Location;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::history::History;
use crate::laws::Law;
use crate::subject::{Capabilities, Position};

/// Tells a child which test it has been started for.
pub(super) const TEST_VARIABLE: &str = "CRDTCHECK_CHILD";
/// Begins each line of a child's that is a reply. The test and the subject may print anything else.
pub(super) const REPLY_MARK: &str = "crdtcheck replies ";

/// What a check says: the line of a pass, or the message of a failure.
pub(crate) type CheckResult = Result<String, String>;

thread_local! {
    /// What the checks and replays of this test have said so far.
    pub(super) static EARLIER: RefCell<Vec<(CheckId, CheckResult)>> = const { RefCell::new(Vec::new()) };
}

/// Tells the checks of one test apart, in any process: by a line, a subject, and how many like it came before.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct CheckId(String, usize);

impl CheckId {
    pub fn next(caller: &Location<'_>, type_name: &str, name: &str) -> Self {
        let kind = format!("{caller} {type_name} {name}");
        let occurrence = EARLIER.with_borrow(|earlier| earlier.iter().filter(|(id, _)| id.0 == kind).count());
        Self(kind, occurrence)
    }

    pub fn remember(self, result: &CheckResult) {
        EARLIER.with_borrow_mut(|earlier| earlier.push((self, result.clone())));
    }
}

/// Which part of a check a child is to do.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Part {
    Whole,
    /// Only the random search, since the exhaustive one meets a crash that is ignored.
    Random,
    /// Only what an earlier run was doing when it died, which a slower child might not get to in its time.
    Resumed(Position),
    /// No search, but each history that the parent sends.
    Replays,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Assignment {
    pub(super) check: CheckId,
    pub(super) earlier: Vec<(CheckId, CheckResult)>,
    pub part: Part,
    pub seed: u64,
    pub(super) hang_limit: Duration,
    /// `None`: the child finds them out.
    pub capabilities: Option<Capabilities>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Order {
    /// With the folder for the child's journals.
    Serve(Assignment, PathBuf),
    Play(Law, History),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    /// The child has come to its check.
    Arrived,
    Probed(Capabilities),
    Reached(Position),
    Played,
    /// With the journal of the call that hangs. The child then ends.
    Hung(Vec<u64>),
    Finished(CheckResult),
}

/// Tests run on threads that bear their names.
pub(super) fn test_name() -> String {
    std::thread::current().name().unwrap_or_default().to_owned()
}
