//! The negative states that follow from the two axioms.

use super::inverses::{Effort, Search};
use super::{Notation, Observer, PAPER, either};
use crate::laws::{Anomaly, Checked, Definition, StateTrial};
use crate::subject::{Copyable, StateRef};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "for each op there is a state from which it leads to the initial state",
    check: Some(|trial| either(trial, check, observed)),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    let (run, pool) = (trial.run, trial.pool());
    let start = &pool.states[0];
    trial.cases([pool.ops.len()], |trial, [number]| {
        let (op, a) = (pool.ops[number], ("a", pool.op(number)));
        let leads_to_start = |machine: &mut dyn Copyable, state: StateRef| {
            machine.step(state, op).is_ok_and(|after| machine.same(after, start.state))
        };
        let made = run.ops[number].before.and_then(|before| trial.machine.step(before, op).ok());
        let mut path = made.and_then(|made| trial.own_undo(number, made));
        if !trial.equivalent(start, &[("a⁻¹", path.as_deref().unwrap_or_default()), a], &[])? {
            let after = trial.after(start, &[a])?;
            path = match trial.escalate(|trial, effort| {
                // An inverse leads there too, and one that repeats the op is found much further out.
                if let (Effort::Full, Some(after)) = (effort, after)
                    && let Search::Found(back) = trial.way_back(start.state, op, after, effort)
                    && trial.equivalent(start, &[("a⁻¹", &back), a], &[]).unwrap_or(false)
                {
                    return Search::Found(back);
                }
                trial.search(start.state, &leads_to_start, effort)
            }) {
                Search::Found(path) => Some(path),
                Search::Closed(states) => return Err(trial.finding(Anomaly::Unreachable { states }, start, &[&[a]])),
                Search::Open => {
                    trial.leave_open(start, a.1);
                    return Ok(());
                }
            };
        }
        trial.tally.cases += 1;
        if trial.tally.witness.is_none()
            && let Some(negative) = trial.after(start, &[("a⁻¹", &path.unwrap_or_default())])?
            && !trial.machine.same(negative, start.state)
        {
            trial.tally.witness = Some(vec![trial.given_state("s", negative, None), trial.given_action("a", a.1)]);
        }
        Ok(())
    })
}

fn observed(observer: &mut Observer<'_, '_>) -> Checked {
    observer.each_undone_edit(
        |observer, s, a, undo| {
            if s.is_empty() { observer.settle_or_leave_open(s, &[undo, a], a.1) } else { Ok(()) }
        },
    )
}
