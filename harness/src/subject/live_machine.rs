//! Drives a `Replica`. One that is wanted as it used to be is built again from the calls that it had.

use smallvec::SmallVec;

use super::calls::Call;
use super::store::Store;
use super::{
    Ancestry, Choices, Copyable, Declared, Live, Machine, Made, OpId, OpRef, Refused, Replica, ReplicaId, Sealed,
    StateRef, Subject, ValueRef, clock,
};

impl<R: Replica, F: Fn(ReplicaId) -> R + Sync> Subject for Live<F> {}

impl<R: Replica, F: Fn(ReplicaId) -> R + Sync> Sealed for Live<F> {
    fn machine(&self) -> Box<dyn Machine + '_> {
        boxed(self, None)
    }

    fn declared(&self) -> Declared {
        Declared {
            type_name: std::any::type_name::<R>(),
            shown_type: self.shown_type,
            sends: self.sends,
            is_observed: self.is_observed,
            is_cloned: false,
            lacks: self.lacks,
            delivery: R::delivery(),
            slowness: self.slowness,
            buffers: R::buffers_early_ops(),
            undo_scope: R::undo_scope(),
        }
    }
}

/// What [`Live::cloned`] makes.
pub(super) struct Cloned<F>(pub Live<F>);

impl<R: Replica + Clone, F: Fn(ReplicaId) -> R + Sync> Subject for Cloned<F> {}

impl<R: Replica + Clone, F: Fn(ReplicaId) -> R + Sync> Sealed for Cloned<F> {
    fn machine(&self) -> Box<dyn Machine + '_> {
        boxed(&self.0, Some(R::clone))
    }

    fn declared(&self) -> Declared {
        Declared { is_cloned: true, ..self.0.declared() }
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

/// How a replica is copied, if its user has said that it may be.
type Copier<R> = Option<fn(&R) -> R>;

fn boxed<'a, F: Factory>(live: &'a Live<F>, copy: Copier<F::Made>) -> Box<dyn Machine + 'a> {
    Box::new(LiveMachine::<F, F::Made>::new(Maker { make: &live.make, copy, redrawn: Choices::new() }))
}

struct Maker<'a, F, R> {
    make: &'a F,
    copy: Copier<R>,
    /// For the edits that are made again.
    redrawn: Choices,
}

struct Slot<R> {
    /// `None` once it has gone on in another slot.
    replica: Option<R>,
    last_call: usize,
}

type LiveMachine<'a, F, R> = Store<Maker<'a, F, R>, Slot<R>, <R as Replica>::Op, <R as Replica>::Value>;

const PRESENT: &str = "the replica was just rebuilt";
const BUILT: &str = "calls are made again in their order";

