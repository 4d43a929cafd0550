//! The set of Molli, Weiss and Skaf: a count for each element, which an add raises to 1 at least.

use std::collections::BTreeSet;

use crdtcheck::{Choices, Model, OpId, Refused};

use crate::Element;

/// An op on the count of one element.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// Raises it by this much.
    Add(Element, i64),
    /// Lowers it by one.
    Remove(Element),
    /// Sets it to one less than its author saw.
    RemoveDownTo(Element, i64),
}

/// How a remove changes the count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CountedSet {
    /// It assigns, which wipes out a concurrent add on one side only.
    Wrong,
    /// It subtracts.
    Mended,
}

impl Model for CountedSet {
    type State = [i64; 2];
    type Op = Op;
    type Value = BTreeSet<Element>;

    fn initial(&self) -> [i64; 2] {
        [0; 2]
    }

    fn prepare(&self, counts: &[i64; 2], _: OpId, choices: &mut Choices) -> Option<Op> {
        let element = Element::pick(choices);
        let count = counts[element as usize];
        Some(match self {
            _ if count <= 0 || !choices.flip() => Op::Add(element, (1 - count).max(1)),
            Self::Wrong => Op::RemoveDownTo(element, count - 1),
            Self::Mended => Op::Remove(element),
        })
    }

    fn apply(&self, counts: &mut [i64; 2], op: &Op) -> Result<(), Refused> {
        match *op {
            Op::Add(element, raise) => counts[element as usize] += raise,
            Op::Remove(element) => counts[element as usize] -= 1,
            Op::RemoveDownTo(element, count) => counts[element as usize] = count,
        }
        Ok(())
    }

    fn value(&self, counts: &[i64; 2]) -> BTreeSet<Element> {
        Element::ALL.into_iter().filter(|&element| counts[element as usize] > 0).collect()
    }
}
