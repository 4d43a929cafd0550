//! Fact 2.

use super::{Notation, PAPER, either};
use crate::laws::{Checked, Definition};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "what can be done once can be done twice (Fact 2)",
    check: Some(|trial| either(trial, |model| check(model), |observer| check(observer))),
    ..PAPER
};

fn check(trial: &mut impl Notation) -> Checked {
    let pool = trial.pool();
    trial.cases([pool.states.len(), pool.action_count()], |trial, [s, a]| {
        let a = ("a", pool.action(a));
        trial.demand_ok_if(&pool.states[s], &[a], &[a, a])
    })
}
