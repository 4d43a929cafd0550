//! One decision of an edit, and the limits on how many there may be.

/// The most draws that one edit may make.
pub(super) const MAX_DRAWS: usize = 10_000;
/// How many draws past the end of a script are zero. Later ones are pseudo-random, so that a loop
/// that draws until it is content comes to an end.
pub(super) const ZERO_DRAWS: usize = 16;
/// A draw with more alternatives than this is sampled.
pub(super) const WIDE: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) struct Draw {
    pub value: usize,
    pub bound: usize,
}
