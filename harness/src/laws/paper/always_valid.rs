//! No op is ever refused.

use super::{Notation, PAPER, either};
use crate::laws::{Checked, Definition};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "every op applies in every state",
    check: Some(|trial| either(trial, |model| check(model), |observer| check(observer))),
    ..PAPER
};

fn check(trial: &mut impl Notation) -> Checked {
    let pool = trial.pool();
    trial.cases([pool.states.len(), pool.action_count()], |trial, [s, a]| {
        trial.demand_ok_if(&pool.states[s], &[], &[("a", pool.action(a))])
    })
}
