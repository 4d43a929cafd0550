//! One type for every model with finitely many ops, so that any two can be picked by name and compared.

use std::fmt::{self, Debug};
use std::sync::Arc;

use crdtcheck::{Choices, FiniteOps, Model, OpId, Refused};

/// A [`FiniteOps`] model whose types are hidden. Its keys are the text of the model's own.
pub struct AnyFinite {
    ops: Vec<AnyOp>,
    start: Box<dyn Fn() -> AnyState + Sync>,
}

impl AnyFinite {
    /// Hides the types of `model`, whose keys must print alike exactly where they are equal.
    pub fn new<M: FiniteOps<Key: Debug, Op: Send + Sync> + Send + 'static>(model: M) -> Self {
        let shared = Arc::new((model.operations(), model));
        Self {
            ops: shared.0.iter().enumerate().map(|(index, op)| AnyOp(index, format!("{op:?}"))).collect(),
            start: Box::new(move || {
                AnyState(Box::new(Running { state: shared.1.initial(), shared: Arc::clone(&shared) }))
            }),
        }
    }
}

#[derive(Clone)]
pub struct AnyOp(usize, String);

pub struct AnyState(Box<dyn Hidden>);

trait Hidden {
    fn copy(&self) -> AnyState;
    fn apply(&mut self, op: usize) -> Result<(), Refused>;
    fn key(&self) -> String;
    fn state(&self) -> &dyn Debug;
}

struct Running<M: Model> {
    shared: Arc<(Vec<M::Op>, M)>,
    state: M::State,
}

impl<M: FiniteOps<Key: Debug> + 'static> Hidden for Running<M> {
    fn copy(&self) -> AnyState {
        AnyState(Box::new(Self { shared: Arc::clone(&self.shared), state: self.state.clone() }))
    }

    fn apply(&mut self, op: usize) -> Result<(), Refused> {
        self.shared.1.apply(&mut self.state, &self.shared.0[op])
    }

    fn key(&self) -> String {
        format!("{:?}", self.shared.1.key(&self.state))
    }

    fn state(&self) -> &dyn Debug {
        &self.state
    }
}

impl Clone for AnyState {
    fn clone(&self) -> Self {
        self.0.copy()
    }
}

impl PartialEq for AnyState {
    fn eq(&self, other: &Self) -> bool {
        self.0.key() == other.0.key()
    }
}

impl Debug for AnyState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.state().fmt(f)
    }
}

impl Debug for AnyOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.1)
    }
}

impl Model for AnyFinite {
    type State = AnyState;
    type Op = AnyOp;
    type Value = String;

    fn initial(&self) -> AnyState {
        (self.start)()
    }

    fn prepare(&self, _: &AnyState, _: OpId, choices: &mut Choices) -> Option<AnyOp> {
        choices.pick(&self.ops).cloned()
    }

    fn apply(&self, state: &mut AnyState, op: &AnyOp) -> Result<(), Refused> {
        state.0.apply(op.0)
    }

    fn value(&self, state: &AnyState) -> String {
        state.0.key()
    }
}

impl FiniteOps for AnyFinite {
    type Key = String;

    fn operations(&self) -> Vec<AnyOp> {
        self.ops.clone()
    }

    fn key(&self, state: &AnyState) -> String {
        state.0.key()
    }
}
