//! Fact 2.

use super::words::Pool;
use super::{PAPER, on_states};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "what can be done once can be done twice (Fact 2)",
    check: |trial| on_states(trial, check),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    let pool = Pool::of(trial);
    trial.cases([pool.states.len(), pool.action_count()], |trial, [s, a]| {
        let (s, a) = (&pool.states[s], ("a", pool.action(a)));
        if trial.after(s, &[a])?.is_some() {
            trial.demand_ok(s, &[a], &[a, a])?;
            trial.tally.cases += 1;
        }
        Ok(())
    })
}
