//! The 2P-Set, in which a removed element never comes back.

use std::collections::BTreeSet;

use crdtcheck::{Choices, Delivery, Model, OpId, Refused, Seen, expect_value};

use crate::Element;
use crate::paper::pn_set::Op;

type Set = BTreeSet<Element>;

/// Two grow-only sets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    added: Set,
    removed: Set,
}

/// Only what is present may be removed.
#[derive(Clone, Copy, Debug)]
pub struct TwoPhaseSet;

impl Model for TwoPhaseSet {
    type State = State;
    type Op = Op;
    type Value = Set;

    fn initial(&self) -> State {
        State::default()
    }

    fn prepare(&self, state: &State, _: OpId, choices: &mut Choices) -> Option<Op> {
        let element = Element::pick(choices);
        Some(if self.value(state).contains(&element) && choices.flip() {
            Op::Remove(element)
        } else {
            Op::Add(element)
        })
    }

    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        match op {
            Op::Add(element) => state.added.insert(*element),
            Op::Remove(element) => state.removed.insert(*element),
        };
        Ok(())
    }

    fn value(&self, state: &State) -> Set {
        &state.added - &state.removed
    }

    fn delivery(&self) -> Delivery {
        Delivery::UNORDERED.at_least_once()
    }

    fn specification(&self, seen: &Seen<'_, Op, Set>, value: &Set) -> Result<(), String> {
        let has = |op: Op| seen.ops().any(|other| *other == op);
        expect_value(value, Element::ALL.into_iter().filter(|&it| has(Op::Add(it)) && !has(Op::Remove(it))).collect())
    }

    fn merge(&self, state: &State, other: &State) -> Option<State> {
        Some(State { added: &state.added | &other.added, removed: &state.removed | &other.removed })
    }
}
