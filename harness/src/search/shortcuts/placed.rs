//! Ops as the two shortcuts place them, without a run.

use smallvec::SmallVec;

use crate::search::turns;
use crate::subject::{Ancestry, Machine, OpId, OpRef, Origin, ValueRef, guarded};

/// A set of ops, as bits.
pub(super) type Set = usize;

#[inline]
pub(super) fn only(op: usize) -> Set {
    1 << op
}

/// The first `count` ops.
#[inline]
pub(super) fn all(count: usize) -> Set {
    only(count) - 1
}

#[inline]
pub(super) fn includes(set: Set, part: Set) -> bool {
    set & part == part
}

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
    /// How many tokens its author has taken, with this op.
    pub tokens: u32,
    /// Kept only for a specification.
    pub read_before: Option<ValueRef>,
}

pub(super) fn members(set: Set) -> impl Iterator<Item = usize> {
    turns::members(set as u64)
}

/// Whether the specification allows `value` after the ops of `set`, of which `last` is the latest.
pub(super) fn is_allowed(
    machine: &mut dyn Machine,
    earlier: &[Placed],
    last: &Placed,
    set: Set,
    value: ValueRef,
) -> bool {
    let numbers: SmallVec<[usize; 16]> = members(set).collect();
    guarded(|| machine.specification(&View { earlier, last }, &numbers, value)) == Ok(Ok(()))
}

/// The placed ops, as a specification sees them.
struct View<'a> {
    earlier: &'a [Placed],
    last: &'a Placed,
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
        includes(self.op(op).saw, only(earlier))
    }

    fn follows(&self, op: usize, earlier: usize) -> bool {
        includes(self.op(op).past, only(earlier))
    }
}
