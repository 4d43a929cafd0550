//! The OR-Set with the undo that one writes first.

use crdtcheck::{Choices, Model, OpId, Refused};

use crate::paper::or_set::{Op, OrSet, State};

/// It undoes an add by retracting just that add's id. But once a remove has been undone, the
/// element is there under another.
#[derive(Clone, Copy, Debug)]
pub struct NaiveUndo;

impl Model for NaiveUndo {
    type State = State;
    type Op = Op;
    type Value = <OrSet as Model>::Value;

    fn initial(&self) -> State {
        OrSet.initial()
    }

    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        OrSet.prepare(state, id, choices)
    }

    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        OrSet.apply(state, op)
    }

    fn value(&self, state: &State) -> Self::Value {
        OrSet.value(state)
    }

    fn undo(&self, state: &State, id: OpId, op: &Op, before: &State) -> Option<Vec<Op>> {
        match *op {
            Op::Add(element, add) => Some(vec![Op::Retract(element, vec![add])]),
            _ => OrSet.undo(state, id, op, before),
        }
    }
}
