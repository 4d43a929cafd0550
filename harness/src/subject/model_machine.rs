//! Drives a `Model`.

use std::fmt::Write;

use super::method::Methods;
use super::store::Store;
use super::{
    Ancestry, Choices, Copyable, Declared, Machine, Made, Model, OpId, OpRef, Refused, ReplicaId, Sealed, Sends,
    StateRef, Subject, ValueRef,
};

#[diagnostic::do_not_recommend]
impl<M: Model> Subject for M {}

impl<M: Model> Sealed for M {
    fn machine(&self) -> Box<dyn Machine + '_> {
        Box::new(ModelMachine::<M>::new(ModelRef(self)))
    }

    fn declared(&self) -> Declared {
        Declared {
            type_name: std::any::type_name::<M>(),
            shown_type: std::any::type_name::<M>(),
            sends: Sends::Ops,
            delivery: self.delivery(),
            slowness: 1,
            buffers: false,
            is_observed: false,
            is_cloned: false,
            lacks: Methods::default(),
            undo_scope: self.undo_scope(),
        }
    }
}

struct ModelRef<'a, M>(&'a M);

type ModelMachine<'a, M> = Store<ModelRef<'a, M>, <M as Model>::State, <M as Model>::Op, <M as Model>::Value>;

impl<M: Model> ModelMachine<'_, M> {
    /// Applies all of a replica's own new `ops`, or none.
    fn apply_own(&mut self, state: StateRef, ops: Option<Vec<OpRef>>) -> Made<Vec<OpRef>> {
        let Some(ops) = ops else { return Made::Nothing };
        let unchanged = (ops.len() > 1).then(|| self.states[state.0].clone());
        for &op in &ops {
            if let Err(refused) = self.apply(state, op) {
                if let Some(unchanged) = unchanged {
                    self.states[state.0] = unchanged;
                }
                return Made::Refused(op, refused);
            }
        }
        Made::Ops(ops)
    }

    /// `false`: there is no new state.
    fn replace(&mut self, state: StateRef, new: Option<M::State>) -> bool {
        self.work += 1;
        let Some(new) = new else { return false };
        self.states[state.0] = new;
        true
    }
}

impl<M: Model> Machine for ModelMachine<'_, M> {
    fn spawn(&mut self, _: ReplicaId) -> StateRef {
        self.push_state(self.subject.0.initial())
    }

    fn fork(&mut self, state: StateRef) -> StateRef {
        self.copy(state)
    }

    fn discard(&mut self, state: StateRef) {
        self.states[state.0] = self.subject.0.initial();
    }

    fn edit(&mut self, state: StateRef, id: OpId, choices: &mut Choices) -> Made<OpRef> {
        let Some(op) = self.prepare(state, id, choices) else {
            return Made::Nothing;
        };
        match self.apply(state, op) {
            Ok(()) => Made::Ops(op),
            Err(refused) => Made::Refused(op, refused),
        }
    }

    fn undo(&mut self, state: StateRef, id: OpId, op: OpRef, before: Option<StateRef>) -> Made<Vec<OpRef>> {
        let ops = before.and_then(|before| self.prepare_undo(state, id, op, before));
        self.apply_own(state, ops)
    }

    fn apply(&mut self, state: StateRef, op: OpRef) -> Result<(), Refused> {
        self.work += 1;
        self.subject.0.apply(&mut self.states[state.0], &self.ops[op.0])
    }

    fn apply_batch(&mut self, _: StateRef, _: &[OpRef]) -> bool {
        false
    }

    fn read(&mut self, state: StateRef) -> ValueRef {
        self.push_value(self.subject.0.value(&self.states[state.0]))
    }

    fn invariant(&mut self, state: StateRef) -> Result<(), String> {
        self.subject.0.invariant(&self.states[state.0])
    }

    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String> {
        self.work += 1;
        self.subject.0.specification(&self.seen(ancestry, members), &self.values[value.0])
    }

    fn reload(&mut self, state: StateRef) -> bool {
        let loaded = self.subject.0.reload(&self.states[state.0]);
        self.replace(state, loaded)
    }

    fn merge(&mut self, state: StateRef, other: StateRef) -> bool {
        let merged = self.subject.0.merge(&self.states[state.0], &self.states[other.0]);
        self.replace(state, merged)
    }

    fn replies(&mut self, _: StateRef) -> Vec<OpRef> {
        Vec::new()
    }

    fn join(&mut self, _: StateRef, _: ReplicaId) -> Option<StateRef> {
        None
    }

    fn compact(&mut self, state: StateRef, stable: &[OpRef]) {
        self.work += 1;
        let stable: Vec<M::Op> = stable.iter().map(|op| self.ops[op.0].clone()).collect();
        self.subject.0.compact(&mut self.states[state.0], &stable);
    }

    fn redo(&mut self, state: StateRef, id: OpId, op: OpRef, before: Option<StateRef>) -> Made<Vec<OpRef>> {
        let ops = before.and_then(|before| self.prepare_redo(state, id, op, before));
        self.apply_own(state, ops)
    }

    fn copyable(&mut self) -> Option<&mut dyn Copyable> {
        Some(self)
    }
}

impl<M: Model> Copyable for ModelMachine<'_, M> {
    fn copy(&mut self, state: StateRef) -> StateRef {
        self.push_state(self.states[state.0].clone())
    }

    fn step(&mut self, state: StateRef, op: OpRef) -> Result<StateRef, Refused> {
        let next = self.copy(state);
        self.apply(next, op).map(|()| next)
    }

    fn prepare(&mut self, state: StateRef, id: OpId, choices: &mut Choices) -> Option<OpRef> {
        self.work += 1;
        let op = self.subject.0.prepare(&self.states[state.0], id, choices)?;
        Some(self.push_op(op))
    }

    fn prepare_undo(&mut self, state: StateRef, id: OpId, op: OpRef, before: StateRef) -> Option<Vec<OpRef>> {
        self.work += 1;
        let ops = self.subject.0.undo(&self.states[state.0], id, &self.ops[op.0], &self.states[before.0])?;
        Some(self.push_ops(ops))
    }

    fn prepare_redo(&mut self, state: StateRef, id: OpId, op: OpRef, before: StateRef) -> Option<Vec<OpRef>> {
        self.work += 1;
        let ops = self.subject.0.redo(&self.states[state.0], id, &self.ops[op.0], &self.states[before.0])?;
        Some(self.push_ops(ops))
    }

    fn identical(&mut self, a: StateRef, b: StateRef) -> bool {
        self.states[a.0] == self.states[b.0]
    }

    fn same(&mut self, a: StateRef, b: StateRef) -> bool {
        self.work += 1;
        self.subject.0.same(&self.states[a.0], &self.states[b.0])
    }

    fn reads(&self, state: StateRef, value: ValueRef) -> bool {
        self.subject.0.value(&self.states[state.0]) == self.values[value.0]
    }

    fn write_state(&self, state: StateRef, text: &mut String) {
        let _ = write!(text, "{:?}", self.states[state.0]);
    }
}
