//! Axiom 1.

use super::{Notation, PAPER, either};
use crate::laws::{Checked, Definition};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "if a and b each apply in a state, both orders apply and end in the same state (Axiom 1)",
    consequence: Some(
        "A right CRDT that relies on causal delivery may fail this law, which lets an op meet itself or \
         overtake one that it depends on. Whether yours is safe on its own network is what convergence says.",
    ),
    check: Some(|trial| either(trial, |model| check(model), |observer| check(observer))),
    ..PAPER
};

fn check(trial: &mut impl Notation) -> Checked {
    let pool = trial.pool();
    trial.cases([pool.states.len(), pool.ops.len(), pool.action_count()], |trial, [s, b, a]| {
        let (s, a, b) = (&pool.states[s], ("a", pool.action(a)), ("b", pool.op(b)));
        if trial.after(s, &[a])?.is_none() || trial.after(s, &[b])?.is_none() {
            return Ok(());
        }
        trial.demand_equal(s, &[a, b], &[b, a])?;
        trial.count_case()
    })
}
