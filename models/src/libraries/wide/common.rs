//! What the wide menus draw from, and what their views demand.

use std::fmt::Debug;
use std::ops::Range;

use crdtcheck::Choices;

/// Of one, two and four bytes. The last is a surrogate pair.
pub const LETTERS: [&str; 4] = ["a", "bc", "é", "😀"];
pub const KEYS: [&str; 2] = ["j", "k"];
pub const MARKS: [&str; 2] = ["bold", "link"];

/// Of up to three of `length` items.
pub fn range(length: usize, choices: &mut Choices) -> Option<Range<usize>> {
    let start = choices.below(length)?;
    Some(start..start + 1 + choices.below((length - start).min(3))?)
}

pub fn demand_mirrored<T: PartialEq + Debug>(source: &str, copy: T, document: T) -> Result<(), String> {
    if copy == document {
        Ok(())
    } else {
        Err(format!("a copy from {source} reads {copy:?}, and the document {document:?}"))
    }
}

/// `old` is where the cursors of the step before are now, and `new` where one that was just put at each index is.
#[cfg(any(feature = "loro", feature = "automerge"))]
pub fn demand_cursors(old: &[usize], new: &[usize]) -> Result<(), String> {
    if !old.is_sorted() || old.last().is_some_and(|&last| last > new.len()) {
        return Err(format!("cursors that were in order are now at {old:?}"));
    }
    if new.iter().copied().eq(0..new.len()) { Ok(()) } else { Err(format!("cursors at each index resolve to {new:?}")) }
}
