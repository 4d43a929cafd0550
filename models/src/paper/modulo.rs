//! The counter modulo n, which is ℤₙ.

use crdtcheck::{Choices, FiniteOps, Model, OpId, Refused, Seen, UndoScope, expect_value};

/// The only op.
#[derive(Clone, Copy, Debug)]
pub struct Increment;

/// A counter that wraps to 0 at this number. An undo is to go the rest of the way round.
#[derive(Clone, Copy, Debug)]
pub struct Modulo(pub usize);

impl Model for Modulo {
    type State = usize;
    type Op = Increment;
    type Value = usize;

    fn initial(&self) -> usize {
        0
    }

    fn prepare(&self, _: &usize, _: OpId, _: &mut Choices) -> Option<Increment> {
        Some(Increment)
    }

    fn apply(&self, count: &mut usize, _: &Increment) -> Result<(), Refused> {
        *count = (*count + 1) % self.0;
        Ok(())
    }

    fn value(&self, count: &usize) -> usize {
        *count
    }

    fn undo(&self, _: &usize, _: OpId, _: &Increment, _: &usize) -> Option<Vec<Increment>> {
        Some(vec![Increment; self.0 - 1])
    }

    fn undo_scope(&self) -> UndoScope {
        UndoScope::Any
    }

    fn invariant(&self, count: &usize) -> Result<(), String> {
        if *count < self.0 { Ok(()) } else { Err(format!("{count} is not below {}", self.0)) }
    }

    fn specification(&self, seen: &Seen<'_, Increment, usize>, value: &usize) -> Result<(), String> {
        expect_value(value, seen.ops().count() % self.0)
    }
}

impl FiniteOps for Modulo {
    type Key = usize;

    fn operations(&self) -> Vec<Increment> {
        vec![Increment]
    }

    fn key(&self, count: &usize) -> usize {
        *count
    }
}
