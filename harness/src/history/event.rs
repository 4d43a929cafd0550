//! What a run records.

use std::ops::Range;

use super::OpSet;
use crate::subject::{OpId, OpRef, ReplicaId, StateRef, ValueRef};

/// An op of the run. Ops are numbered in the order in which they were made.
#[derive(Debug)]
pub(crate) struct Op {
    pub id: OpId,
    pub handle: OpRef,
    /// What its author had applied.
    pub saw: OpSet,
    /// All that it follows, at any remove. Left empty under causal delivery, where it is `saw`.
    pub(super) past: OpSet,
    /// The op that its author made before it.
    pub(super) previous: Option<usize>,
    pub event: usize,
    pub read_before: Option<ValueRef>,
    /// The state in which an edit was made, where the run keeps it.
    pub before: Option<StateRef>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Applied,
    /// It was refused, or must follow an op that was.
    Waits,
    /// The replica had it already.
    Repeat,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Start,
    /// `op` is `None` for an attempt that made no op, and while the subject has not answered.
    Edit {
        op: Option<usize>,
        draws: Range<usize>,
    },
    /// `quiet`: nothing has arrived since the edit.
    Undo {
        edit: usize,
        ops: Range<usize>,
        quiet: bool,
    },
    Receive {
        op: usize,
        fate: Fate,
    },
    /// A stretch of `Run::batched`.
    Batch(Range<usize>),
    /// An op that waited is accepted.
    Retry {
        op: usize,
    },
    Merge {
        from: ReplicaId,
    },
    Reload,
}

/// One thing that happened at one replica, and how that left it.
#[derive(Debug)]
pub(crate) struct Event {
    pub replica: ReplicaId,
    pub kind: Kind,
    pub value: Option<ValueRef>,
    /// The first event after which a replica had applied the same set of ops.
    pub met: Option<usize>,
    /// `false` while the replica keeps an op that came too early.
    pub settled: bool,
}

impl Event {
    /// Whether it is a step of the history, rather than something that follows from one.
    pub fn is_step(&self) -> bool {
        !matches!(self.kind, Kind::Start | Kind::Retry { .. })
    }
}
