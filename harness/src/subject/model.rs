//! A CRDT written as values.

use std::fmt::{self, Debug, Display};
use std::hash::Hash;

use super::defaults::note_default;
use super::{Choices, Delivery, Seen, UndoScope};

/// A replica's number: 0, 1, 2, shown as r0, r1, r2.
pub type ReplicaId = u32;

/// The unique name of an op.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OpId {
    /// The replica that made the op.
    pub replica: ReplicaId,
    /// Counts that replica's ops, from 1.
    pub seq: u32,
}

/// Prints as `r0.1`, because ids fill the states and ops that counterexamples show.
impl Debug for OpId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{}.{}", self.replica, self.seq)
    }
}

/// Why an op cannot be applied in this state. On a network, a refused op waits and is offered again.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refused(String);

impl Refused {
    /// A refusal whose reason appears in counterexamples.
    pub fn new(reason: impl Display) -> Self {
        Self(reason.to_string())
    }
}

/// A CRDT written as values, as papers write them. It gets every law, and proofs.
///
/// Every method must answer the same when it is asked the same.
///
/// ```
/// use crdtcheck::{Checker, Choices, Model, OpId, Refused};
///
/// /// A register that keeps the greatest number.
/// struct Greatest;
///
/// impl Model for Greatest {
///     type State = usize;
///     type Op = usize;
///     type Value = usize;
///
///     fn initial(&self) -> usize { 0 }
///     fn prepare(&self, _: &usize, _: OpId, choices: &mut Choices) -> Option<usize> { choices.below(3) }
///     fn apply(&self, state: &mut usize, op: &usize) -> Result<(), Refused> { Ok(*state = *op.max(state)) }
///     fn value(&self, state: &usize) -> usize { *state }
/// }
///
/// Checker::new(Greatest).histories(100).check();
/// ```
#[allow(unused_variables)]
#[auto_impl::auto_impl(&)]
pub trait Model: Sync {
    /// All that one replica keeps.
    type State: Clone + PartialEq + Debug;
    /// What one replica sends to the others.
    type Op: Clone + Debug;
    /// What a user of the CRDT reads.
    type Value: PartialEq + Debug;

    /// The state in which every replica starts.
    fn initial(&self) -> Self::State;

    /// Makes one op at a replica in `state`. `None`: these choices make no op.
    fn prepare(&self, state: &Self::State, id: OpId, choices: &mut Choices) -> Option<Self::Op>;

    /// The paper's s·p. A refused op leaves the state as it was.
    fn apply(&self, state: &mut Self::State, op: &Self::Op) -> Result<(), Refused>;

    /// What a replica in `state` reads.
    fn value(&self, state: &Self::State) -> Self::Value;

    /// Ops that undo `op`, which was made in `before`; the replica is now in `state`.
    /// Their ids count up from `id`. `None`: this op has no undo.
    fn undo(&self, state: &Self::State, id: OpId, op: &Self::Op, before: &Self::State) -> Option<Vec<Self::Op>> {
        note_default::<Self>("undo");
        None
    }

    /// Whether two states are logically one: the paper's equality of abstract states.
    fn same(&self, a: &Self::State, b: &Self::State) -> bool {
        a == b
    }

    /// What must be true of every state that a replica reaches.
    fn invariant(&self, state: &Self::State) -> Result<(), String> {
        note_default::<Self>("invariant");
        Ok(())
    }

    /// What the CRDT asks of its network.
    fn delivery(&self) -> Delivery {
        Delivery::CAUSAL
    }

    /// Judges the `value` that a replica reads once it has applied the ops in `seen`.
    /// Where just one value is right, end with [`expect_value`](crate::expect_value).
    fn specification(&self, seen: &Seen<'_, Self::Op, Self::Value>, value: &Self::Value) -> Result<(), String> {
        note_default::<Self>("specification");
        Ok(())
    }

    /// Saves `state` and loads it again. `None` for the initial state: the CRDT cannot be saved.
    fn reload(&self, state: &Self::State) -> Option<Self::State> {
        None
    }

    /// Merges `other` into `state`. `None` for two initial states: the CRDT has no merge.
    fn merge(&self, state: &Self::State, other: &Self::State) -> Option<Self::State> {
        None
    }

    /// Ops that redo `op`, the edit that this replica undid last, having made no edit since. It was made
    /// in `before`. Their ids count up from `id`. `None`: this op has no redo.
    fn redo(&self, state: &Self::State, id: OpId, op: &Self::Op, before: &Self::State) -> Option<Vec<Self::Op>> {
        note_default::<Self>("redo");
        None
    }

    /// Which edits `undo` may be asked to take back.
    fn undo_scope(&self) -> UndoScope {
        UndoScope::LatestOwn
    }

    /// May forget what only the `stable` ops needed: tombstones, old log. Every replica has applied them,
    /// and this one has applied every op that was made without them. It is called at any moment.
    fn compact(&self, state: &mut Self::State, stable: &[Self::Op]) {
        note_default::<Self>("compact");
    }
}

/// A [`Model`] with the paper's finite set P of ops, and a hashable abstract state.
///
/// ```
/// use crdtcheck::{Choices, FiniteOps, Model, OpId, Refused};
///
/// /// A switch that every op flips.
/// struct Toggle;
///
/// impl Model for Toggle {
///     type State = bool;
///     type Op = ();
///     type Value = bool;
///
///     fn initial(&self) -> bool { false }
///     fn prepare(&self, _: &bool, _: OpId, _: &mut Choices) -> Option<()> { Some(()) }
///     fn apply(&self, on: &mut bool, _: &()) -> Result<(), Refused> { Ok(*on = !*on) }
///     fn value(&self, on: &bool) -> bool { *on }
/// }
///
/// impl FiniteOps for Toggle {
///     type Key = bool;
///
///     fn operations(&self) -> Vec<()> { vec![()] }
///     fn key(&self, on: &bool) -> bool { *on }
/// }
///
/// assert_eq!(crdtcheck::classify(&Toggle).unwrap().name(), "ℤ₂");
/// ```
pub trait FiniteOps: Model {
    /// An abstract state: equal exactly where two states are logically one.
    type Key: Eq + Hash;

    /// Every primitive op.
    fn operations(&self) -> Vec<Self::Op>;

    /// The abstract state of `state`.
    fn key(&self, state: &Self::State) -> Self::Key;
}
