//! Fact 4.

use super::inverses::with_inverses;
use super::{PAPER, on_states};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "an undo applies even before the op that it undoes (Fact 4)",
    check: |trial| on_states(trial, check),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    with_inverses(trial, |trial, s, a, undo| trial.demand_ok(s, &[a, undo], &[undo]).map(drop))
}
