//! A last-writer-wins set that forgets tombstones when it compacts.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Choices, Model, OpId, Refused};

use crate::Element;

/// An add or a remove. Of two marks on one element the greater wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    time: u32,
    id: OpId,
    element: Element,
    is_present: bool,
}

/// A Lamport clock, and the winning mark on each element.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    clock: u32,
    marks: BTreeMap<Element, Mark>,
}

/// When a tombstone may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TombstoneSet {
    /// At any compaction. That shows in 2 ops and no fewer: a remove, and a concurrent add that it should beat.
    Hasty,
    /// Once its remove is stable, so that every add still to come is later.
    Patient,
}

impl Model for TombstoneSet {
    type State = State;
    type Op = Mark;
    type Value = BTreeSet<Element>;

    fn initial(&self) -> State {
        State::default()
    }

    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Mark> {
        Some(Mark { time: state.clock + 1, id, element: Element::pick(choices), is_present: !choices.flip() })
    }

    fn apply(&self, state: &mut State, mark: &Mark) -> Result<(), Refused> {
        state.clock = state.clock.max(mark.time);
        let winner = state.marks.entry(mark.element).or_insert(*mark);
        *winner = (*winner).max(*mark);
        Ok(())
    }

    fn value(&self, state: &State) -> BTreeSet<Element> {
        state.marks.values().filter(|mark| mark.is_present).map(|mark| mark.element).collect()
    }

    fn compact(&self, state: &mut State, stable: &[Mark]) {
        let may_go = |tombstone: &Mark| *self == Self::Hasty || stable.contains(tombstone);
        state.marks.retain(|_, mark| mark.is_present || !may_go(mark));
    }
}
