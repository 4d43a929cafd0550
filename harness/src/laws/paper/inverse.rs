//! Fact 5.

use super::{Notation, PAPER, either};
use crate::laws::{Checked, Definition};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "an op and its undo, in either order, leave the state as it was (Fact 5)",
    check: Some(|trial| either(trial, |model| check(model), |observer| check(observer))),
    ..PAPER
};

fn check(trial: &mut impl Notation) -> Checked {
    trial.each_inverse(|trial, s, a, undo| {
        trial.demand_equal(s, &[], &[a, undo])?;
        trial.demand_equal(s, &[], &[undo, a])
    })
}
