//! The last-writer-wins map of Kleppmann's report UCAM-CL-TR-969, algorithm 1.

use std::collections::BTreeMap;

use crdtcheck::{Choices, Model, OpId, Refused};

use crate::Element;

/// A Lamport time, with the op's id to break ties. The id also stands for the value written.
type Stamp = (u32, OpId);

/// For each key, the stamp of its last put and whether that is still there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    time: u32,
    entries: BTreeMap<Element, (Stamp, bool)>,
}

/// An op of the map.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// Writes the key, unless it has a later stamp.
    Put(Element, Stamp),
    /// Deletes the put that has this stamp.
    Delete(Element, Stamp),
}

/// What a delete leaves behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LwwMap {
    /// Nothing, so an older put that comes late is taken.
    Wrong,
    /// The key's stamp.
    Mended,
}

impl Model for LwwMap {
    type State = State;
    type Op = Op;
    type Value = BTreeMap<Element, OpId>;

    fn initial(&self) -> State {
        State::default()
    }

    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        let key = Element::pick(choices);
        Some(match state.entries.get(&key) {
            Some(&(stamp, true)) if choices.flip() => Op::Delete(key, stamp),
            _ => Op::Put(key, (state.time + 1, id)),
        })
    }

    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        match *op {
            Op::Put(key, stamp) => {
                state.time = state.time.max(stamp.0);
                if state.entries.get(&key).is_none_or(|(last, _)| *last < stamp) {
                    state.entries.insert(key, (stamp, true));
                }
            }
            Op::Delete(key, stamp) if state.entries.get(&key) != Some(&(stamp, true)) => {}
            Op::Delete(key, _) if *self == Self::Wrong => _ = state.entries.remove(&key),
            Op::Delete(key, stamp) => _ = state.entries.insert(key, (stamp, false)),
        }
        Ok(())
    }

    fn value(&self, state: &State) -> BTreeMap<Element, OpId> {
        state.entries.iter().filter(|(_, (_, present))| *present).map(|(key, (stamp, _))| (*key, stamp.1)).collect()
    }
}
