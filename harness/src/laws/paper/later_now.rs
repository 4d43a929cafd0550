//! Fact 6.

use super::words::Pool;
use super::{Observer, PAPER, either};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "what can be done later can be done now (Fact 6)",
    check: Some(|trial| either(trial, check, observed)),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    let pool = Pool::of(trial);
    trial.cases([pool.states.len(), pool.ops.len(), pool.action_count()], |trial, [s, b, a]| {
        let (s, a, b) = (&pool.states[s], ("a", pool.action(a)), ("b", pool.op(b)));
        if trial.after(s, &[a, b])?.is_some() {
            trial.demand_ok(s, &[a, b], &[b])?;
            trial.tally.cases += 1;
        }
        Ok(())
    })
}

fn observed(observer: &mut Observer<'_, '_>) -> Checked {
    let (states, ops) = (observer.states(), observer.op_count());
    observer.cases([states.len(), ops, ops], |observer, [s, a, b]| {
        let (a, b) = (("a", &[a][..]), ("b", &[b][..]));
        observer.demand_ok(&states[s], &[a, b], &[b])
    })
}
