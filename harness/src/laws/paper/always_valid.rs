//! No op is ever refused.

use super::words::Pool;
use super::{Observer, PAPER, either};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "every op applies in every state",
    check: Some(|trial| either(trial, check, observed)),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    let pool = Pool::of(trial);
    trial.cases([pool.states.len(), pool.action_count()], |trial, [s, a]| {
        trial.demand_ok(&pool.states[s], &[], &[("a", pool.action(a))])?;
        trial.tally.cases += 1;
        Ok(())
    })
}

fn observed(observer: &mut Observer<'_, '_>) -> Checked {
    let (states, ops) = (observer.states(), observer.op_count());
    observer.cases([states.len(), ops], |observer, [s, a]| observer.demand_ok(&states[s], &[], &[("a", &[a])]))
}
