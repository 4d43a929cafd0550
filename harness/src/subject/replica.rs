//! A CRDT as libraries write them.

use std::fmt::Debug;

use super::defaults::note_default;
use super::{Choices, Delivery, Refused, ReplicaId, Seen, UndoScope};

/// A CRDT that owns its id, edits in place, and need not be `Clone`, `Eq` or `Send`.
///
/// Its states are rebuilt by replay and compared by value. Hand it to a check inside [`Live`](crate::Live).
///
/// ```
/// use crdtcheck::{Checker, Choices, Live, Refused, Replica};
///
/// struct Sum(usize);
///
/// impl Replica for Sum {
///     type Op = usize;
///     type Value = usize;
///
///     fn edit(&mut self, choices: &mut Choices) -> Option<usize> {
///         let amount = 1 + choices.below(2)?;
///         self.0 += amount;
///         Some(amount)
///     }
///     fn apply(&mut self, amount: &usize) -> Result<(), Refused> { Ok(self.0 += amount) }
///     fn value(&self) -> usize { self.0 }
///     fn reload(&self) -> Option<Self> { self.0.to_string().parse().ok().map(Self) }
/// }
///
/// Checker::new(Live::new(|_| Sum(0))).histories(100).exhaustive(2).check();
/// ```
#[allow(unused_variables)]
pub trait Replica {
    /// What one replica sends to the others. Let it print as what the user did.
    type Op: Clone + Debug;
    /// What a user of the CRDT reads.
    type Value: PartialEq + Debug;

    /// Edits this replica and returns the op to send. `None`: no edit was made.
    fn edit(&mut self, choices: &mut Choices) -> Option<Self::Op>;

    /// Applies another replica's op. A refused op leaves the replica as it was.
    fn apply(&mut self, op: &Self::Op) -> Result<(), Refused>;

    /// What this replica reads.
    fn value(&self) -> Self::Value;

    /// Several ops in one call: a code path of its own in most libraries.
    /// After a refused batch the replica is rebuilt, and offered the ops one by one.
    fn apply_batch(&mut self, ops: &[Self::Op]) -> Result<(), Refused> {
        note_default::<Self>("apply_batch");
        ops.iter().try_for_each(|op| self.apply(op))
    }

    /// Undoes `op`, an edit within the [`undo_scope`](Self::undo_scope), and returns the ops to send.
    /// `None`: it has no undo, and the replica is unchanged.
    fn undo(&mut self, op: &Self::Op) -> Option<Vec<Self::Op>> {
        note_default::<Self>("undo");
        None
    }

    /// What must be true of this replica at every moment.
    fn invariant(&self) -> Result<(), String> {
        note_default::<Self>("invariant");
        Ok(())
    }

    /// What the CRDT asks of its network.
    fn delivery() -> Delivery {
        Delivery::CAUSAL
    }

    /// Whether `apply` accepts an op that comes too early, and keeps it until the ops that it saw
    /// have come. What a replica reads in the meantime is then not judged, except across a reload.
    fn buffers_early_ops() -> bool {
        false
    }

    /// Judges the `value` that a replica reads once it has applied the ops in `seen`.
    /// Where just one value is right, end with [`expect_value`](crate::expect_value).
    fn specification(seen: &Seen<'_, Self::Op, Self::Value>, value: &Self::Value) -> Result<(), String> {
        note_default::<Self>("specification");
        Ok(())
    }

    /// Saves this replica and loads it again. `None` from a new replica: it cannot be saved.
    fn reload(&self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// Merges the whole state of `other` into this replica, and returns `true`.
    /// `false` from two new replicas: the CRDT has no merge.
    fn merge(&mut self, other: &Self) -> bool {
        false
    }

    /// Redoes `op`, the edit that this replica undid last, having made no edit since, and returns the ops
    /// to send. `None`: it has no redo, and the replica is unchanged.
    fn redo(&mut self, op: &Self::Op) -> Option<Vec<Self::Op>> {
        note_default::<Self>("redo");
        None
    }

    /// Which edits `undo` may be asked to take back.
    fn undo_scope() -> UndoScope {
        UndoScope::LatestOwn
    }

    /// May forget what only the `stable` ops needed: tombstones, old log. Every replica has applied them,
    /// and this one has applied every op that was made without them. It is called at any moment.
    fn compact(&mut self, stable: &[Self::Op]) {
        note_default::<Self>("compact");
    }

    /// A new replica with an id not yet used, made from this one's state: a fork, or a snapshot sent to a
    /// newcomer. `None` from a new replica: the CRDT has no such thing.
    fn join(&self, id: ReplicaId) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// Ops that this replica made and applied by itself since it was last asked: clean-ups, acknowledgements.
    /// It is asked after every step, before it is read.
    fn replies(&mut self) -> Vec<Self::Op> {
        note_default::<Self>("replies");
        Vec::new()
    }
}
