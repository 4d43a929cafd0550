//! How far a search has come, by which it can be repeated after its process has died.

use std::fmt::{self, Display};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Position {
    /// The batch of random histories that was begun last: from `first` up to `end`.
    pub first: u64,
    pub end: u64,
    /// The size that the exhaustive search is at, while it runs.
    pub size: Option<usize>,
}

impl Position {
    /// Reads what `Display` writes.
    pub fn parse(text: &str) -> Option<Self> {
        let mut words = text.split_whitespace();
        let (first, end) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
        Some(Self { first, end, size: words.next().and_then(|size| size.parse().ok()) })
    }

    /// The variables with which a counted search comes as far, each after a space.
    pub fn variables(self) -> String {
        let size = self.size.map(|size| format!(" CRDTCHECK_EXHAUSTIVE={}", size.max(1))).unwrap_or_default();
        format!(" CRDTCHECK_HISTORIES={}{size}", self.end.max(1))
    }
}

impl Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.first, self.end)?;
        self.size.map_or(Ok(()), |size| write!(f, " {size}"))
    }
}
