//! The two axioms, and the negative states that follow from them.

use super::inverses::{Effort, SEARCH_REPEATS, Search};
use super::words::Pool;
use crate::laws::pool::Reached;
use crate::laws::{Anomaly, Checked, Finding, Trial};
use crate::subject::{Machine, OpRef, StateRef};

pub(in crate::laws) fn commutativity(trial: &mut Trial<'_>) -> Checked {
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

pub(in crate::laws) fn undoability(trial: &mut Trial<'_>) -> Checked {
    let pool = Pool::of(trial);
    trial.cases([pool.states.len(), pool.ops.len()], |trial, [s, number]| {
        let (s, op, a) = (&pool.states[s], pool.ops[number], ("a", pool.op(number)));
        let Some(after) = trial.after(s, &[a])? else { return Ok(()) };
        if let Some(undo) = trial.own_undo(number, after)
            && trial.equivalent(s, &[a, ("a⁻¹", &undo)], &[])?
        {
            trial.tally.cases += 1;
            return Ok(());
        }
        let mut proof = None;
        let search = trial.escalate(|trial, effort| {
            let search = if proof.is_some() { Search::Open } else { trial.way_back(s.state, op, after, effort) };
            if !matches!(search, Search::Found(_)) && proof.is_none() && trial.setup.axiom_one {
                proof = forgetting(trial, &pool, s, op, effort);
            }
            search
        });
        match (search, proof) {
            (Search::Found(_), _) => trial.tally.cases += 1,
            (_, Some(proof)) => return Err(proof),
            (Search::Closed(states), _) => {
                let mut finding = trial.finding(Anomaly::Unreachable { states }, s, &[&[a]]);
                finding.sides = vec![trial.state_side("s", &[], s.state), trial.state_side("s·a", &[op], after)];
                return Err(finding);
            }
            (Search::Open, _) => trial.leave_open(s, a.1),
        }
        Ok(())
    })
}

/// Looks for two states that read differently and that `op` takes to one. Were both axioms true, the
/// ops would form a group, and in a group every op can be cancelled.
fn forgetting(trial: &mut Trial<'_>, pool: &Pool, s: &Reached, op: OpRef, effort: Effort) -> Option<Box<Finding>> {
    let merges = |trial: &mut Trial<'_>, s: StateRef, t: StateRef| {
        let (sp, tp) = (trial.machine.step(s, op).ok()?, trial.machine.step(t, op).ok()?);
        (trial.machine.identical(sp, tp) && !trial.states_read_alike(s, t)).then_some((s, t, sp))
    };
    // The usual case is an op that changes nothing the next time, at once or when a limit is reached.
    let mut state = Some(s.state);
    let mut found = (0..if let Effort::Full = effort { SEARCH_REPEATS } else { 1 }).find_map(|_| {
        let from = state?;
        state = trial.machine.step(from, op).ok();
        merges(trial, from, state?)
    });
    found = found.or_else(|| pool.states.iter().take(32).find_map(|t| merges(trial, s.state, t.state)));
    let (first, second, merged) = found?;
    let mut finding = Finding::at(Anomaly::Forgets, &[]);
    finding.given = vec![
        trial.given_state("s", first, (first == s.state).then_some(&s.ops)),
        trial.given_state("t", second, None),
        trial.given_action("a", &[op]),
    ];
    finding.sides = vec![trial.state_side("s·a", &[op], merged), trial.state_side("t·a", &[op], merged)];
    Some(finding)
}

pub(in crate::laws) fn negative_states(trial: &mut Trial<'_>) -> Checked {
    let (run, pool) = (trial.run, Pool::of(trial));
    let start = &pool.states[0];
    trial.cases([pool.ops.len()], |trial, [number]| {
        let (op, a) = (pool.ops[number], ("a", pool.op(number)));
        let leads_to_start = |machine: &mut dyn Machine, state: StateRef| {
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

impl Trial<'_> {
    pub(super) fn leave_open(&mut self, s: &Reached, a: &[OpRef]) {
        if self.tally.open.is_none() {
            self.tally.open = Some(vec![self.given_state("s", s.state, None), self.given_action("a", a)]);
        }
    }
}
