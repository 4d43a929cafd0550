//! A register whose writes are ordered by the wall clock.

use crdtcheck::{Choices, Delivery, Model, OpId, Refused, Seen, now};

/// A write. The greatest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Write {
    time: u64,
    id: OpId,
}

/// It reads the id of the write that won.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WallClockRegister {
    /// A write bears the clock's time, so it can lose to one that it overwrote. That takes those 2 ops.
    Trusting,
    /// A write bears a time later than the last one's, whatever the clock says.
    Hybrid,
}

impl Model for WallClockRegister {
    type State = Option<Write>;
    type Op = Write;
    type Value = Option<OpId>;

    fn initial(&self) -> Option<Write> {
        None
    }

    fn prepare(&self, last: &Option<Write>, id: OpId, _: &mut Choices) -> Option<Write> {
        let time = match (self, last) {
            (Self::Hybrid, Some(last)) => now().max(last.time + 1),
            _ => now(),
        };
        Some(Write { time, id })
    }

    fn apply(&self, last: &mut Option<Write>, write: &Write) -> Result<(), Refused> {
        *last = (*last).max(Some(*write));
        Ok(())
    }

    fn value(&self, last: &Option<Write>) -> Option<OpId> {
        last.map(|write| write.id)
    }

    fn delivery(&self) -> Delivery {
        Delivery::UNORDERED.at_least_once()
    }

    fn specification(&self, seen: &Seen<'_, Write, Option<OpId>>, value: &Option<OpId>) -> Result<(), String> {
        let winner = seen.iter().find(|write| Some(write.id()) == *value);
        match winner.and_then(|write| write.seen_by().next()) {
            Some(later) => Err(format!("{:?} lost to a write that it overwrote", later.id())),
            None => Ok(()),
        }
    }
}
