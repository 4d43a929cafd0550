//! An op that prints as what its user did.

use std::fmt::{self, Debug};
use std::ops::Deref;

/// An op with a label, which is all that counterexamples and saved files show of it.
///
/// A library's ops are mostly bytes, which tell a reader nothing.
///
/// ```
/// let op = crdtcheck::Labelled::new("insert 'a' at 0", vec![1_u8, 1, 7, 0]);
/// assert_eq!(format!("{op:?}"), "insert 'a' at 0");
/// assert_eq!(op.len(), 4);
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Labelled<Op> {
    label: String,
    op: Op,
}

impl<Op> Labelled<Op> {
    /// `label` says in a few words what `op` does.
    pub fn new(label: impl Into<String>, op: Op) -> Self {
        Self { label: label.into(), op }
    }

    /// What it prints as.
    pub fn label(&self) -> &str {
        &self.label
    }
}

/// The op itself.
impl<Op> Deref for Labelled<Op> {
    type Target = Op;

    fn deref(&self) -> &Op {
        &self.op
    }
}

impl<Op> Debug for Labelled<Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.label)
    }
}
