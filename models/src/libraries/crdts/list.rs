//! `List`, compiled against each release.

use crdtcheck::{Choices, Model, OpId, Refused, ReplicaId, Seen};

use super::crdts::{self, CmRDT};
use crate::libraries::Sent;
use crate::libraries::crdts::{fresh, round_trip};
use crate::specifications::{ListEdit, list};

type State = crdts::list::List<u32, ReplicaId>;
type Op = Sent<ListEdit<u32>, crdts::list::Op<u32, ReplicaId>>;

/// A list of numbers, each written once.
#[derive(Clone, Copy, Debug)]
pub struct List;

impl Model for List {
    type State = State;
    type Op = Op;
    type Value = Vec<u32>;

    fn initial(&self) -> State {
        State::new()
    }

    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        Some(if choices.flip() {
            let index = choices.below(state.len())?;
            Sent { deed: ListEdit::Remove(index), wire: state.delete_index(index, id.replica)? }
        } else {
            let index = choices.below(state.len() + 1)?;
            Sent { deed: ListEdit::Insert(index, fresh(id)), wire: state.insert_index(index, fresh(id), id.replica) }
        })
    }

    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        state.apply(op.wire.clone());
        Ok(())
    }

    fn value(&self, state: &State) -> Vec<u32> {
        state.iter().copied().collect()
    }

    fn specification(&self, seen: &Seen<'_, Op, Vec<u32>>, value: &Vec<u32>) -> Result<(), String> {
        list(seen, value, |op| op.deed)
    }

    fn reload(&self, state: &State) -> Option<State> {
        round_trip(state)
    }
}
