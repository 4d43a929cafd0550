//! The stacks on which a machine keeps what its subject makes.

use std::fmt::Debug;
use std::sync::Arc;

use super::call_log::CallLog;
use super::machine::Stacks;
use super::{Ancestry, Journal, Mark, OpRef, Seen, StateRef, ValueRef, guarded};

/// The stacks, beside the `subject` that fills them.
pub(super) struct Store<Subject, State, Op, Value> {
    pub subject: Subject,
    pub states: Vec<State>,
    pub ops: Vec<Op>,
    values: Vec<Value>,
    /// Stays empty where states are copied rather than rebuilt.
    pub log: CallLog,
    pub work: u64,
    journal: Option<Arc<Journal>>,
}

impl<Subject, State, Op, Value> Store<Subject, State, Op, Value> {
    pub fn new(subject: Subject, journal: Option<Arc<Journal>>) -> Self {
        Self {
            subject,
            states: Vec::new(),
            ops: Vec::new(),
            values: Vec::new(),
            log: CallLog::default(),
            work: 0,
            journal,
        }
    }

    /// Tells the watchdog that the last call has returned, so that the hang limit is for each call alone.
    #[inline]
    pub fn beat(&self) {
        if let Some(journal) = &self.journal {
            journal.beat();
        }
    }

    #[inline]
    pub fn begin_call(&mut self, cost: u64) {
        self.beat();
        self.work += cost;
    }

    #[inline]
    pub fn state(&self, state: StateRef) -> &State {
        &self.states[state.0 as usize]
    }

    #[inline]
    pub fn op(&self, op: OpRef) -> &Op {
        &self.ops[op.0 as usize]
    }

    #[inline]
    pub fn value(&self, value: ValueRef) -> &Value {
        &self.values[value.0 as usize]
    }

    #[inline]
    pub fn push_state(&mut self, state: State) -> StateRef {
        self.states.push(state);
        StateRef(self.states.len() as u32 - 1)
    }

    #[inline]
    pub fn push_op(&mut self, op: Op) -> OpRef {
        self.ops.push(op);
        OpRef(self.ops.len() as u32 - 1)
    }

    pub fn push_ops(&mut self, ops: Vec<Op>) -> Vec<OpRef> {
        ops.into_iter().map(|op| self.push_op(op)).collect()
    }

    #[inline]
    pub fn push_value(&mut self, value: Value) -> ValueRef {
        self.values.push(value);
        ValueRef(self.values.len() as u32 - 1)
    }

    pub fn seen<'a>(&'a self, ancestry: &'a dyn Ancestry, members: &'a [usize]) -> Seen<'a, Op, Value> {
        Seen { ancestry, members, ops: &self.ops, values: &self.values }
    }

    #[inline]
    fn cut_to(&mut self, mark: Mark) {
        self.drop_states_above(mark.states);
        drop_above(&mut self.ops, mark.ops, || {});
        drop_above(&mut self.values, mark.values, || {});
        self.log.truncate(mark.calls);
    }

    #[inline]
    fn drop_states_above(&mut self, height: usize) {
        drop_above(&mut self.states, height, || _ = self.journal.as_ref().inspect(|journal| journal.beat()));
    }
}

/// One at a time: `truncate` goes on dropping after a panic, and a second panic would abort.
#[inline]
fn drop_above<T>(stack: &mut Vec<T>, height: usize, before_each: impl Fn()) {
    if !std::mem::needs_drop::<T>() {
        stack.truncate(height);
    }
    while stack.len() > height {
        before_each();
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
        Mark { states: self.states.len(), ops: self.ops.len(), values: self.values.len(), calls: self.log.len() }
    }

    fn release(&mut self, mark: Mark) {
        self.cut_to(mark);
    }

    fn drop_states(&mut self) {
        self.drop_states_above(0);
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn set_work(&mut self, work: u64) {
        self.work = work;
    }

    fn equal_values(&self, a: ValueRef, b: ValueRef) -> bool {
        self.value(a) == self.value(b)
    }

    fn op_text(&self, op: OpRef) -> String {
        self.beat();
        format!("{:?}", self.op(op))
    }

    fn value_text(&self, value: ValueRef) -> String {
        self.beat();
        format!("{:?}", self.value(value))
    }
}
