//! Drives a `Model`.

use std::fmt::Write;
use std::sync::Arc;

use super::store::Store;
use super::{
    Ancestry, Answer, Call, Choices, Copyable, Declared, Journal, Machine, Method, Model, OpId, OpRef, Refused,
    ReplicaId, Reversal, Sealed, StateRef, Subject, ValueRef,
};

#[diagnostic::do_not_recommend]
impl<M: Model> Subject for M {}

impl<M: Model> Sealed for M {
    fn machine(&self, journal: Option<Arc<Journal>>) -> Box<dyn Machine + '_> {
        Box::new(ModelMachine::<M>::new(self, journal))
    }

    fn declared(&self) -> Declared {
        let lacks = [Method::ApplyBatch, Method::Join, Method::Replies].into_iter().collect();
        Declared { lacks, ..Declared::new(std::any::type_name::<M>(), self.delivery(), self.undo_scope()) }
    }
}

type ModelMachine<'a, M> = Store<&'a M, <M as Model>::State, <M as Model>::Op, <M as Model>::Value>;

impl<M: Model> ModelMachine<'_, M> {
    #[inline]
    fn apply_op(&mut self, state: StateRef, op: OpRef) -> Result<(), Refused> {
        self.begin_call(1);
        self.subject.apply(&mut self.states[state.0 as usize], &self.ops[op.0 as usize])
    }

    /// Applies all of a replica's own new `ops`, or none.
    fn apply_own(&mut self, state: StateRef, ops: Option<Vec<OpRef>>) -> Answer {
        let Some(ops) = ops else { return Answer::Unchanged };
        let unchanged = (ops.len() > 1).then(|| self.state(state).clone());
        for &op in &ops {
            if let Err(refused) = self.apply_op(state, op) {
                self.replace(state, unchanged);
                return Answer::RefusedOwn(op, refused);
            }
        }
        Answer::Ops(ops)
    }

    fn replace(&mut self, state: StateRef, new: Option<M::State>) -> Answer {
        let Some(new) = new else { return Answer::Declined };
        self.states[state.0 as usize] = new;
        Answer::Done
    }
}

impl<M: Model> Machine for ModelMachine<'_, M> {
    fn spawn(&mut self, _: ReplicaId) -> StateRef {
        self.beat();
        self.push_state(self.subject.initial())
    }

    fn fork(&mut self, state: StateRef) -> StateRef {
        self.copy(state)
    }

    fn discard(&mut self, state: StateRef) {
        self.replace(state, Some(self.subject.initial()));
    }

    #[inline(always)]
    fn call(&mut self, state: StateRef, call: Call, choices: Option<&mut Choices>) -> Answer {
        let model = self.subject;
        match call {
            Call::Edit(id) => match choices.and_then(|choices| self.prepare(state, id, choices)) {
                Some(op) => {
                    self.apply_op(state, op).map_or_else(|why| Answer::RefusedOwn(op, why), |()| Answer::Op(op))
                }
                None => Answer::Unchanged,
            },
            Call::Apply(op) => Answer::unless_refused(self.apply_op(state, op)),
            Call::Read => {
                self.beat();
                Answer::Value(self.push_value(model.value(self.state(state))))
            }
            Call::Undo(undone) => {
                let ops = self.prepare_undo(state, undone);
                self.apply_own(state, ops)
            }
            Call::Redo(redone) => {
                let ops = self.prepare_redo(state, redone);
                self.apply_own(state, ops)
            }
            Call::Invariant => {
                self.beat();
                Answer::unless_refused(model.invariant(self.state(state)).map_err(Refused::new))
            }
            Call::Reload => {
                self.begin_call(1);
                self.replace(state, model.reload(self.state(state)))
            }
            Call::Merge(other) => {
                self.begin_call(1);
                self.replace(state, model.merge(self.state(state), self.state(other)))
            }
            Call::Compact(stable) => {
                self.begin_call(1);
                let stable: Vec<M::Op> = stable.iter().map(|&op| self.op(op).clone()).collect();
                model.compact(&mut self.states[state.0 as usize], &stable);
                Answer::Done
            }
            _ => Answer::Declined,
        }
    }

    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String> {
        self.begin_call(1);
        self.subject.specification(&self.seen(ancestry, members), self.value(value))
    }

    fn copyable(&mut self) -> Option<&mut dyn Copyable> {
        Some(self)
    }
}

impl<M: Model> Copyable for ModelMachine<'_, M> {
    #[inline]
    fn copy(&mut self, state: StateRef) -> StateRef {
        self.push_state(self.state(state).clone())
    }

    fn step(&mut self, state: StateRef, op: OpRef) -> Result<StateRef, Refused> {
        let next = self.copy(state);
        self.apply_op(next, op).map(|()| next)
    }

    #[inline]
    fn prepare(&mut self, state: StateRef, id: OpId, choices: &mut Choices) -> Option<OpRef> {
        self.begin_call(1);
        let op = self.subject.prepare(self.state(state), id, choices)?;
        Some(self.push_op(op))
    }

    fn prepare_undo(&mut self, state: StateRef, Reversal { edit, before, id }: Reversal) -> Option<Vec<OpRef>> {
        let before = before?;
        self.begin_call(1);
        let ops = self.subject.undo(self.state(state), id, self.op(edit), self.state(before))?;
        Some(self.push_ops(ops))
    }

    fn prepare_redo(&mut self, state: StateRef, Reversal { edit, before, id }: Reversal) -> Option<Vec<OpRef>> {
        let before = before?;
        self.begin_call(1);
        let ops = self.subject.redo(self.state(state), id, self.op(edit), self.state(before))?;
        Some(self.push_ops(ops))
    }

    fn identical(&mut self, a: StateRef, b: StateRef) -> bool {
        self.state(a) == self.state(b)
    }

    fn same(&mut self, a: StateRef, b: StateRef) -> bool {
        self.begin_call(1);
        self.subject.same(self.state(a), self.state(b))
    }

    fn reads(&self, state: StateRef, value: ValueRef) -> bool {
        self.beat();
        self.subject.value(self.state(state)) == *self.value(value)
    }

    fn write_state(&self, state: StateRef, text: &mut String) {
        let _ = write!(text, "{:?}", self.state(state));
    }
}
