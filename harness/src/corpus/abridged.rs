//! The text of a very long op in a file: its start, and a digest of the whole.

use crate::history::{same_text, sorted};
use crate::subject::digest;

/// An op of more bytes than this is abridged, to this many letters.
const LONGEST: usize = 2_000;
const KEPT: usize = 200;

fn ending(text: &str) -> String {
    format!("… ({} bytes, digest {:016x})", text.len(), digest(sorted(text).as_bytes()))
}

pub(crate) fn abridged(text: &str) -> String {
    if text.len() <= LONGEST { text.to_owned() } else { text.chars().take(KEPT).collect::<String>() + &ending(text) }
}

/// Whether an op that prints as `made` is the one that a file has as `saved`, whole or abridged.
pub(crate) fn is_saved_as(made: &str, saved: &str) -> bool {
    same_text(made, saved)
        || (made.len() > LONGEST && saved.contains(&format!("({} bytes", made.len())) && saved.ends_with(&ending(made)))
}
