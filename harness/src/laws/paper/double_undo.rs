//! Fact 3.

use super::{Notation, PAPER, either};
use crate::laws::{Checked, Definition};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "what can be undone once can be undone twice (Fact 3)",
    check: Some(|trial| either(trial, |model| check(model), |observer| check(observer))),
    ..PAPER
};

fn check(trial: &mut impl Notation) -> Checked {
    trial.each_inverse(|trial, s, a, undo| trial.demand_ok(s, &[a, undo], &[a, undo, undo]).map(drop))
}
