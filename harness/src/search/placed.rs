//! Ops as the two fast searches place them, without a run.

use super::turns;
use crate::subject::{Ancestry, OpId, OpRef, Origin, ValueRef};

pub(super) type Set = usize;

/// Two orders differ, an op is refused, an undo is not one op, the subject panics, or work ran out.
pub(super) struct GiveUp;

/// What made an op.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Edit,
    UndoOf(u8),
    RedoOf(u8),
}

#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub handle: OpRef,
    pub author: usize,
    pub saw: Set,
    pub past: Set,
    /// What the network delivers before it.
    pub needs: Set,
    pub cause: Cause,
    pub seq: u32,
    /// Kept only for a specification.
    pub read_before: Option<ValueRef>,
}

pub(super) fn members(set: Set) -> impl Iterator<Item = usize> {
    turns::members(set as u64)
}

/// The placed ops, as a specification sees them.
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
