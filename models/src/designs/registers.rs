//! The last-writer-wins and multi-value registers. The value of a write is its id, so that no two are alike.

use std::collections::BTreeSet;

use crdtcheck::{Choices, Delivery, Model, OpId, Refused, Seen, expect_value};

use crate::specifications::surviving;

/// A write at a Lamport time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Write(pub u32, pub OpId);

/// Of concurrent writes, the one with the latest stamp stays.
#[derive(Clone, Copy, Debug)]
pub struct LwwRegister;

impl Model for LwwRegister {
    type State = Option<Write>;
    type Op = Write;
    type Value = Option<OpId>;

    fn initial(&self) -> Option<Write> {
        None
    }

    fn prepare(&self, last: &Option<Write>, id: OpId, _: &mut Choices) -> Option<Write> {
        Some(Write(last.map_or(1, |last| last.0 + 1), id))
    }

    fn apply(&self, last: &mut Option<Write>, write: &Write) -> Result<(), Refused> {
        *last = Some(*write).max(*last);
        Ok(())
    }

    fn value(&self, last: &Option<Write>) -> Option<OpId> {
        last.map(|last| last.1)
    }

    fn delivery(&self) -> Delivery {
        Delivery::UNORDERED.at_least_once()
    }

    /// Which of several concurrent writes wins is the CRDT's own affair.
    fn specification(&self, seen: &Seen<'_, Write, Option<OpId>>, value: &Option<OpId>) -> Result<(), String> {
        let latest = surviving(seen, |write| Some(write.1), |_, _| true);
        let is_right = value.map_or(latest.is_empty(), |value| latest.contains(&value));
        if is_right {
            Ok(())
        } else {
            Err(format!("the value should be one of the writes {latest:?}, which no write saw"))
        }
    }

    fn merge(&self, last: &Option<Write>, other: &Option<Write>) -> Option<Option<Write>> {
        Some(*last.max(other))
    }
}

type Values = BTreeSet<OpId>;

/// A write, and the values that it replaces.
#[derive(Clone, Debug)]
pub struct Overwrite(pub OpId, pub Values);

/// Of concurrent writes, all stay.
#[derive(Clone, Copy, Debug)]
pub struct MvRegister;

impl Model for MvRegister {
    type State = Values;
    type Op = Overwrite;
    type Value = Values;

    fn initial(&self) -> Values {
        Values::new()
    }

    fn prepare(&self, values: &Values, id: OpId, _: &mut Choices) -> Option<Overwrite> {
        Some(Overwrite(id, values.clone()))
    }

    fn apply(&self, values: &mut Values, Overwrite(new, old): &Overwrite) -> Result<(), Refused> {
        values.retain(|value| !old.contains(value));
        values.insert(*new);
        Ok(())
    }

    fn value(&self, values: &Values) -> Values {
        values.clone()
    }

    fn specification(&self, seen: &Seen<'_, Overwrite, Values>, value: &Values) -> Result<(), String> {
        expect_value(value, surviving(seen, |write| Some(write.0), |_, _| true))
    }
}
