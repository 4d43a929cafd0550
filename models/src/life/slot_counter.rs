//! A grow-only counter with a slot for each replica, which newcomers join.

use std::collections::BTreeMap;

use crdtcheck::{Choices, Delivery, Refused, Replica, ReplicaId, Seen, expect_value};

/// The new total of one slot.
#[derive(Clone, Copy, Debug)]
pub struct Total {
    slot: ReplicaId,
    count: usize,
}

/// What a joiner gets from its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handover {
    /// Every total, and a slot of its own.
    Right,
    /// The source's slot too, so that two increments count as one. That takes 2 ops, one by each.
    SameSlot,
    /// Only the totals that the source was sent. That shows in 1 op: with none there is nothing to lose.
    OthersOnly,
}

/// It reads the sum of its slots.
#[derive(Debug)]
pub struct SlotCounter {
    slot: ReplicaId,
    totals: BTreeMap<ReplicaId, usize>,
    handover: Handover,
}

impl SlotCounter {
    /// One that reads 0.
    pub fn new(id: ReplicaId, handover: Handover) -> Self {
        Self { slot: id, totals: BTreeMap::new(), handover }
    }
}

impl Replica for SlotCounter {
    type Op = Total;
    type Value = usize;

    fn edit(&mut self, _: &mut Choices) -> Option<Total> {
        let count = self.totals.entry(self.slot).or_default();
        *count += 1;
        Some(Total { slot: self.slot, count: *count })
    }

    fn apply(&mut self, total: &Total) -> Result<(), Refused> {
        let count = self.totals.entry(total.slot).or_default();
        *count = total.count.max(*count);
        Ok(())
    }

    fn value(&self) -> usize {
        self.totals.values().sum()
    }

    fn delivery() -> Delivery {
        Delivery::FIFO
    }

    fn specification(seen: &Seen<'_, Total, usize>, value: &usize) -> Result<(), String> {
        expect_value(value, seen.ops().count())
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        let mut joiner = Self { slot: id, totals: self.totals.clone(), handover: self.handover };
        match self.handover {
            Handover::Right => {}
            Handover::SameSlot => joiner.slot = self.slot,
            Handover::OthersOnly => _ = joiner.totals.remove(&self.slot),
        }
        Some(joiner)
    }
}
