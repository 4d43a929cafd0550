//! A `Replica` as a subject, and how each call becomes one of its methods.

use std::fmt::{self, Debug};
use std::sync::Arc;

use super::driver::{Answered, Driver, Operands};
use super::live_machine::live_machine;
use super::method::Method;
use super::{Answer, Call, Declared, Journal, Machine, OpRef, Refused, Replica, ReplicaId, Sealed, Seen, Subject};

/// Makes a [`Replica`] a subject: it goes wherever a [`Model`](crate::Model) goes.
#[derive(Clone)]
pub struct Live<F> {
    pub(super) make: F,
    pub(super) declared: Declared,
}

impl<R: Replica, F: Fn(ReplicaId) -> R + Sync> Live<F> {
    /// `make` builds an empty replica with the given id, anew for each history.
    pub fn new(make: F) -> Self {
        let declared = Declared::new(std::any::type_name::<R>(), R::delivery(), R::undo_scope());
        Self { make, declared: Declared { buffers: R::buffers_early_ops(), ..declared } }
    }

    /// Also checks the paper's ten laws, by observation: two states are equal if they read the same now and after
    /// each continuation that is tried from the history's own ops. That can show a failure, but proves nothing.
    #[must_use]
    pub fn observed(mut self) -> Self {
        self.declared.is_observed = true;
        self
    }

    /// Divides the counted budgets by `factor`. They suit ops of up to 100 µs, so pass 10 for ops of a
    /// millisecond. Budgets that you set yourself stay as they are, and a search by the clock needs none of this.
    #[must_use]
    pub fn slow(mut self, factor: u32) -> Self {
        self.declared.slowness = factor.max(1);
        self
    }

    /// Takes `method` to be missing, and never calls it. That is for a wrapper which learns only at run time
    /// what it wraps.
    #[must_use]
    pub fn without(mut self, method: Method) -> Self {
        self.declared.lacks.insert(method);
        self
    }

    /// Lets the exhaustive search clone a replica where it would have built it again. Call it last.
    ///
    /// A clone must share nothing with its original. One that is seen to do so fails the check.
    pub fn cloned(self) -> impl Subject
    where
        R: Clone,
    {
        Cloned(self)
    }
}

impl<F> Debug for Live<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Live").field("slowness", &self.declared.slowness).finish_non_exhaustive()
    }
}

impl<R: Replica, F: Fn(ReplicaId) -> R + Sync> Subject for Live<F> {}

impl<R: Replica, F: Fn(ReplicaId) -> R + Sync> Sealed for Live<F> {
    fn machine(&self, journal: Option<Arc<Journal>>) -> Box<dyn Machine + '_> {
        live_machine(self, None, journal)
    }

    fn declared(&self) -> Declared {
        Declared { cannot_have: self.declared.lacks, ..self.declared }
    }
}

impl<R: Replica, F: Fn(ReplicaId) -> R> Driver for Live<F> {
    type Replica = R;
    type Op = R::Op;
    type Value = R::Value;

    #[inline]
    fn make(&self, id: ReplicaId) -> R {
        (self.make)(id)
    }

    #[inline(always)]
    fn perform(&self, replica: &mut R, call: &Call, operands: Operands<'_, R, R::Op>) -> Answered<Self> {
        let cloned = |ops: &[OpRef]| Vec::from_iter(ops.iter().map(|&op| operands.op(op).clone()));
        let done_if = |is_done: bool| if is_done { Answer::Done } else { Answer::Declined };
        match call {
            Call::Edit(_) => replica.edit(operands.choices()).map_or(Answer::Declined, Answer::Op),
            Call::Apply(op) => Answer::unless_refused(replica.apply(operands.op(*op))),
            Call::Read => Answer::Value(replica.value()),
            Call::ApplyBatch(ops) => Answer::unless_refused(replica.apply_batch(&cloned(ops))),
            Call::Undo(undone) => replica.undo(operands.op(undone.edit)).map_or(Answer::Declined, Answer::Ops),
            Call::Redo(redone) => replica.redo(operands.op(redone.edit)).map_or(Answer::Declined, Answer::Ops),
            Call::Invariant => Answer::unless_refused(replica.invariant().map_err(Refused::new)),
            Call::Reload => done_if(replica.reload().map(|loaded| *replica = loaded).is_some()),
            Call::Merge(_) => done_if(operands.peer.is_some_and(|peer| replica.merge(peer))),
            Call::Join(id) => replica.join(*id).map_or(Answer::Declined, Answer::Joined),
            Call::Compact(stable) => {
                replica.compact(&cloned(stable));
                Answer::Done
            }
            Call::Replies => Answer::Ops(replica.replies()),
        }
    }

    fn specification(&self, seen: &Seen<'_, R::Op, R::Value>, value: &R::Value) -> Result<(), String> {
        R::specification(seen, value)
    }
}

/// What [`Live::cloned`] makes.
struct Cloned<F>(Live<F>);

impl<R: Replica + Clone, F: Fn(ReplicaId) -> R + Sync> Subject for Cloned<F> {}

impl<R: Replica + Clone, F: Fn(ReplicaId) -> R + Sync> Sealed for Cloned<F> {
    fn machine(&self, journal: Option<Arc<Journal>>) -> Box<dyn Machine + '_> {
        live_machine(&self.0, Some(R::clone), journal)
    }

    fn declared(&self) -> Declared {
        Declared { is_cloned: true, ..self.0.declared() }
    }
}
