//! The T-Set, a counter modulo 2 for each element. It is ℤ₂ ⊕ ℤ₂.

use std::collections::BTreeSet;

use crdtcheck::{Choices, FiniteOps, Model, OpId, Refused, Seen, UndoScope, expect_value};

use crate::Element;

type Set = BTreeSet<Element>;

/// Both add and remove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Toggle(pub Element);

/// A set that can undo, at the price of having one op for add and remove.
#[derive(Clone, Copy, Debug)]
pub struct TSet;

impl Model for TSet {
    type State = Set;
    type Op = Toggle;
    type Value = Set;

    fn initial(&self) -> Set {
        Set::new()
    }

    fn prepare(&self, _: &Set, _: OpId, choices: &mut Choices) -> Option<Toggle> {
        Some(Toggle(Element::pick(choices)))
    }

    fn apply(&self, set: &mut Set, Toggle(element): &Toggle) -> Result<(), Refused> {
        if !set.remove(element) {
            set.insert(*element);
        }
        Ok(())
    }

    fn value(&self, set: &Set) -> Set {
        set.clone()
    }

    fn undo(&self, _: &Set, _: OpId, op: &Toggle, _: &Set) -> Option<Vec<Toggle>> {
        Some(vec![*op])
    }

    fn undo_scope(&self) -> UndoScope {
        UndoScope::Any
    }

    fn specification(&self, seen: &Seen<'_, Toggle, Set>, value: &Set) -> Result<(), String> {
        let is_odd = |element: &Element| seen.ops().filter(|op| op.0 == *element).count() % 2 == 1;
        expect_value(value, Element::ALL.into_iter().filter(is_odd).collect())
    }
}

impl FiniteOps for TSet {
    type Key = Set;

    fn operations(&self) -> Vec<Toggle> {
        Element::ALL.map(Toggle).to_vec()
    }

    fn key(&self, set: &Set) -> Set {
        set.clone()
    }
}
