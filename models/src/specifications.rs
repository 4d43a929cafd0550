//! Meanings that several CRDTs share, each a function of the ops seen and of which saw which.

use std::collections::BTreeSet;
use std::fmt::Debug;

use crdtcheck::{Seen, SeenOp};

/// The items of the adds that no op has cancelled. `cancels` is asked of each op that saw the add.
pub fn surviving<Op, Value, Item: Ord>(
    seen: &Seen<'_, Op, Value>,
    added: impl Fn(&Op) -> Option<Item>,
    cancels: impl Fn(&Op, SeenOp<'_, Op, Value>) -> bool,
) -> BTreeSet<Item> {
    let live = seen.iter().filter(|&add| !add.seen_by().any(|later| cancels(later.op(), add)));
    live.filter_map(|add| added(add.op())).collect()
}

/// Add wins: an element is present if some add of it was seen by no remove of it.
/// `meaning` gives an op's element, and whether the op adds it.
pub fn add_wins<Op, Value, Item: Ord>(
    seen: &Seen<'_, Op, Value>,
    meaning: impl Fn(&Op) -> (Item, bool),
) -> BTreeSet<Item> {
    let added = |op: &Op| Some(meaning(op)).filter(|(_, adds)| *adds).map(|(item, _)| item);
    surviving(seen, added, |later, add| meaning(later) == (meaning(add.op()).0, false))
}

/// What an op asked of a list.
#[derive(Clone, Copy, Debug)]
pub enum ListEdit<Item> {
    /// Puts a new item at this index of what its author read.
    Insert(usize, Item),
    /// Removes the item at this index of what its author read.
    Remove(usize),
}

/// A list holds what was inserted and not removed, an insert lands where it was asked for, and two
/// items never change order. Any order of concurrent inserts is right.
pub fn list<Op, Item: Clone + PartialEq + Debug>(
    seen: &Seen<'_, Op, Vec<Item>>,
    value: &[Item],
    meaning: impl Fn(&Op) -> ListEdit<Item>,
) -> Result<(), String> {
    let mut present = Vec::new();
    for op in seen.iter() {
        let mut asked = op.read_before().clone();
        match meaning(op.op()) {
            ListEdit::Insert(index, item) => {
                present.push(item.clone());
                asked.insert(index, item);
            }
            ListEdit::Remove(index) => present.retain(|item| *item != asked[index]),
        }
        same_order(&asked, value).map_err(|swap| format!("{swap}, as in the list {asked:?} of {:?}", op.id()))?;
    }
    if present.len() == value.len() && present.iter().all(|item| value.contains(item)) {
        Ok(())
    } else {
        Err(format!("the items should be {present:?}, in some order"))
    }
}

/// Whether the items that the two lists share are in one order.
pub fn same_order<Item: PartialEq + Debug>(earlier: &[Item], value: &[Item]) -> Result<(), String> {
    let places: Vec<usize> = earlier.iter().filter_map(|item| value.iter().position(|other| other == item)).collect();
    match places.windows(2).find(|pair| pair[0] > pair[1]) {
        Some(pair) => Err(format!("{:?} should come before {:?}", value[pair[0]], value[pair[1]])),
        None => Ok(()),
    }
}
