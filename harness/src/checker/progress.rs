//! How far a search has come.

use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub(super) struct Progress {
    pub began: Instant,
    /// How long after that the present attempt began.
    pub attempt_began: Duration,
    /// One above the highest number of a random history so far.
    pub histories: u64,
    pub first_failure_after: Option<Duration>,
    /// The size of a failure that the exhaustive search met.
    pub enumerated_ops: Option<usize>,
    pub last_spoke: Instant,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            began: Instant::now(),
            attempt_began: Duration::ZERO,
            histories: 0,
            first_failure_after: None,
            enumerated_ops: None,
            last_spoke: Instant::now(),
        }
    }
}
