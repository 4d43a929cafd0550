//! What a report claims of all small histories, as data.

use super::Report;
use crate::history::Kind;
use crate::laws::{Complete, Law};

/// No history of up to [`ops`](Self::ops) ops breaks a law, if it keeps within these limits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coverage(Complete);

impl Coverage {
    /// The size up to which every history was checked.
    pub fn ops(&self) -> usize {
        self.0.ops
    }

    /// The most steps of this kind in such a history, or `None` for any number. Of deliveries only the
    /// repeats count, and of edits only those that make no op.
    pub fn limit(&self, kind: Kind) -> Option<usize> {
        self.0.bounds.each.iter().find(|(named, _)| *named == kind).map(|&(_, most)| most.into())
    }

    /// The most of all the steps that have a [`limit`](Self::limit), together.
    pub fn limit_in_all(&self) -> Option<usize> {
        self.0.bounds.in_all.map(usize::from)
    }
}

impl Report {
    /// What the exhaustive search has shown of `law`. If that fails, this is what lies below a counterexample
    /// that is proven smallest.
    pub fn coverage(&self, law: Law) -> Option<Coverage> {
        let Some(found) = self.counterexample(law) else { return self.claim(law).cloned().map(Coverage) };
        Some(Coverage(Complete { ops: found.op_count().checked_sub(1)?, bounds: found.0.smallest.clone()? }))
    }
}
