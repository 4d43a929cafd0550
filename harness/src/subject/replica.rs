//! A CRDT as libraries write them.

use std::fmt::{self, Debug};

use super::hooks::note_default;
use super::live_machine::Cloned;
use super::method::{Method, Methods};
use super::{Choices, Delivery, Refused, ReplicaId, Seen, Sends, Subject, UndoScope};

/// A CRDT that owns its id, edits in place, and need not be `Clone`, `Eq` or `Send`.
///
/// Its states are rebuilt by replay and compared by value. Hand it to a check inside [`Live`].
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
        note_default::<Self>();
        ops.iter().try_for_each(|op| self.apply(op))
    }

    /// Undoes `op`, an edit within the [`undo_scope`](Self::undo_scope), and returns the ops to send.
    /// `None`: it has no undo, and the replica is unchanged.
    fn undo(&mut self, op: &Self::Op) -> Option<Vec<Self::Op>> {
        note_default::<Self>();
        None
    }

    /// What must be true of this replica at every moment.
    fn invariant(&self) -> Result<(), String> {
        note_default::<Self>();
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
        note_default::<Self>();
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
        note_default::<Self>();
        None
    }

    /// Which edits `undo` may be asked to take back.
    fn undo_scope() -> UndoScope {
        UndoScope::LatestOwn
    }

    /// May forget what only the `stable` ops needed: tombstones, old log. Every replica has applied them,
    /// and this one has applied every op that was made without them. It is called at any moment.
    fn compact(&mut self, stable: &[Self::Op]) {
        note_default::<Self>();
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
        note_default::<Self>();
        Vec::new()
    }
}

/// Makes a [`Replica`] a subject: it goes wherever a [`Model`](crate::Model) goes.
#[derive(Clone)]
pub struct Live<F> {
    pub(super) make: F,
    pub(super) slowness: u32,
    pub(super) is_observed: bool,
    pub(super) lacks: Methods,
    pub(super) sends: Sends,
    pub(super) shown_type: &'static str,
}

impl<R: Replica, F: Fn(ReplicaId) -> R + Sync> Live<F> {
    /// `make` builds an empty replica with the given id, anew for each history.
    pub fn new(make: F) -> Self {
        Self {
            make,
            slowness: 1,
            is_observed: false,
            lacks: Methods::default(),
            sends: Sends::Ops,
            shown_type: std::any::type_name::<R>(),
        }
    }

    /// Also checks the paper's ten laws, by observation: two states are equal if they read the same now and after
    /// each continuation that is tried from the history's own ops. That can show a failure, but proves nothing.
    #[must_use]
    pub fn observed(mut self) -> Self {
        self.is_observed = true;
        self
    }

    /// Divides the counted budgets by `factor`. They suit ops of up to 100 µs, so pass 10 for ops of a
    /// millisecond. Budgets that you set yourself stay as they are, and a search by the clock needs none of this.
    #[must_use]
    pub fn slow(mut self, factor: u32) -> Self {
        self.slowness = factor.max(1);
        self
    }

    /// Takes `method` to be missing, and never calls it. That is for a wrapper which learns only at run time
    /// what it wraps.
    #[must_use]
    pub fn without(mut self, method: Method) -> Self {
        self.lacks.insert(method);
        self
    }

    /// Lets the exhaustive search clone a replica where it would have built it again. Call it last.
    ///
    /// A clone must share nothing with its original. One that is seen to do so fails the check.
    pub fn cloned(self) -> impl Subject
    where
        R: Clone,
    {
        Cloned(self)
    }
}

impl<F> Debug for Live<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Live").field("slowness", &self.slowness).finish_non_exhaustive()
    }
}
