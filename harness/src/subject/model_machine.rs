//! Drives a `Model`.

use super::machine::Store;
use super::{
    Ancestry, Choices, Delivery, Machine, Made, Model, OpId, OpRef, Refused, ReplicaId, Sealed, StateRef, Subject,
    ValueRef,
};

#[diagnostic::do_not_recommend]
impl<M: Model> Subject for M {}

impl<M: Model> Sealed for M {
    fn machine(&self) -> Box<dyn Machine + '_> {
        Box::new(Store::new(ModelRef(self)))
    }
    fn is_live(&self) -> bool {
        false
    }
    fn declared_delivery(&self) -> Delivery {
        self.delivery()
    }
    fn type_name(&self) -> &'static str {
        std::any::type_name::<M>()
    }
    fn slowness(&self) -> u32 {
        1
    }
    fn buffers(&self) -> bool {
        false
    }
}

struct ModelRef<'a, M>(&'a M);

impl<M: Model> Machine for Store<ModelRef<'_, M>, M::State, M::Op, M::Value> {
    fn spawn(&mut self, _: ReplicaId) -> StateRef {
        self.push_state(self.subject.0.initial())
    }

    fn edit(&mut self, state: StateRef, id: OpId, choices: &mut Choices) -> Made {
        let Some(op) = self.prepare(state, id, choices) else {
            return Made::Nothing;
        };
        match self.apply(state, op) {
            Ok(()) => Made::Op(op),
            Err(refused) => Made::Refused(op, refused),
        }
    }

    fn undo(
        &mut self,
        state: StateRef,
        id: OpId,
        op: OpRef,
        before: Option<StateRef>,
    ) -> Option<Result<Vec<OpRef>, (OpRef, Refused)>> {
        let ops = self.prepare_undo(state, id, op, before?)?;
        let unchanged = (ops.len() > 1).then(|| self.states[state.0].clone());
        for &op in &ops {
            if let Err(refused) = self.apply(state, op) {
                if let Some(unchanged) = unchanged {
                    self.states[state.0] = unchanged;
                }
                return Some(Err((op, refused)));
            }
        }
        Some(Ok(ops))
    }

    fn apply(&mut self, state: StateRef, op: OpRef) -> Result<(), Refused> {
        self.work += 1;
        self.subject.0.apply(&mut self.states[state.0], &self.ops[op.0])
    }

    fn read(&mut self, state: StateRef) -> ValueRef {
        self.push_value(self.subject.0.value(&self.states[state.0]))
    }

    fn invariant(&self, state: StateRef) -> Result<(), String> {
        self.subject.0.invariant(&self.states[state.0])
    }

    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String> {
        self.work += 1;
        self.subject.0.specification(&self.seen(ancestry, members), &self.values[value.0])
    }

    fn reload(&mut self, state: StateRef) -> bool {
        self.work += 1;
        let loaded = self.subject.0.reload(&self.states[state.0]);
        loaded.map(|loaded| self.states[state.0] = loaded).is_some()
    }

    fn merge(&mut self, state: StateRef, other: StateRef) -> bool {
        self.work += 1;
        let merged = self.subject.0.merge(&self.states[state.0], &self.states[other.0]);
        merged.map(|merged| self.states[state.0] = merged).is_some()
    }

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

    fn identical(&mut self, a: StateRef, b: StateRef) -> bool {
        self.states[a.0] == self.states[b.0]
    }

    fn same(&mut self, a: StateRef, b: StateRef) -> bool {
        self.work += 1;
        self.subject.0.same(&self.states[a.0], &self.states[b.0])
    }

    fn state_text(&self, state: StateRef) -> String {
        format!("{:?}", self.states[state.0])
    }
}
