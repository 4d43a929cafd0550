//! The placed ops, as a specification sees them.

use super::lattice::{Cause, Placed, Set};
use crate::subject::{Ancestry, OpId, Origin};

pub(super) struct View<'a> {
    pub earlier: &'a [Placed],
    pub last: &'a Placed,
}

impl View<'_> {
    fn op(&self, number: usize) -> &Placed {
        self.earlier.get(number).unwrap_or(self.last)
    }
}

impl Ancestry for View<'_> {
    fn origin(&self, op: usize) -> Origin {
        let Placed { handle, author, seq, read_before, cause, .. } = *self.op(op);
        let (undoes, redoes) = match cause {
            Cause::Edit => (None, None),
            Cause::UndoOf(edit) => (Some(edit.into()), None),
            Cause::RedoOf(edit) => (None, Some(edit.into())),
        };
        Origin { id: OpId { replica: author as u32, seq }, op: handle, read_before, undoes, redoes }
    }

    fn saw(&self, op: usize, earlier: usize) -> bool {
        self.op(op).saw >> earlier & 1 == 1
    }

    fn follows(&self, op: usize, earlier: usize) -> bool {
        self.op(op).past >> earlier & 1 == 1
    }

    fn has_gaps(&self, ops: &[usize]) -> bool {
        let present: Set = ops.iter().map(|op| 1 << op).sum();
        ops.iter().any(|&op| self.op(op).saw & !present != 0)
    }
}
