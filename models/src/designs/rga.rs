//! The replicated growable array. Each item is the id of its insert.

use crdtcheck::{Choices, Model, OpId, Refused, Seen};

use crate::specifications::{ListEdit, list};

/// A Lamport time, with the op's id to break ties.
type Stamp = (u32, OpId);

/// The items in order, each with whether it is visible.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    time: u32,
    items: Vec<(Stamp, bool)>,
}

/// An op of the array. Only the specification reads the index.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// At this index, a new item, after this item or else at the start.
    Insert(usize, Stamp, Option<OpId>),
    /// At this index, the item to remove.
    Remove(usize, OpId),
}

/// What a remove leaves behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rga {
    /// A tombstone, after which a concurrent insert can still go.
    WithTombstones,
    /// Nothing, so such an insert is lost.
    WithoutTombstones,
}

impl Model for Rga {
    type State = State;
    type Op = Op;
    type Value = Vec<OpId>;

    fn initial(&self) -> State {
        State::default()
    }

    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        let visible = self.value(state);
        if choices.flip() {
            return choices.below(visible.len()).map(|index| Op::Remove(index, visible[index]));
        }
        let index = choices.below(visible.len() + 1)?;
        Some(Op::Insert(index, (state.time + 1, id), index.checked_sub(1).map(|left| visible[left])))
    }

    fn apply(&self, State { time, items }: &mut State, op: &Op) -> Result<(), Refused> {
        let place = |id: OpId| items.iter().position(|(stamp, _)| stamp.1 == id);
        match *op {
            Op::Insert(_, stamp, after) => {
                *time = stamp.0.max(*time);
                if let Some(first) = after.map_or(Some(0), |after| Some(place(after)? + 1)) {
                    let later = items[first..].iter().take_while(|(other, _)| *other > stamp).count();
                    items.insert(first + later, (stamp, true));
                }
            }
            Op::Remove(_, id) => match place(id) {
                Some(index) if *self == Self::WithTombstones => items[index].1 = false,
                Some(index) => _ = items.remove(index),
                None => {}
            },
        }
        Ok(())
    }

    fn value(&self, state: &State) -> Vec<OpId> {
        state.items.iter().filter(|(_, visible)| *visible).map(|(stamp, _)| stamp.1).collect()
    }

    fn specification(&self, seen: &Seen<'_, Op, Vec<OpId>>, value: &Vec<OpId>) -> Result<(), String> {
        list(seen, value, |op| match *op {
            Op::Insert(index, (_, id), _) => ListEdit::Insert(index, id),
            Op::Remove(index, _) => ListEdit::Remove(index),
        })
    }
}
