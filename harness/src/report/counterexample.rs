//! A failure, as users hold it.

use std::fmt::{self, Display};

use super::explain::explain;
use super::text::Paint;
use super::{svg, terminal};

use crate::laws::{Failure, Law};

/// A history that breaks a law. It has been replayed.
///
/// It prints as an explanation of at most 100 columns, with no seed in it. `{:#}` adds colour.
#[derive(Clone)]
pub struct Counterexample(pub(crate) Failure);

impl Counterexample {
    /// The law that it breaks.
    pub fn law(&self) -> Law {
        self.0.law
    }

    /// The counterexample's edits and undo ops. Deliveries do not count.
    pub fn op_count(&self) -> usize {
        self.0.history.op_count()
    }

    /// How many replicas take part.
    pub fn replica_count(&self) -> usize {
        self.0.story.active().len()
    }

    /// Whether the exhaustive search has shown that no history of fewer ops breaks the law.
    pub fn is_proven_smallest(&self) -> bool {
        self.0.smallest.is_some()
    }

    /// Whether it failed on every replay, and the subject always answered alike.
    pub fn is_deterministic(&self) -> bool {
        self.0.is_deterministic()
    }

    /// The [known bug](crate::Checker::known_bugs) that it matches.
    pub fn known_bug(&self) -> Option<&str> {
        self.0.known_bug.as_deref()
    }

    /// A space-time diagram, as a whole SVG document for light and dark backgrounds.
    pub fn to_svg(&self) -> String {
        svg::picture(&explain(&self.0))
    }

    /// The order of bugs in a report: known ones last, and otherwise the smallest first.
    pub(crate) fn place(&self) -> (bool, usize, Law) {
        (self.known_bug().is_some(), self.op_count(), self.law())
    }

    /// The counterexample's headline, its steps and why they are wrong, in a few lines.
    pub(crate) fn brief(&self, number: usize) -> String {
        terminal::lay_out_briefly(&self.0, number)
    }
}

impl Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&terminal::lay_out(&explain(&self.0), Paint(f.alternate())))
    }
}
