//! No op is ever refused.

use super::words::Pool;
use super::{PAPER, on_states};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition =
    Definition { statement: "every op applies in every state", check: |trial| on_states(trial, check), ..PAPER };

fn check(trial: &mut StateTrial<'_>) -> Checked {
    let pool = Pool::of(trial);
    trial.cases([pool.states.len(), pool.action_count()], |trial, [s, a]| {
        trial.demand_ok(&pool.states[s], &[], &[("a", pool.action(a))])?;
        trial.tally.cases += 1;
        Ok(())
    })
}
