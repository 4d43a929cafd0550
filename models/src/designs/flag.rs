//! The enable-wins flag.

use std::collections::BTreeSet;

use crdtcheck::{Choices, Model, OpId, Refused, Seen, expect_value};

use crate::specifications::add_wins;

type Enables = BTreeSet<OpId>;

/// An op of the flag.
#[derive(Clone, Debug)]
pub enum Op {
    /// Turns it on, under a fresh id.
    Enable(OpId),
    /// Cancels the enables that its author had.
    Disable(Enables),
}

/// It is on while some enable was seen by no disable.
#[derive(Clone, Copy, Debug)]
pub struct EnableWinsFlag;

impl Model for EnableWinsFlag {
    type State = Enables;
    type Op = Op;
    type Value = bool;

    fn initial(&self) -> Enables {
        Enables::new()
    }

    fn prepare(&self, enables: &Enables, id: OpId, choices: &mut Choices) -> Option<Op> {
        Some(if choices.flip() { Op::Disable(enables.clone()) } else { Op::Enable(id) })
    }

    fn apply(&self, enables: &mut Enables, op: &Op) -> Result<(), Refused> {
        match op {
            Op::Enable(id) => _ = enables.insert(*id),
            Op::Disable(seen) => enables.retain(|id| !seen.contains(id)),
        }
        Ok(())
    }

    fn value(&self, enables: &Enables) -> bool {
        !enables.is_empty()
    }

    fn specification(&self, seen: &Seen<'_, Op, bool>, value: &bool) -> Result<(), String> {
        expect_value(value, !add_wins(seen, |op| ((), matches!(op, Op::Enable(_)))).is_empty())
    }
}