impl<F: Factory<Made = R>, R: Replica> LiveMachine<'_, F, R> {
    /// Makes sure that the slot holds its replica.
    #[inline]
    fn wake(&mut self, state: StateRef) {
        if self.states[state.0].replica.is_none() {
            self.states[state.0].replica = Some(self.rebuild(self.states[state.0].last_call));
        }
    }

    /// The replica for one call that may change it, and the ops.
    #[inline]
    fn called(&mut self, state: StateRef) -> (&mut R, &[R::Op]) {
        self.wake(state);
        self.work += 1;
        (self.states[state.0].replica.as_mut().expect(PRESENT), &self.ops)
    }

    #[inline]
    fn looked_at(&mut self, state: StateRef) -> &R {
        self.wake(state);
        self.states[state.0].replica.as_ref().expect(PRESENT)
    }

    #[inline]
    fn log(&mut self, state: StateRef, call: Call) {
        let slot = &mut self.states[state.0];
        slot.last_call = self.calls.push(Some(slot.last_call), call);
    }

    fn cloned_ops(&self, numbers: &[usize]) -> Vec<R::Op> {
        numbers.iter().map(|&op| self.ops[op].clone()).collect()
    }

    fn rebuild(&mut self, last_call: usize) -> R {
        let time = clock::time();
        let replica = match self.calls.own_calls(last_call) {
            Some((id, calls)) => self.rebuild_alone(id, &calls),
            None => self.rebuild_with_peers(last_call),
        };
        clock::set_time(time);
        replica
    }

    /// `calls` has the latest first.
    #[inline]
    fn rebuild_alone(&mut self, id: ReplicaId, calls: &[usize]) -> R {
        self.work += calls.len() as u64;
        let (&spawn, later) = calls.split_last().expect(BUILT);
        clock::set_time(self.calls.logged[spawn].time);
        let mut replica = self.subject.make.make(id);
        for &number in later.iter().rev() {
            clock::set_time(self.calls.logged[number].time);
            self.call_again(&mut replica, number, None);
        }
        replica
    }

    fn rebuild_with_peers(&mut self, last_call: usize) -> R {
        // Each replica that is being built, beside its last call so far.
        let mut built: SmallVec<[(usize, R); 1]> = SmallVec::new();
        for number in self.calls.leading_to(last_call).into_iter().rev() {
            self.work += 1;
            let logged = &self.calls.logged[number];
            clock::set_time(logged.time);
            let place = built.iter().position(|(last, _)| Some(*last) == logged.previous);
            let replica = place.map(|place| built.swap_remove(place).1);
            let peer = built.iter().find(|(last, _)| Some(*last) == logged.call.peer()).map(|(_, peer)| peer);
            let replica = match logged.call {
                Call::Spawn(id) => self.subject.make.make(id),
                Call::Join(id, _) => {
                    peer.and_then(|source| source.join(id)).expect("`join` gave a replica before, and now `None`")
                }
                _ => {
                    let mut replica = replica.expect(BUILT);
                    self.call_again(&mut replica, number, peer);
                    replica
                }
            };
            built.push((number, replica));
        }
        built.pop().expect(BUILT).1
    }

    #[inline]
    fn call_again(&mut self, replica: &mut R, number: usize, peer: Option<&R>) {
        let numbers = &self.calls.numbers;
        match &self.calls.logged[number].call {
            Call::Spawn(_) | Call::Join(..) => {}
            Call::Edit(draws) => {
                let choices = &mut self.subject.redrawn;
                choices.clear();
                choices.follow(numbers[draws.clone()].iter().copied());
                replica.edit(choices);
            }
            Call::Undo(op) => _ = replica.undo(&self.ops[op.0]),
            Call::Apply(op) => _ = replica.apply(&self.ops[op.0]),
            Call::Batch(ops) => _ = replica.apply_batch(&self.cloned_ops(&numbers[ops.clone()])),
            Call::Replies => _ = replica.replies(),
            Call::Compact(stable) => replica.compact(&self.cloned_ops(&numbers[stable.clone()])),
            Call::Redo(op) => _ = replica.redo(&self.ops[op.0]),
            Call::Reload => _ = replica.reload().map(|loaded| *replica = loaded),
            Call::Merge(_) => _ = peer.map(|peer| replica.merge(peer)),
        }
    }

    fn made(&mut self, ops: Option<Vec<R::Op>>) -> Made<Vec<OpRef>> {
        ops.map_or(Made::Declined, |ops| Made::Ops(self.push_ops(ops)))
    }
}

