//! The OR-Set without tombstones, which needs causal delivery.

use std::collections::BTreeSet;

use crdtcheck::{Choices, Model, OpId, Refused, Seen, expect_value};

use crate::Element;
use crate::specifications::add_wins;

type Set = BTreeSet<Element>;
type Adds = BTreeSet<(Element, OpId)>;

/// An op of a set that tags its adds.
#[derive(Clone, Debug)]
pub enum Op {
    /// Adds the element under a fresh id.
    Add(Element, OpId),
    /// Drops the adds that its author had.
    Remove(Element, Vec<OpId>),
}

impl Op {
    /// Any of the four edits, at a replica that has these adds.
    pub fn pick(adds: &Adds, id: OpId, choices: &mut Choices) -> Self {
        let element = Element::pick(choices);
        let tags = || adds.iter().filter(|add| add.0 == element).map(|add| add.1).collect();
        if choices.flip() { Self::Remove(element, tags()) } else { Self::Add(element, id) }
    }

    /// Changes `adds` as the op says.
    pub fn apply_to(&self, adds: &mut Adds) {
        match self {
            Self::Add(element, id) => _ = adds.insert((*element, *id)),
            Self::Remove(element, ids) => ids.iter().for_each(|id| _ = adds.remove(&(*element, *id))),
        }
    }
}

/// A remove that overtakes its add is lost.
#[derive(Clone, Copy, Debug)]
pub struct LeanOrSet;

impl Model for LeanOrSet {
    type State = Adds;
    type Op = Op;
    type Value = Set;

    fn initial(&self) -> Adds {
        Adds::new()
    }

    fn prepare(&self, adds: &Adds, id: OpId, choices: &mut Choices) -> Option<Op> {
        Some(Op::pick(adds, id, choices))
    }

    fn apply(&self, adds: &mut Adds, op: &Op) -> Result<(), Refused> {
        op.apply_to(adds);
        Ok(())
    }

    fn value(&self, adds: &Adds) -> Set {
        adds.iter().map(|add| add.0).collect()
    }

    fn specification(&self, seen: &Seen<'_, Op, Set>, value: &Set) -> Result<(), String> {
        let meaning = |op: &Op| match op {
            Op::Add(element, _) => (*element, true),
            Op::Remove(element, _) => (*element, false),
        };
        expect_value(value, add_wins(seen, meaning))
    }
}
