//! What can be wrong with a file.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// Why a saved counterexample cannot be read, written or replayed. It prints as `file:line: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileError {
    path: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
    stale: bool,
}

impl FileError {
    /// Whether the file is sound, but the subject can no longer make its history.
    pub fn is_stale(&self) -> bool {
        self.stale
    }

    /// The line at fault, from 1, where there is one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    pub(super) fn new(line: Option<usize>, cause: impl Display) -> Self {
        // A cause may quote the file, which must not get to steer the terminal.
        let cause =
            cause.to_string().chars().take(1000).map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
        Self { path: None, line, cause, stale: false }
    }

    pub(crate) fn other(cause: impl Display) -> Self {
        Self::new(None, cause)
    }

    pub(super) fn stale(line: Option<usize>, why: impl Display) -> Self {
        let cause = format!("the file is stale: {why}. Edit it to match, or delete it");
        Self { stale: true, ..Self::new(line, cause) }
    }

    pub(super) fn in_file(self, path: Option<&Path>) -> Self {
        Self { path: path.map(Path::to_owned), ..self }
    }
}

impl Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, self.line) {
            (Some(path), Some(line)) => write!(f, "{}:{line}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for FileError {}
