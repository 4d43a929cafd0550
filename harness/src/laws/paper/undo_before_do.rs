//! Fact 4.

use super::{Notation, PAPER, either};
use crate::laws::{Checked, Definition};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "an undo applies even before the op that it undoes (Fact 4)",
    check: Some(|trial| either(trial, |model| check(model), |observer| check(observer))),
    ..PAPER
};

fn check(trial: &mut impl Notation) -> Checked {
    trial.each_inverse(|trial, s, a, undo| trial.demand_ok(s, &[a, undo], &[undo]).map(drop))
}
