//! Why a model has no group.

use super::Word;
use crate::laws::Law;

/// A state, and the word that leads to it.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub word: Word,
    pub text: String,
}

/// Ops are indices into `ClassifyError::ops`.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    /// Both ops apply at `s`; the ends are of `ab` and `ba`, and `None` where one is refused.
    Order {
        s: Place,
        a: usize,
        b: usize,
        ends: [Option<String>; 2],
    },
    Forgets {
        s: Place,
        t: Place,
        op: usize,
        merged: String,
    },
    /// `op` is refused at `s` and applies after `enabler`.
    Enables {
        s: Place,
        enabler: usize,
        op: usize,
    },
    NeverApplies {
        op: usize,
    },
    NoUndoFound {
        op: usize,
        steps: u64,
    },
    /// States with equal keys go on to states with different ones.
    KeyIsUnsound {
        s: Place,
        t: Place,
    },
    Panicked(String),
    TooLarge,
    TooManyOps {
        count: usize,
        limit: usize,
    },
    BadSteps {
        steps: u64,
        limit: u64,
    },
}

/// Why [`classify`](crate::classify) names no group: an axiom fails, or the question is undecided.
/// It prints as an explanation, with the counterexample.
#[derive(Clone)]
pub struct ClassifyError {
    pub(crate) fault: Box<Fault>,
    pub(crate) ops: Vec<String>,
}

impl ClassifyError {
    /// [`Law::Commutativity`] or [`Law::Undoability`] where that axiom was shown to fail. `None`: undecided.
    pub fn failed_axiom(&self) -> Option<Law> {
        match *self.fault {
            Fault::Order { .. } => Some(Law::Commutativity),
            Fault::Forgets { .. } | Fault::Enables { .. } => Some(Law::Undoability),
            _ => None,
        }
    }
}
