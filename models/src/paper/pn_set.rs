//! The PN-Set, in which an element is present if it was added more often than removed. It is ℤ².

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Choices, FiniteOps, Model, OpId, Refused, Seen, UndoScope, expect_value};

use crate::Element::{self, A, B};

type Set = BTreeSet<Element>;
type Counts = BTreeMap<Element, i64>;

/// An op of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// Adds the element.
    Add(Element),
    /// Removes the element.
    Remove(Element),
}

impl Op {
    /// Every op on the two elements.
    pub const ALL: [Self; 4] = [Self::Add(A), Self::Remove(A), Self::Add(B), Self::Remove(B)];

    fn opposite(self) -> Self {
        match self {
            Self::Add(element) => Self::Remove(element),
            Self::Remove(element) => Self::Add(element),
        }
    }
}

/// Adds less removes, of A and of B.
fn balances<'a>(ops: impl IntoIterator<Item = &'a Op>) -> [i64; 2] {
    let mut balances = [0; 2];
    for op in ops {
        match *op {
            Op::Add(element) => balances[element as usize] += 1,
            Op::Remove(element) => balances[element as usize] -= 1,
        }
    }
    balances
}

fn present(balances: [i64; 2]) -> Set {
    Element::ALL.into_iter().filter(|&element| balances[element as usize] > 0).collect()
}

/// The PN-Set as a log of ops. Many logs are one abstract state, which `same` says.
#[derive(Clone, Copy, Debug)]
pub struct PnLog;

impl Model for PnLog {
    type State = Vec<Op>;
    type Op = Op;
    type Value = Set;

    fn initial(&self) -> Vec<Op> {
        Vec::new()
    }

    fn prepare(&self, _: &Vec<Op>, _: OpId, choices: &mut Choices) -> Option<Op> {
        choices.pick(&Op::ALL).copied()
    }

    fn apply(&self, log: &mut Vec<Op>, op: &Op) -> Result<(), Refused> {
        log.push(*op);
        Ok(())
    }

    fn value(&self, log: &Vec<Op>) -> Set {
        present(balances(log))
    }

    fn undo(&self, _: &Vec<Op>, _: OpId, op: &Op, _: &Vec<Op>) -> Option<Vec<Op>> {
        Some(vec![op.opposite()])
    }

    fn undo_scope(&self) -> UndoScope {
        UndoScope::Any
    }

    fn same(&self, a: &Vec<Op>, b: &Vec<Op>) -> bool {
        balances(a) == balances(b)
    }

    fn specification(&self, seen: &Seen<'_, Op, Set>, value: &Set) -> Result<(), String> {
        expect_value(value, present(balances(seen.ops())))
    }
}

impl FiniteOps for PnLog {
    type Key = [i64; 2];

    fn operations(&self) -> Vec<Op> {
        Op::ALL.to_vec()
    }

    fn key(&self, log: &Vec<Op>) -> [i64; 2] {
        balances(log)
    }
}

/// The PN-Set as a counter for each element.
#[derive(Clone, Copy, Debug)]
pub struct PnCounters;

impl Model for PnCounters {
    type State = Counts;
    type Op = Op;
    type Value = Set;

    fn initial(&self) -> Counts {
        Counts::from([(A, 0), (B, 0)])
    }

    fn prepare(&self, _: &Counts, _: OpId, choices: &mut Choices) -> Option<Op> {
        choices.pick(&Op::ALL).copied()
    }

    fn apply(&self, counts: &mut Counts, op: &Op) -> Result<(), Refused> {
        match *op {
            Op::Add(element) => *counts.entry(element).or_default() += 1,
            Op::Remove(element) => *counts.entry(element).or_default() -= 1,
        }
        Ok(())
    }

    fn value(&self, counts: &Counts) -> Set {
        counts.iter().filter(|(_, count)| **count > 0).map(|(element, _)| *element).collect()
    }

    fn undo(&self, _: &Counts, _: OpId, op: &Op, _: &Counts) -> Option<Vec<Op>> {
        Some(vec![op.opposite()])
    }

    fn undo_scope(&self) -> UndoScope {
        UndoScope::Any
    }

    fn specification(&self, seen: &Seen<'_, Op, Set>, value: &Set) -> Result<(), String> {
        PnLog.specification(seen, value)
    }
}

impl FiniteOps for PnCounters {
    type Key = Counts;

    fn operations(&self) -> Vec<Op> {
        Op::ALL.to_vec()
    }

    fn key(&self, counts: &Counts) -> Counts {
        counts.clone()
    }
}
