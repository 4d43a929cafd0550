//! Drives a `Replica`.

use super::machine::Store;
use super::{
    Ancestry, Choices, Delivery, Live, Machine, Made, OpId, OpRef, Refused, Replica, ReplicaId, Sealed, StateRef,
    Subject, ValueRef,
};

impl<R: Replica, F: Fn(ReplicaId) -> R + Sync> Subject for Live<F> {}

impl<R: Replica, F: Fn(ReplicaId) -> R + Sync> Sealed for Live<F> {
    fn machine(&self) -> Box<dyn Machine + '_> {
        boxed(self)
    }
    fn is_live(&self) -> bool {
        true
    }
    fn declared_delivery(&self) -> Delivery {
        R::delivery()
    }
    fn type_name(&self) -> &'static str {
        std::any::type_name::<R>()
    }
    fn slowness(&self) -> u32 {
        self.slowness
    }
    fn buffers(&self) -> bool {
        R::buffers_early_ops()
    }
}

/// Names the replica as a projection of `F`, which lets the compiler see that it outlives `'a`.
trait Factory {
    type Made: Replica;
    fn make(&self, id: ReplicaId) -> Self::Made;
}

impl<R: Replica, F: Fn(ReplicaId) -> R> Factory for F {
    type Made = R;
    fn make(&self, id: ReplicaId) -> R {
        self(id)
    }
}

fn boxed<'a, F: Factory>(live: &'a Live<F>) -> Box<dyn Machine + 'a> {
    Box::new(Store::new(live))
}

impl<F: Factory<Made = R>, R: Replica> Machine for Store<&Live<F>, R, R::Op, R::Value> {
    fn spawn(&mut self, replica: ReplicaId) -> StateRef {
        self.work += 1;
        self.push_state(self.subject.make.make(replica))
    }

    fn edit(&mut self, state: StateRef, _: OpId, choices: &mut Choices) -> Made {
        self.work += 1;
        self.states[state.0].edit(choices).map_or(Made::Nothing, |op| Made::Op(self.push_op(op)))
    }

    fn undo(
        &mut self,
        state: StateRef,
        _: OpId,
        op: OpRef,
        _: Option<StateRef>,
    ) -> Option<Result<Vec<OpRef>, (OpRef, Refused)>> {
        self.work += 1;
        let ops = self.states[state.0].undo(&self.ops[op.0])?;
        Some(Ok(self.push_ops(ops)))
    }

    fn apply(&mut self, state: StateRef, op: OpRef) -> Result<(), Refused> {
        self.work += 1;
        self.states[state.0].apply(&self.ops[op.0])
    }

    fn apply_batch(&mut self, state: StateRef, ops: &[OpRef]) -> Result<(), Refused> {
        self.work += ops.len() as u64;
        let batch: Vec<R::Op> = ops.iter().map(|op| self.ops[op.0].clone()).collect();
        self.states[state.0].apply_batch(&batch)
    }

    fn read(&mut self, state: StateRef) -> ValueRef {
        self.push_value(self.states[state.0].value())
    }

    fn invariant(&self, state: StateRef) -> Result<(), String> {
        self.states[state.0].invariant()
    }

    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String> {
        R::specification(&self.seen(ancestry, members), &self.values[value.0])
    }

    fn reload(&mut self, state: StateRef) -> bool {
        self.work += 1;
        self.states[state.0].reload().map(|loaded| self.states[state.0] = loaded).is_some()
    }

    fn merge(&mut self, state: StateRef, other: StateRef) -> bool {
        self.work += 1;
        let both = self.states.get_disjoint_mut([state.0, other.0]);
        both.is_ok_and(|[state, other]| state.merge(other))
    }
}
