//! Riak's OR-Set without tombstones, which merges whole states.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Choices, Model, OpId, Refused, ReplicaId, Seen};

use super::lean_or_set::{LeanOrSet, Op};
use crate::Element;

type Set = BTreeSet<Element>;

/// The live adds, and a clock that covers every add that was ever seen.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    dots: BTreeSet<(Element, OpId)>,
    clock: BTreeMap<ReplicaId, u32>,
}

impl State {
    fn witness(&mut self, replica: ReplicaId, seq: u32) {
        let known = self.clock.entry(replica).or_default();
        *known = seq.max(*known);
    }

    fn has_removed(&self, dot: &(Element, OpId)) -> bool {
        !self.dots.contains(dot) && self.clock.get(&dot.1.replica).is_some_and(|&seq| seq >= dot.1.seq)
    }
}

/// The merge before and after basho/riak_dt pull 82.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RiakSet {
    /// An element on both sides keeps the dots of both, even those that one side has removed.
    Wrong,
    /// Each dot is judged alone.
    Mended,
}

impl Model for RiakSet {
    type State = State;
    type Op = Op;
    type Value = Set;

    fn initial(&self) -> State {
        State::default()
    }

    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        Some(Op::pick(&state.dots, id, choices))
    }

    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        op.apply_to(&mut state.dots);
        if let Op::Add(_, id) = op {
            state.witness(id.replica, id.seq);
        }
        Ok(())
    }

    fn value(&self, state: &State) -> Set {
        LeanOrSet.value(&state.dots)
    }

    fn specification(&self, seen: &Seen<'_, Op, Set>, value: &Set) -> Result<(), String> {
        LeanOrSet.specification(seen, value)
    }

    fn merge(&self, state: &State, other: &State) -> Option<State> {
        let unjudged = if *self == Self::Wrong { &self.value(state) & &self.value(other) } else { Set::new() };
        let mut merged = State { dots: &state.dots | &other.dots, clock: state.clock.clone() };
        merged.dots.retain(|dot| unjudged.contains(&dot.0) || !(state.has_removed(dot) || other.has_removed(dot)));
        other.clock.iter().for_each(|(&replica, &seq)| merged.witness(replica, seq));
        Some(merged)
    }
}
