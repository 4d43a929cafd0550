//! A set that converges, and in which a remove beats a concurrent add.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Choices, Model, OpId, Refused, Seen, SeenOp, expect_value};

use crate::Element;
use crate::specifications::add_wins;

type Set = BTreeSet<Element>;

/// An op of the remove-wins set.
#[derive(Clone, Debug)]
pub enum Op {
    /// Adds the element, and names the removes of it that its author had seen.
    Add(Element, BTreeSet<OpId>),
    /// Removes the element, under a fresh id.
    Remove(Element, OpId),
}

/// For each element: its removes, and whether some add saw them all.
type State = BTreeMap<Element, (BTreeSet<OpId>, bool)>;

/// One CRDT, and the meaning that it is held to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RemoveWinsSet {
    /// Its own.
    AsRemoveWins,
    /// That of an OR-Set, which it does not have.
    AsAddWins,
}

impl Model for RemoveWinsSet {
    type State = State;
    type Op = Op;
    type Value = Set;

    fn initial(&self) -> State {
        Element::ALL.into_iter().map(|element| (element, (BTreeSet::new(), false))).collect()
    }

    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        let element = Element::pick(choices);
        Some(if choices.flip() { Op::Remove(element, id) } else { Op::Add(element, state[&element].0.clone()) })
    }

    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        let (Op::Add(element, _) | Op::Remove(element, _)) = op;
        let (removes, present) = state.entry(*element).or_default();
        match op {
            Op::Add(_, seen) => *present |= removes.is_subset(seen),
            Op::Remove(_, id) => *present &= !removes.insert(*id),
        }
        Ok(())
    }

    fn value(&self, state: &State) -> Set {
        state.iter().filter(|(_, (_, present))| *present).map(|(element, _)| *element).collect()
    }

    fn specification(&self, seen: &Seen<'_, Op, Set>, value: &Set) -> Result<(), String> {
        let meaning = |op: &Op| match op {
            Op::Add(element, _) => (*element, true),
            Op::Remove(element, _) => (*element, false),
        };
        if *self == Self::AsAddWins {
            return expect_value(value, add_wins(seen, meaning));
        }
        let saw_every_remove = |add: SeenOp<'_, Op, Set>| {
            let (element, adds) = meaning(add.op());
            let mut removes = seen.iter().filter(|other| meaning(other.op()) == (element, false));
            (adds && removes.all(|remove| add.saw(remove))).then_some(element)
        };
        expect_value(value, seen.iter().filter_map(saw_every_remove).collect())
    }
}
