//! The grow-only set.

use std::collections::BTreeSet;

use crdtcheck::{Choices, Delivery, FiniteOps, Model, OpId, Refused, Seen, expect_value};

use crate::Element;

type Set = BTreeSet<Element>;

/// The only op.
#[derive(Clone, Copy, Debug)]
pub struct Add(pub Element);

/// A set with no remove, and so no undo.
#[derive(Clone, Copy, Debug)]
pub struct GSet;

impl Model for GSet {
    type State = Set;
    type Op = Add;
    type Value = Set;

    fn initial(&self) -> Set {
        Set::new()
    }

    fn prepare(&self, _: &Set, _: OpId, choices: &mut Choices) -> Option<Add> {
        Some(Add(Element::pick(choices)))
    }

    fn apply(&self, set: &mut Set, Add(element): &Add) -> Result<(), Refused> {
        set.insert(*element);
        Ok(())
    }

    fn value(&self, set: &Set) -> Set {
        set.clone()
    }

    fn delivery(&self) -> Delivery {
        Delivery::UNORDERED.at_least_once()
    }

    fn specification(&self, seen: &Seen<'_, Add, Set>, value: &Set) -> Result<(), String> {
        expect_value(value, seen.ops().map(|add| add.0).collect())
    }

    fn merge(&self, set: &Set, other: &Set) -> Option<Set> {
        Some(set | other)
    }
}

impl FiniteOps for GSet {
    type Key = Set;

    fn operations(&self) -> Vec<Add> {
        Element::ALL.map(Add).to_vec()
    }

    fn key(&self, set: &Set) -> Set {
        set.clone()
    }
}
