//! The stacks on which a machine keeps what its subject makes.

use std::fmt::Debug;

use super::calls::Calls;
use super::machine::Stacks;
use super::{Ancestry, Mark, OpRef, Seen, StateRef, ValueRef, guarded};

/// The stacks, beside the `subject` that fills them.
pub(super) struct Store<Subject, State, Op, Value> {
    pub subject: Subject,
    pub states: Vec<State>,
    pub ops: Vec<Op>,
    pub values: Vec<Value>,
    /// Empty where states can be copied.
    pub calls: Calls,
    pub work: u64,
}

impl<Subject, State, Op, Value> Store<Subject, State, Op, Value> {
    pub fn new(subject: Subject) -> Self {
        Self { subject, states: Vec::new(), ops: Vec::new(), values: Vec::new(), calls: Calls::default(), work: 0 }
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
        ops.into_iter().map(|op| self.push_op(op)).collect()
    }

    pub fn push_value(&mut self, value: Value) -> ValueRef {
        self.values.push(value);
        ValueRef(self.values.len() - 1)
    }

    pub fn seen<'a>(&'a self, ancestry: &'a dyn Ancestry, members: &'a [usize]) -> Seen<'a, Op, Value> {
        Seen { ancestry, members, ops: &self.ops, values: &self.values }
    }

    #[inline]
    fn cut_to(&mut self, mark: Mark) {
        drop_above(&mut self.states, mark.states);
        drop_above(&mut self.ops, mark.ops);
        drop_above(&mut self.values, mark.values);
        self.calls.truncate(mark.calls);
    }
}

/// One at a time: `truncate` goes on dropping after a panic, and a second panic would abort.
#[inline]
fn drop_above<T>(stack: &mut Vec<T>, height: usize) {
    if !std::mem::needs_drop::<T>() {
        stack.truncate(height);
    }
    while stack.len() > height {
        stack.pop();
    }
}

impl<Subject, State, Op, Value> Drop for Store<Subject, State, Op, Value> {
    fn drop(&mut self) {
        while guarded(|| self.cut_to(Mark::default())).is_err() {}
    }
}

impl<Subject, State, Op: Debug, Value: PartialEq + Debug> Stacks for Store<Subject, State, Op, Value> {
    fn mark(&self) -> Mark {
        Mark { states: self.states.len(), ops: self.ops.len(), values: self.values.len(), calls: self.calls.len() }
    }

    fn release(&mut self, mark: Mark) {
        self.cut_to(mark);
    }

    fn drop_states(&mut self) {
        drop_above(&mut self.states, 0);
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
