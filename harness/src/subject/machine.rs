//! One interface to both kinds of subject.
//!
//! A machine keeps the subject's states, ops and values on three stacks and hands out indices. So
//! the searches and laws are compiled once rather than once a model, and nothing needs to be `Send`.

use std::fmt::Debug;
use std::ops::Range;

use super::{Ancestry, Choices, Delivery, OpId, Refused, ReplicaId, Seen};

/// What can be checked: any [`Model`](crate::Model), a [`Replica`](crate::Replica) inside
/// [`Live`](crate::Live), or either of them as a `Box<dyn Subject>`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a `Model` nor a `Live` replica",
    note = "implement `crdtcheck::Model` for it; or, if it implements `Replica`, pass `Live::new(|id| ...)`"
)]
pub trait Subject: Sealed {}

pub trait Sealed: Sync {
    fn machine(&self) -> Box<dyn Machine + '_>;
    fn is_live(&self) -> bool;
    fn declared_delivery(&self) -> Delivery;
    fn type_name(&self) -> &'static str;
    fn slowness(&self) -> u32;
    fn buffers(&self) -> bool;
}

impl Subject for Box<dyn Subject + '_> {}

impl Sealed for Box<dyn Subject + '_> {
    fn machine(&self) -> Box<dyn Machine + '_> {
        (**self).machine()
    }
    fn is_live(&self) -> bool {
        (**self).is_live()
    }
    fn declared_delivery(&self) -> Delivery {
        (**self).declared_delivery()
    }
    fn type_name(&self) -> &'static str {
        (**self).type_name()
    }
    fn slowness(&self) -> u32 {
        (**self).slowness()
    }
    fn buffers(&self) -> bool {
        (**self).buffers()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateRef(pub(super) usize);
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OpRef(pub(super) usize);
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueRef(pub(super) usize);

/// The heights of the three stacks. The default is all empty.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark([usize; 3]);

pub enum Made {
    Nothing,
    Op(OpRef),
    /// The author refused the op that it had just made, and is unchanged.
    Refused(OpRef, Refused),
}

/// What both machines do alike.
pub trait Stacks {
    fn mark(&self) -> Mark;
    /// Drops all that was made since `mark`.
    fn release(&mut self, mark: Mark);
    /// How many calls the subject has answered: the unit of every budget.
    fn work(&self) -> u64;
    fn equal_values(&self, a: ValueRef, b: ValueRef) -> bool;
    fn op_text(&self, op: OpRef) -> String;
    fn value_text(&self, value: ValueRef) -> String;
}

const MODELS_ONLY: &str = "a live replica cannot be copied, compared or printed";

pub trait Machine: Stacks {
    fn spawn(&mut self, replica: ReplicaId) -> StateRef;
    /// Makes an op and applies it.
    fn edit(&mut self, state: StateRef, id: OpId, choices: &mut Choices) -> Made;
    /// Makes the ops that undo `op` and applies all of them or none. Only a model needs `before`.
    fn undo(
        &mut self,
        state: StateRef,
        id: OpId,
        op: OpRef,
        before: Option<StateRef>,
    ) -> Option<Result<Vec<OpRef>, (OpRef, Refused)>>;
    fn apply(&mut self, state: StateRef, op: OpRef) -> Result<(), Refused>;
    fn read(&mut self, state: StateRef) -> ValueRef;
    fn invariant(&self, state: StateRef) -> Result<(), String>;
    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String>;
    fn reload(&mut self, state: StateRef) -> bool;
    fn merge(&mut self, state: StateRef, other: StateRef) -> bool;

    fn apply_batch(&mut self, state: StateRef, ops: &[OpRef]) -> Result<(), Refused> {
        ops.iter().try_for_each(|&op| self.apply(state, op))
    }
    fn copy(&mut self, _: StateRef) -> StateRef {
        unreachable!("{MODELS_ONLY}")
    }
    /// Applies `op` to a copy.
    fn step(&mut self, _: StateRef, _: OpRef) -> Result<StateRef, Refused> {
        unreachable!("{MODELS_ONLY}")
    }
    fn prepare(&mut self, _: StateRef, _: OpId, _: &mut Choices) -> Option<OpRef> {
        unreachable!("{MODELS_ONLY}")
    }
    fn prepare_undo(&mut self, _: StateRef, _: OpId, _: OpRef, _before: StateRef) -> Option<Vec<OpRef>> {
        unreachable!("{MODELS_ONLY}")
    }
    /// `==` on states.
    fn identical(&mut self, _: StateRef, _: StateRef) -> bool {
        unreachable!("{MODELS_ONLY}")
    }
    fn same(&mut self, _: StateRef, _: StateRef) -> bool {
        unreachable!("{MODELS_ONLY}")
    }
    fn state_text(&self, _: StateRef) -> String {
        unreachable!("{MODELS_ONLY}")
    }
}

/// The stacks, beside the `subject` that fills them.
pub(super) struct Store<Subject, State, Op, Value> {
    pub subject: Subject,
    pub states: Vec<State>,
    pub ops: Vec<Op>,
    pub values: Vec<Value>,
    pub work: u64,
}

impl<Subject, State, Op, Value> Store<Subject, State, Op, Value> {
    pub fn new(subject: Subject) -> Self {
        Self { subject, states: Vec::new(), ops: Vec::new(), values: Vec::new(), work: 0 }
    }

    pub fn push_state(&mut self, state: State) -> StateRef {
        self.states.push(state);
        StateRef(self.states.len() - 1)
    }

    pub fn push_op(&mut self, op: Op) -> OpRef {
        self.ops.push(op);
        OpRef(self.ops.len() - 1)
    }

    pub fn push_ops(&mut self, ops: Vec<Op>) -> Vec<OpRef> {
        let made: Range<usize> = self.ops.len()..self.ops.len() + ops.len();
        self.ops.extend(ops);
        made.map(OpRef).collect()
    }

    pub fn push_value(&mut self, value: Value) -> ValueRef {
        self.values.push(value);
        ValueRef(self.values.len() - 1)
    }

    pub fn seen<'a>(&'a self, ancestry: &'a dyn Ancestry, members: &'a [usize]) -> Seen<'a, Op, Value> {
        Seen { ancestry, members, ops: &self.ops, values: &self.values }
    }
}

impl<Subject, State, Op: Debug, Value: PartialEq + Debug> Stacks for Store<Subject, State, Op, Value> {
    fn mark(&self) -> Mark {
        Mark([self.states.len(), self.ops.len(), self.values.len()])
    }

    fn release(&mut self, Mark([states, ops, values]): Mark) {
        self.states.truncate(states);
        self.ops.truncate(ops);
        self.values.truncate(values);
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn equal_values(&self, a: ValueRef, b: ValueRef) -> bool {
        self.values[a.0] == self.values[b.0]
    }

    fn op_text(&self, op: OpRef) -> String {
        format!("{:?}", self.ops[op.0])
    }

    fn value_text(&self, value: ValueRef) -> String {
        format!("{:?}", self.values[value.0])
    }
}
