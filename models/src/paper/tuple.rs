//! Two models side by side. Nest it for more.

use crdtcheck::{Choices, Delivery, FiniteOps, Model, OpId, Refused, UndoScope};

/// An op of one part.
#[derive(Clone, Debug)]
pub enum Part<A, B> {
    /// Of the first.
    First(A),
    /// Of the second.
    Second(B),
}

/// A law of the paper's holds of the tuple when it holds of each part.
#[derive(Clone, Copy, Debug)]
pub struct Tuple<A, B>(pub A, pub B);

impl<A: Model, B: Model> Model for Tuple<A, B> {
    type State = (A::State, B::State);
    type Op = Part<A::Op, B::Op>;
    type Value = (A::Value, B::Value);

    fn initial(&self) -> Self::State {
        (self.0.initial(), self.1.initial())
    }

    fn prepare(&self, state: &Self::State, id: OpId, choices: &mut Choices) -> Option<Self::Op> {
        if choices.flip() {
            self.1.prepare(&state.1, id, choices).map(Part::Second)
        } else {
            self.0.prepare(&state.0, id, choices).map(Part::First)
        }
    }

    fn apply(&self, state: &mut Self::State, op: &Self::Op) -> Result<(), Refused> {
        match op {
            Part::First(op) => self.0.apply(&mut state.0, op),
            Part::Second(op) => self.1.apply(&mut state.1, op),
        }
    }

    fn value(&self, state: &Self::State) -> Self::Value {
        (self.0.value(&state.0), self.1.value(&state.1))
    }

    fn undo(&self, state: &Self::State, id: OpId, op: &Self::Op, before: &Self::State) -> Option<Vec<Self::Op>> {
        Some(match op {
            Part::First(op) => self.0.undo(&state.0, id, op, &before.0)?.into_iter().map(Part::First).collect(),
            Part::Second(op) => self.1.undo(&state.1, id, op, &before.1)?.into_iter().map(Part::Second).collect(),
        })
    }

    fn undo_scope(&self) -> UndoScope {
        if self.0.undo_scope() == self.1.undo_scope() { self.0.undo_scope() } else { UndoScope::LatestOwn }
    }

    fn same(&self, a: &Self::State, b: &Self::State) -> bool {
        self.0.same(&a.0, &b.0) && self.1.same(&a.1, &b.1)
    }

    fn invariant(&self, state: &Self::State) -> Result<(), String> {
        self.0.invariant(&state.0).and_then(|()| self.1.invariant(&state.1))
    }

    /// Causal delivery, exactly once, is enough for parts that ask for different things.
    fn delivery(&self) -> Delivery {
        if self.0.delivery() == self.1.delivery() { self.0.delivery() } else { Delivery::CAUSAL }
    }

    fn reload(&self, state: &Self::State) -> Option<Self::State> {
        self.0.reload(&state.0).zip(self.1.reload(&state.1))
    }

    fn merge(&self, state: &Self::State, other: &Self::State) -> Option<Self::State> {
        self.0.merge(&state.0, &other.0).zip(self.1.merge(&state.1, &other.1))
    }
}

impl<A: FiniteOps, B: FiniteOps> FiniteOps for Tuple<A, B> {
    type Key = (A::Key, B::Key);

    fn operations(&self) -> Vec<Self::Op> {
        self.0
            .operations()
            .into_iter()
            .map(Part::First)
            .chain(self.1.operations().into_iter().map(Part::Second))
            .collect()
    }

    fn key(&self, state: &Self::State) -> Self::Key {
        (self.0.key(&state.0), self.1.key(&state.1))
    }
}
