//! A list of items that can be removed. Every version converges, and two of them get a removal wrong.

use std::collections::BTreeMap;

use crdtcheck::{Choices, Model, OpId, Refused};

/// How it is modelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checklist {
    /// A removal leaves a tombstone.
    Right,
    /// A removal replaces the list with a copy that lacks the item, and an item belongs to the list that it was added to.
    RemovesByCopy,
    /// A removal flips a flag, so that two of them bring the item back.
    RemovalToggles,
}

/// A list, by its time and the op that made it. Of two lists the later wins.
type List = Option<(u32, OpId)>;

/// An edit of the checklist.
#[derive(Clone, Debug)]
pub enum Op {
    /// Adds an item to a list.
    Add(char, List),
    /// Removes an item.
    Remove(char),
    /// Makes a new list of these items.
    Replace(Vec<char>, List),
}

/// Every list that there has been, and how often each item was removed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lists {
    lists: BTreeMap<List, Vec<char>>,
    removals: BTreeMap<char, u32>,
}

impl Model for Checklist {
    type State = Lists;
    type Op = Op;
    type Value = Vec<char>;

    fn initial(&self) -> Lists {
        Lists::default()
    }

    fn prepare(&self, state: &Lists, id: OpId, choices: &mut Choices) -> Option<Op> {
        let latest = state.lists.keys().last().copied().flatten();
        if !choices.flip() {
            return Some(Op::Add(choices.token(), latest));
        }
        let mut items = self.value(state);
        let item = items.remove(choices.below(items.len())?);
        let copy = Some((latest.map_or(1, |(time, _)| time + 1), id));
        Some(if *self == Self::RemovesByCopy { Op::Replace(items, copy) } else { Op::Remove(item) })
    }

    fn apply(&self, state: &mut Lists, op: &Op) -> Result<(), Refused> {
        match op {
            Op::Add(item, list) => state.lists.entry(*list).or_default().push(*item),
            Op::Remove(item) => *state.removals.entry(*item).or_default() += 1,
            Op::Replace(items, list) => state.lists.entry(*list).or_default().extend(items),
        }
        state.lists.values_mut().for_each(|items| items.sort_unstable());
        Ok(())
    }

    fn value(&self, state: &Lists) -> Vec<char> {
        let is_there = |item: &char| match state.removals.get(item) {
            Some(removals) => *self == Self::RemovalToggles && removals % 2 == 0,
            None => true,
        };
        state.lists.values().last().into_iter().flatten().copied().filter(is_there).collect()
    }
}