impl<F: Factory<Made = R>, R: Replica> Machine for LiveMachine<'_, F, R> {
    fn spawn(&mut self, id: ReplicaId) -> StateRef {
        self.work += 1;
        let replica = Some(self.subject.make.make(id));
        let last_call = self.calls.push(None, Call::Spawn(id));
        self.push_state(Slot { replica, last_call })
    }

    fn fork(&mut self, state: StateRef) -> StateRef {
        let slot = &mut self.states[state.0];
        let replica = match self.subject.copy {
            Some(copy) => slot.replica.as_ref().map(copy),
            None => slot.replica.take(),
        };
        let last_call = slot.last_call;
        self.push_state(Slot { replica, last_call })
    }

    fn discard(&mut self, state: StateRef) {
        self.states[state.0].replica.take();
    }

    fn edit(&mut self, state: StateRef, _: OpId, choices: &mut Choices) -> Made<OpRef> {
        let op = self.called(state).0.edit(choices);
        let draws = self.calls.keep_numbers(choices.current().iter().map(|draw| draw.value));
        self.log(state, Call::Edit(draws));
        op.map_or(Made::Declined, |op| Made::Ops(self.push_op(op)))
    }

    fn undo(&mut self, state: StateRef, _: OpId, op: OpRef, _: Option<StateRef>) -> Made<Vec<OpRef>> {
        let (replica, ops) = self.called(state);
        let made = replica.undo(&ops[op.0]);
        self.log(state, Call::Undo(op));
        self.made(made)
    }

    fn apply(&mut self, state: StateRef, op: OpRef) -> Result<(), Refused> {
        let (replica, ops) = self.called(state);
        let outcome = replica.apply(&ops[op.0]);
        self.log(state, Call::Apply(op));
        outcome
    }

    fn apply_batch(&mut self, state: StateRef, ops: &[OpRef]) -> bool {
        let numbers = self.calls.keep_numbers(ops.iter().map(|op| op.0));
        let batch = self.cloned_ops(&self.calls.numbers[numbers.clone()]);
        self.work += ops.len().saturating_sub(1) as u64;
        let is_accepted = self.called(state).0.apply_batch(&batch).is_ok();
        if is_accepted {
            self.log(state, Call::Batch(numbers));
        } else {
            // Nobody can tell how much of it was applied, so the replica is rebuilt without it.
            self.discard(state);
        }
        is_accepted
    }

    fn read(&mut self, state: StateRef) -> ValueRef {
        let value = self.looked_at(state).value();
        self.push_value(value)
    }

    fn invariant(&mut self, state: StateRef) -> Result<(), String> {
        self.looked_at(state).invariant()
    }

    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String> {
        R::specification(&self.seen(ancestry, members), &self.values[value.0])
    }

    fn reload(&mut self, state: StateRef) -> bool {
        let Some(loaded) = self.called(state).0.reload() else { return false };
        self.states[state.0].replica.replace(loaded);
        self.log(state, Call::Reload);
        true
    }

    fn merge(&mut self, state: StateRef, other: StateRef) -> bool {
        self.wake(other);
        self.called(state);
        let [mine, theirs] = self.states.get_disjoint_mut([state.0, other.0]).expect("no replica merges itself");
        let merged = mine.replica.as_mut().expect(PRESENT).merge(theirs.replica.as_ref().expect(PRESENT));
        self.log(state, Call::Merge(self.states[other.0].last_call));
        merged
    }

    fn replies(&mut self, state: StateRef) -> Vec<OpRef> {
        let replies = self.called(state).0.replies();
        self.log(state, Call::Replies);
        self.push_ops(replies)
    }

    fn join(&mut self, source: StateRef, id: ReplicaId) -> Option<StateRef> {
        let replica = Some(self.called(source).0.join(id)?);
        let last_call = self.calls.push(None, Call::Join(id, self.states[source.0].last_call));
        Some(self.push_state(Slot { replica, last_call }))
    }

    fn compact(&mut self, state: StateRef, stable: &[OpRef]) {
        let numbers = self.calls.keep_numbers(stable.iter().map(|op| op.0));
        let stable = self.cloned_ops(&self.calls.numbers[numbers.clone()]);
        self.called(state).0.compact(&stable);
        self.log(state, Call::Compact(numbers));
    }

    fn redo(&mut self, state: StateRef, _: OpId, op: OpRef, _: Option<StateRef>) -> Made<Vec<OpRef>> {
        let (replica, ops) = self.called(state);
        let made = replica.redo(&ops[op.0]);
        self.log(state, Call::Redo(op));
        self.made(made)
    }

    fn copyable(&mut self) -> Option<&mut dyn Copyable> {
        None
    }
}
