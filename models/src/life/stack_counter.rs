//! A counter with an undo stack and a redo stack, as an editor has them.

use crdtcheck::specifications::counter_undo;
use crdtcheck::{Choices, Delivery, Refused, Replica, Seen};

/// Its ops are the amounts that it adds.
#[derive(Debug, Default)]
pub struct StackCounter {
    count: i64,
    done: Vec<i64>,
    undone: Vec<i64>,
    keeps_the_undo: bool,
}

impl StackCounter {
    /// One whose redo makes the edit again.
    pub fn new() -> Self {
        Self::default()
    }

    /// One that stacks the undo's op in place of the edit's. That takes 3 ops: an edit, its undo and its redo.
    pub fn confused() -> Self {
        Self { keeps_the_undo: true, ..Self::default() }
    }

    fn add(&mut self, amount: i64) -> i64 {
        self.count += amount;
        self.done.push(amount);
        amount
    }
}

impl Replica for StackCounter {
    type Op = i64;
    type Value = i64;

    fn edit(&mut self, choices: &mut Choices) -> Option<i64> {
        self.undone.clear();
        Some(self.add(*choices.pick(&[1, -1])?))
    }

    fn apply(&mut self, amount: &i64) -> Result<(), Refused> {
        self.count += amount;
        Ok(())
    }

    fn value(&self) -> i64 {
        self.count
    }

    fn undo(&mut self, _: &i64) -> Option<Vec<i64>> {
        let amount = self.done.pop()?;
        self.count -= amount;
        self.undone.push(if self.keeps_the_undo { -amount } else { amount });
        Some(vec![-amount])
    }

    fn redo(&mut self, _: &i64) -> Option<Vec<i64>> {
        let amount = self.undone.pop()?;
        Some(vec![self.add(amount)])
    }

    fn delivery() -> Delivery {
        Delivery::UNORDERED
    }

    fn specification(seen: &Seen<'_, i64, i64>, count: &i64) -> Result<(), String> {
        counter_undo(seen, *count, |amount| *amount)
    }
}
