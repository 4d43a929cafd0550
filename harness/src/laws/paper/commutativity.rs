//! Axiom 1.

use super::CONTINUATION;
use super::words::Pool;
use super::{Observer, PAPER, either};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "if a and b each apply in a state, both orders apply and end in the same state (Axiom 1)",
    consequence: Some(
        "A right CRDT that relies on causal delivery may fail this law, which lets an op meet itself or \
         overtake one that it depends on. Whether yours is safe on its own network is what convergence says.",
    ),
    check: Some(|trial| either(trial, check, observed)),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    let pool = Pool::of(trial);
    trial.cases([pool.states.len(), pool.ops.len(), pool.action_count()], |trial, [s, b, a]| {
        let (s, a, b) = (&pool.states[s], ("a", pool.action(a)), ("b", pool.op(b)));
        if trial.after(s, &[a])?.is_some() && trial.after(s, &[b])?.is_some() {
            trial.demand_equal(s, &[a, b], &[b, a])?;
            trial.tally.cases += 1;
        }
        Ok(())
    })
}

fn observed(observer: &mut Observer<'_, '_>) -> Checked {
    let (states, ops) = (observer.states(), observer.op_count());
    observer.cases([states.len(), ops, ops], |observer, [s, a, b]| {
        let (s, is_in_order, a, b) = (&states[s], a <= b, ("a", &[a][..]), ("b", &[b][..]));
        if is_in_order && observer.is_ok(s, &[a])? && observer.is_ok(s, &[b])? {
            observer.demand_equal(s, &[a, b], &[b, a], CONTINUATION)?;
            observer.count_case();
        }
        Ok(())
    })
}
