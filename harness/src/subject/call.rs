//! A call to the subject and its answer, as values.
//!
//! The replay log stores them, the memo looks them up, and a client's engine sends them down its pipe.

use super::{OpId, Refused, ReplicaId};

/// A state on a machine's stack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StateRef(pub(super) u32);

/// An op on a machine's stack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct OpRef(pub(super) u32);

/// A value on a machine's stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueRef(pub(super) u32);

/// The edit that an undo or a redo is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reversal {
    /// The edit's op.
    pub edit: OpRef,
    /// The state in which it was made, where states can be copied.
    pub(crate) before: Option<StateRef>,
    /// The id of the first op that the call makes.
    pub(crate) id: OpId,
}

/// One call to one replica. Reads are calls too, since they may change a replica.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Call {
    /// `edit`, with the id of the op that it is to make.
    Edit(OpId),
    /// `apply`
    Apply(OpRef),
    /// `value`
    Read,
    /// `apply_batch`
    ApplyBatch(Box<[OpRef]>),
    /// `undo`
    Undo(Reversal),
    /// `redo`
    Redo(Reversal),
    /// `invariant`
    Invariant,
    /// `reload`. What was loaded takes the replica's place.
    Reload,
    /// `merge`, with the state that is merged in.
    Merge(StateRef),
    /// `join`, with the joiner's id.
    Join(ReplicaId),
    /// `compact`, with the stable ops.
    Compact(Box<[OpRef]>),
    /// `replies`
    Replies,
}

impl Call {
    /// What it adds to a counted budget. Reads are free, so that a budget does not depend on which laws read.
    #[inline]
    pub(super) fn cost(&self) -> u64 {
        u64::from(!matches!(self, Self::Read | Self::Invariant))
    }
}

/// How the subject answered a call. A driver answers with the subject's own types, and a machine with handles.
#[derive(Clone, Debug)]
pub enum Answer<Op = OpRef, Value = ValueRef, Replica = StateRef> {
    /// The subject did as it was asked.
    Done,
    /// The subject gave `None` or `false`, and had the chance to change.
    Declined,
    /// The subject made no op, and cannot have changed.
    Unchanged,
    /// The op of an edit, which the replica has applied.
    Op(Op),
    /// The ops of an undo, a redo or a reply, which the replica has applied.
    Ops(Vec<Op>),
    /// What it reads.
    Value(Value),
    /// The replica that has joined.
    Joined(Replica),
    /// The subject refuses the op or the batch, or its invariant objects.
    Refused(Refused),
    /// A model refuses an op that it has just made, and is unchanged.
    RefusedOwn(Op, Refused),
}

impl<Op, Value, Replica> Answer<Op, Value, Replica> {
    /// For a call that may be refused.
    #[inline]
    pub fn unless_refused(outcome: Result<(), Refused>) -> Self {
        outcome.map_or_else(Self::Refused, |()| Self::Done)
    }

    /// Whether it is [`Answer::Done`].
    #[inline]
    pub fn is_done(&self) -> bool {
        matches!(self, Self::Done)
    }

    #[inline]
    pub(crate) fn refusal(self) -> Result<(), Refused> {
        if let Self::Refused(reason) = self { Err(reason) } else { Ok(()) }
    }
}
