//! Fact 6.

use super::{Notation, PAPER, either};
use crate::laws::{Checked, Definition};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "what can be done later can be done now (Fact 6)",
    check: Some(|trial| either(trial, |model| check(model), |observer| check(observer))),
    ..PAPER
};

fn check(trial: &mut impl Notation) -> Checked {
    let pool = trial.pool();
    trial.cases([pool.states.len(), pool.ops.len(), pool.action_count()], |trial, [s, b, a]| {
        let (a, b) = (("a", pool.action(a)), ("b", pool.op(b)));
        trial.demand_ok_if(&pool.states[s], &[a, b], &[b])
    })
}
