//! Bounds on the steps that could go on without end, however few the ops.

use std::ops::{Index, IndexMut};

use super::Kind;

/// A number for each kind of step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Counts([u8; Kind::OF_REPLICAS.len()]);

impl Counts {
    pub const NONE: Self = Self([0; Kind::OF_REPLICAS.len()]);

    pub fn total(self) -> u8 {
        self.0.iter().sum()
    }
}

impl Index<Kind> for Counts {
    type Output = u8;

    fn index(&self, kind: Kind) -> &u8 {
        &self.0[kind as usize]
    }
}

impl IndexMut<Kind> for Counts {
    fn index_mut(&mut self, kind: Kind) -> &mut u8 {
        &mut self.0[kind as usize]
    }
}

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

    pub fn without_bars(mut self) -> Self {
        self.each.retain(|(_, most)| *most > 0);
        self
    }
}
