//! Bounds on the steps that could go on without end, however few the ops.

use super::Kind;

/// A number for each kind of step that replicas have, at the index `kind as usize`.
pub(crate) type Counts = [u8; Kind::OF_REPLICAS.len()];

/// What a claim about all histories leaves out. A kind that is not named has no bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub each: Vec<(Kind, u8)>,
    /// A bound on their sum.
    pub in_all: Option<u8>,
}

impl Bounds {
    /// With no step of those of `kinds` that have no bound yet.
    pub fn barring(mut self, kinds: impl IntoIterator<Item = Kind>) -> Self {
        for kind in kinds {
            if self.each.iter().all(|(named, _)| *named != kind) {
                self.each.push((kind, 0));
            }
        }
        self
    }
}
