//! The grow-only counter. It has no undo, though no search can prove that.

use std::collections::BTreeMap;

use crdtcheck::{Choices, FiniteOps, Model, OpId, Refused, ReplicaId, Seen, expect_value};

type Counts = BTreeMap<ReplicaId, usize>;

/// Adds one to this replica's share.
#[derive(Clone, Copy, Debug)]
pub struct Increment(pub ReplicaId);

/// A count for each replica, so that states can be merged. That needs each sender's ops in order.
#[derive(Clone, Copy, Debug)]
pub struct GCounter;

impl Model for GCounter {
    type State = Counts;
    type Op = Increment;
    type Value = usize;

    fn initial(&self) -> Counts {
        Counts::new()
    }

    fn prepare(&self, _: &Counts, id: OpId, _: &mut Choices) -> Option<Increment> {
        Some(Increment(id.replica))
    }

    fn apply(&self, counts: &mut Counts, Increment(replica): &Increment) -> Result<(), Refused> {
        *counts.entry(*replica).or_default() += 1;
        Ok(())
    }

    fn value(&self, counts: &Counts) -> usize {
        counts.values().sum()
    }

    fn specification(&self, seen: &Seen<'_, Increment, usize>, value: &usize) -> Result<(), String> {
        expect_value(value, seen.ops().count())
    }

    fn merge(&self, counts: &Counts, other: &Counts) -> Option<Counts> {
        let larger = |replica: &ReplicaId| Some((*replica, *counts.get(replica).max(other.get(replica))?));
        counts.keys().chain(other.keys()).map(larger).collect()
    }
}

impl FiniteOps for GCounter {
    type Key = Counts;

    fn operations(&self) -> Vec<Increment> {
        vec![Increment(0)]
    }

    fn key(&self, counts: &Counts) -> Counts {
        counts.clone()
    }
}
