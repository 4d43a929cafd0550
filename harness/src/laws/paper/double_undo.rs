//! Fact 3.

use super::inverses::with_inverses;
use super::{PAPER, on_states};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "what can be undone once can be undone twice (Fact 3)",
    check: |trial| on_states(trial, check),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    with_inverses(trial, |trial, s, a, undo| trial.demand_ok(s, &[a, undo], &[a, undo, undo]).map(drop))
}
