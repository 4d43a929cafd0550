//! Fact 5.

use super::inverses::with_inverses;
use super::{PAPER, on_states};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "an op and its undo, in either order, leave the state as it was (Fact 5)",
    check: |trial| on_states(trial, check),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    with_inverses(trial, |trial, s, a, undo| {
        trial.demand_equal(s, &[], &[a, undo])?;
        trial.demand_equal(s, &[], &[undo, a])
    })
}
