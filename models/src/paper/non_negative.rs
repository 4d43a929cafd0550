//! A counter that refuses to go below zero, and so is no CRDT.

use crdtcheck::{Choices, FiniteOps, Model, OpId, Refused, UndoScope};

use super::counter::Step;

/// Two replicas can each take away the last unit, and then neither accepts the other's op.
#[derive(Clone, Copy, Debug)]
pub struct NonNegative;

impl Model for NonNegative {
    type State = u64;
    type Op = Step;
    type Value = u64;

    fn initial(&self) -> u64 {
        0
    }

    fn prepare(&self, count: &u64, _: OpId, choices: &mut Choices) -> Option<Step> {
        Some(if *count > 0 && choices.flip() { Step::Decrement } else { Step::Increment })
    }

    fn apply(&self, count: &mut u64, step: &Step) -> Result<(), Refused> {
        *count = count.checked_add_signed(*step as i64).ok_or_else(|| Refused::new("the count is already 0"))?;
        Ok(())
    }

    fn value(&self, count: &u64) -> u64 {
        *count
    }

    fn undo(&self, _: &u64, _: OpId, step: &Step, _: &u64) -> Option<Vec<Step>> {
        Some(vec![if *step == Step::Increment { Step::Decrement } else { Step::Increment }])
    }

    fn undo_scope(&self) -> UndoScope {
        UndoScope::Any
    }
}

impl FiniteOps for NonNegative {
    type Key = u64;

    fn operations(&self) -> Vec<Step> {
        vec![Step::Increment, Step::Decrement]
    }

    fn key(&self, count: &u64) -> u64 {
        *count
    }
}
