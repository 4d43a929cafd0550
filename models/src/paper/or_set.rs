//! The observed-remove set, with tombstones: the paper's figure 1.

use std::collections::BTreeSet;

use crdtcheck::{Choices, FiniteOps, Model, OpId, Refused, Seen, SeenOp, expect_value};

use crate::Element;
use crate::specifications::surviving;

type Set = BTreeSet<Element>;

/// Two grow-only sets. An element is present while some add of it is not removed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    added: BTreeSet<(Element, OpId)>,
    removed: BTreeSet<(Element, OpId)>,
}

impl State {
    fn live_adds(&self, element: Element) -> Vec<OpId> {
        self.added.difference(&self.removed).filter(|add| add.0 == element).map(|add| add.1).collect()
    }
}

/// An op of the OR-Set.
#[derive(Clone, Debug)]
pub enum Op {
    /// Adds the element under a fresh id.
    Add(Element, OpId),
    /// Removes every add of the element that its author has seen.
    Remove(Element, Vec<OpId>),
    /// Removes just these adds, to undo one.
    Retract(Element, Vec<OpId>),
}

/// The set in which an add wins over a concurrent remove.
#[derive(Clone, Copy, Debug)]
pub struct OrSet;

impl Model for OrSet {
    type State = State;
    type Op = Op;
    type Value = Set;

    fn initial(&self) -> State {
        State::default()
    }

    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        let element = Element::pick(choices);
        let removes = !state.live_adds(element).is_empty() && choices.flip();
        let seen = || state.added.iter().filter(|add| add.0 == element).map(|add| add.1).collect();
        Some(if removes { Op::Remove(element, seen()) } else { Op::Add(element, id) })
    }

    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        match op {
            Op::Add(element, id) => _ = state.added.insert((*element, *id)),
            Op::Remove(element, ids) | Op::Retract(element, ids) => {
                state.removed.extend(ids.iter().map(|id| (*element, *id)))
            }
        }
        Ok(())
    }

    fn value(&self, state: &State) -> Set {
        state.added.difference(&state.removed).map(|add| add.0).collect()
    }

    fn undo(&self, state: &State, id: OpId, op: &Op, before: &State) -> Option<Vec<Op>> {
        Some(vec![match *op {
            Op::Add(element, add) => {
                // Undoing a later remove added it again under a new id. That id must go too, unless it
                // also stands for an add from before. Other replicas' adds stay.
                let was_absent = before.live_adds(element).is_empty();
                let is_heir = |other: &OpId| was_absent && other.replica == add.replica && *other > add;
                Op::Retract(
                    element,
                    [add].into_iter().chain(state.live_adds(element).into_iter().filter(is_heir)).collect(),
                )
            }
            Op::Remove(element, _) | Op::Retract(element, _) => Op::Add(element, id),
        }])
    }

    fn specification(&self, seen: &Seen<'_, Op, Set>, value: &Set) -> Result<(), String> {
        let added = |op: &Op| if let Op::Add(element, _) = op { Some(*element) } else { None };
        let cancels = |later: &Op, add: SeenOp<'_, Op, Set>| match later {
            Op::Add(..) => false,
            Op::Remove(element, _) => added(add.op()) == Some(*element),
            Op::Retract(_, ids) => ids.contains(&add.id()),
        };
        expect_value(value, surviving(seen, added, cancels))
    }

    fn merge(&self, state: &State, other: &State) -> Option<State> {
        Some(State { added: &state.added | &other.added, removed: &state.removed | &other.removed })
    }
}

impl FiniteOps for OrSet {
    type Key = State;

    fn operations(&self) -> Vec<Op> {
        let id = OpId { replica: 0, seq: 1 };
        vec![Op::Add(Element::A, id), Op::Remove(Element::A, vec![id])]
    }

    fn key(&self, state: &State) -> State {
        state.clone()
    }
}
