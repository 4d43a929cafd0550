//! The counter, which is ℤ.

use crdtcheck::{Choices, FiniteOps, Model, OpId, Refused, Seen, UndoScope, expect_value};

/// A step of a counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Adds one.
    Increment = 1,
    /// Takes one away.
    Decrement = -1,
    /// Adds two.
    IncrementTwice = 2,
}

/// A counter with these steps.
#[derive(Clone, Copy, Debug)]
pub struct Counter(&'static [Step]);

impl Counter {
    /// Increment and decrement.
    pub const PLAIN: Self = Self(&[Step::Increment, Step::Decrement]);
    /// Also "increment twice", whose undo is two ops.
    pub const WITH_TWICE: Self = Self(&[Step::Increment, Step::Decrement, Step::IncrementTwice]);
}

impl Model for Counter {
    type State = i64;
    type Op = Step;
    type Value = i64;

    fn initial(&self) -> i64 {
        0
    }

    fn prepare(&self, _: &i64, _: OpId, choices: &mut Choices) -> Option<Step> {
        choices.pick(self.0).copied()
    }

    fn apply(&self, count: &mut i64, step: &Step) -> Result<(), Refused> {
        *count += *step as i64;
        Ok(())
    }

    fn value(&self, count: &i64) -> i64 {
        *count
    }

    fn undo(&self, _: &i64, _: OpId, step: &Step, _: &i64) -> Option<Vec<Step>> {
        Some(match step {
            Step::Increment => vec![Step::Decrement],
            Step::Decrement => vec![Step::Increment],
            Step::IncrementTwice => vec![Step::Decrement; 2],
        })
    }

    fn undo_scope(&self) -> UndoScope {
        UndoScope::Any
    }

    fn specification(&self, seen: &Seen<'_, Step, i64>, value: &i64) -> Result<(), String> {
        expect_value(value, seen.ops().map(|&step| step as i64).sum())
    }
}

impl FiniteOps for Counter {
    type Key = i64;

    fn operations(&self) -> Vec<Step> {
        self.0.to_vec()
    }

    fn key(&self, count: &i64) -> i64 {
        *count
    }
}
