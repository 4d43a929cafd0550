//! How far a search has come, by which it can be repeated.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Position {
    pub seed: u64,
    /// The last batch of random histories: from `first` up to `end`.
    pub first: u64,
    pub end: u64,
    /// The size that the exhaustive search is at.
    pub size: Option<usize>,
}

impl Position {
    pub fn start(seed: u64) -> Self {
        Self { seed, first: 0, end: 0, size: None }
    }
}

/// The variables with which any machine comes as far.
impl Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CRDTCHECK_SEED={} CRDTCHECK_HISTORIES={}", self.seed, self.end.max(1))?;
        self.size.map_or(Ok(()), |size| write!(f, " CRDTCHECK_EXHAUSTIVE={}", size.max(1)))
    }
}
