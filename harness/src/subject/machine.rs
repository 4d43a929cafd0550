//! One interface to both kinds of subject.
//!
//! A machine keeps the subject's states, ops and values on stacks and hands out indices. So the
//! searches and laws are compiled once rather than once a model, and nothing needs to be `Send`.

use super::method::Methods;
use super::{Ancestry, Choices, Delivery, OpId, Refused, ReplicaId, UndoScope};

/// What can be checked: any [`Model`](crate::Model), a [`Replica`](crate::Replica) inside
/// [`Live`](crate::Live), or either of them as a `Box<dyn Subject>`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a `Model` nor a `Live` replica",
    note = "implement `crdtcheck::Model` for it; or, if it implements `Replica`, pass `Live::new(|id| ...)`"
)]
pub trait Subject: Sealed {}

pub trait Sealed: Sync {
    fn machine(&self) -> Box<dyn Machine + '_>;
    fn declared(&self) -> Declared;
}

/// What an edit sends to the other replicas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sends {
    #[default]
    Ops,
    /// Each brings all that its author had.
    States,
    Deltas,
}

/// What a subject says of itself.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    /// The type whose methods are called, and the one that its user wrote.
    pub type_name: &'static str,
    pub shown_type: &'static str,
    pub sends: Sends,
    pub delivery: Delivery,
    /// What the counted budgets are divided by.
    pub slowness: u32,
    /// It keeps an op that comes too early, rather than refusing it.
    pub buffers: bool,
    /// It asks for the paper's laws by observation.
    pub is_observed: bool,
    /// It is forked by `Clone`, rather than by replay.
    pub is_cloned: bool,
    /// The methods that it has only in name.
    pub lacks: Methods,
    pub undo_scope: UndoScope,
}

impl Subject for Box<dyn Subject + '_> {}

impl Sealed for Box<dyn Subject + '_> {
    fn machine(&self) -> Box<dyn Machine + '_> {
        (**self).machine()
    }
    fn declared(&self) -> Declared {
        (**self).declared()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateRef(pub(super) usize);
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OpRef(pub(super) usize);
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueRef(pub(super) usize);

/// The heights of the stacks. The default is all empty.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub(super) states: usize,
    pub(super) ops: usize,
    pub(super) values: usize,
    pub(super) calls: usize,
}

/// What came of asking a replica for ops.
pub enum Made<Ops> {
    /// It made these, and has applied them.
    Ops(Ops),
    /// It made none, and cannot have changed.
    Nothing,
    /// It made none, but it had the chance to change.
    Declined,
    /// It refused an op that it had just made, and is unchanged.
    Refused(OpRef, Refused),
}

/// What both machines do alike.
pub trait Stacks {
    fn mark(&self) -> Mark;
    /// Drops all that was made since `mark`. No older state may have been changed since.
    fn release(&mut self, mark: Mark);
    /// Whether it holds on to so much that all should be released.
    fn is_full(&self) -> bool {
        false
    }
    /// Drops every state, and keeps the ops and values.
    fn drop_states(&mut self);
    /// How many calls the subject has answered: the unit of every counted budget.
    fn work(&self) -> u64;
    fn equal_values(&self, a: ValueRef, b: ValueRef) -> bool;
    fn op_text(&self, op: OpRef) -> String;
    fn value_text(&self, value: ValueRef) -> String;
}

/// What every subject can do.
pub trait Machine: Stacks {
    fn spawn(&mut self, replica: ReplicaId) -> StateRef;
    /// A state to go on from, so that `state` can be come back to.
    fn fork(&mut self, state: StateRef) -> StateRef;
    /// Frees a state that nothing will ask for again.
    fn discard(&mut self, state: StateRef);
    fn edit(&mut self, state: StateRef, id: OpId, choices: &mut Choices) -> Made<OpRef>;
    /// `before` is the state in which `op` was made, where states can be copied.
    fn undo(&mut self, state: StateRef, id: OpId, op: OpRef, before: Option<StateRef>) -> Made<Vec<OpRef>>;
    fn apply(&mut self, state: StateRef, op: OpRef) -> Result<(), Refused>;
    /// `false`: the ops must be offered one by one, and the state is as it was.
    fn apply_batch(&mut self, state: StateRef, ops: &[OpRef]) -> bool;
    fn read(&mut self, state: StateRef) -> ValueRef;
    fn invariant(&mut self, state: StateRef) -> Result<(), String>;
    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String>;
    fn reload(&mut self, state: StateRef) -> bool;
    fn merge(&mut self, state: StateRef, other: StateRef) -> bool;
    fn replies(&mut self, state: StateRef) -> Vec<OpRef>;
    fn join(&mut self, source: StateRef, id: ReplicaId) -> Option<StateRef>;
    fn compact(&mut self, state: StateRef, stable: &[OpRef]);
    fn redo(&mut self, state: StateRef, id: OpId, op: OpRef, before: Option<StateRef>) -> Made<Vec<OpRef>>;
    fn copyable(&mut self) -> Option<&mut dyn Copyable>;
}

/// What only a subject can do whose states are plain values.
pub trait Copyable: Machine {
    fn copy(&mut self, state: StateRef) -> StateRef;
    /// Applies `op` to a copy.
    fn step(&mut self, state: StateRef, op: OpRef) -> Result<StateRef, Refused>;
    /// Makes an op without applying it.
    fn prepare(&mut self, state: StateRef, id: OpId, choices: &mut Choices) -> Option<OpRef>;
    fn prepare_undo(&mut self, state: StateRef, id: OpId, op: OpRef, before: StateRef) -> Option<Vec<OpRef>>;
    fn prepare_redo(&mut self, state: StateRef, id: OpId, op: OpRef, before: StateRef) -> Option<Vec<OpRef>>;
    /// `==` on states.
    fn identical(&mut self, a: StateRef, b: StateRef) -> bool;
    fn same(&mut self, a: StateRef, b: StateRef) -> bool;
    /// Whether `state` reads `value`.
    fn reads(&self, state: StateRef, value: ValueRef) -> bool;
    fn write_state(&self, state: StateRef, text: &mut String);

    fn state_text(&self, state: StateRef) -> String {
        let mut text = String::new();
        self.write_state(state, &mut text);
        text
    }
}
