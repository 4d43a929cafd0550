//! The view of a history that a specification gets.

use std::fmt::{self, Debug};

use super::{OpId, OpRef, ValueRef};

pub struct Origin {
    pub id: OpId,
    pub op: OpRef,
    /// `None` deep in a long history, which keeps only some of its values.
    pub read_before: Option<ValueRef>,
    pub undoes: Option<usize>,
    pub redoes: Option<usize>,
}

/// The panic that ends a specification which asks for a value that was not kept. That is no case.
pub(crate) const NOT_KEPT: &str = "crdtcheck did not keep this value";

/// Who saw what, with ops numbered in the order in which they were made.
pub trait Ancestry {
    fn origin(&self, op: usize) -> Origin;
    fn saw(&self, op: usize, earlier: usize) -> bool;
    fn follows(&self, op: usize, earlier: usize) -> bool;

    /// `ops` is in order.
    fn has_gaps(&self, ops: &[usize]) -> bool {
        let mut absent = (0..ops.last().copied().unwrap_or(0)).filter(|op| ops.binary_search(op).is_err());
        absent.any(|earlier| ops.iter().any(|&op| self.saw(op, earlier)))
    }
}

/// The ops that one replica has applied, and which of them saw which.
pub struct Seen<'a, Op, Value> {
    pub(super) ancestry: &'a dyn Ancestry,
    pub(super) members: &'a [usize],
    pub(super) ops: &'a [Op],
    pub(super) values: &'a [Value],
}

impl<Op, Value> Seen<'_, Op, Value> {
    /// Each op once, and after every op that it saw.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = SeenOp<'_, Op, Value>> + Clone {
        self.members.iter().map(|&index| SeenOp { seen: self, index })
    }

    /// The ops alone, in the same order.
    pub fn ops(&self) -> impl DoubleEndedIterator<Item = &Op> + Clone {
        self.iter().map(SeenOp::op)
    }

    /// Whether some op here saw one that is not here. Never under causal delivery.
    pub fn has_gaps(&self) -> bool {
        self.ancestry.has_gaps(self.members)
    }
}

impl<Op: Debug, Value> Debug for Seen<'_, Op, Value> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// One op in a [`Seen`].
pub struct SeenOp<'a, Op, Value> {
    seen: &'a Seen<'a, Op, Value>,
    index: usize,
}

impl<'a, Op, Value> SeenOp<'a, Op, Value> {
    /// The op itself.
    pub fn op(self) -> &'a Op {
        &self.seen.ops[self.seen.ancestry.origin(self.index).op.0 as usize]
    }

    /// The op's author and number.
    pub fn id(self) -> OpId {
        self.seen.ancestry.origin(self.index).id
    }

    /// What its author read just before the edit or undo that made it.
    pub fn read_before(self) -> &'a Value {
        &self.seen.values[self.seen.ancestry.origin(self.index).read_before.expect(NOT_KEPT).0 as usize]
    }

    /// The edit that this op takes back, if an undo made it. Where the view has gaps, the edit may be outside it.
    pub fn undoes(self) -> Option<Self> {
        self.seen.ancestry.origin(self.index).undoes.map(|index| Self { index, ..self })
    }

    /// The edit that this op brings back, if a redo made it.
    pub fn redoes(self) -> Option<Self> {
        self.seen.ancestry.origin(self.index).redoes.map(|index| Self { index, ..self })
    }

    /// Whether its author had applied `other` when it made this op.
    pub fn saw(self, other: Self) -> bool {
        self.seen.ancestry.saw(self.index, other.index)
    }

    /// Whether it saw `other`, or saw an op that follows `other`. Under causal delivery this is `saw`.
    pub fn follows(self, other: Self) -> bool {
        self.seen.ancestry.follows(self.index, other.index)
    }

    /// The ops of this view that saw this one.
    pub fn seen_by(self) -> impl Iterator<Item = Self> + Clone {
        self.seen.iter().filter(move |later| later.saw(self))
    }
}

impl<Op, Value> Clone for SeenOp<'_, Op, Value> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Op, Value> Copy for SeenOp<'_, Op, Value> {}

impl<Op: Debug, Value> Debug for SeenOp<'_, Op, Value> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {:?}", self.id(), self.op())
    }
}

/// The last line of a specification that computes the one right value.
pub fn expect_value<Value: PartialEq + Debug>(value: &Value, expected: Value) -> Result<(), String> {
    if *value == expected { Ok(()) } else { Err(format!("the value should be {expected:?}")) }
}
