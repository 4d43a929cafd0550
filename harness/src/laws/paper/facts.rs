//! The facts that the paper draws from its axioms. Each is checked on its own, not assumed.

use super::inverses::Search;
use super::words::{Action, Pool};
use crate::laws::pool::Reached;
use crate::laws::{Checked, Trial};
use crate::subject::{OpRef, StateRef};

pub(in crate::laws) fn closure(trial: &mut Trial<'_>) -> Checked {
    let (pool, count) = (Pool::of(trial), trial.run.ops.len());
    trial.cases([pool.states.len(), count, count, 4], |trial, [s, first, second, recipe]| {
        let (s, x, y) = (&pool.states[s], pool.ops[first], pool.ops[second]);
        // Chance finds almost no equivalent pairs, so they are built.
        let (left, right) = match recipe {
            0 if first < second => (vec![x, y], vec![y, x]),
            1 if first < second => (vec![x], vec![y]),
            2 => (vec![x, y], vec![x]),
            3 => {
                let Some(after) = trial.after(s, &[("a", &[y])])? else { return Ok(()) };
                let Some(undo) = trial.quick_inverse(s, second, after) else { return Ok(()) };
                ([&[y], &undo[..], &[x]].concat(), vec![x])
            }
            _ => return Ok(()),
        };
        if !trial.equivalent(s, &[("a₁", &left)], &[("b₁", &right)])? {
            return Ok(());
        }
        trial.demand_equal(s, &[("a₁", &left), ("a₂", &right)], &[("b₁", &right), ("b₂", &left)])?;
        let other = pool.op((first + second + recipe) % count);
        if trial.after(s, &[("a₂", other)])?.is_some() {
            trial.demand_equal(s, &[("a₁", &left), ("a₂", other)], &[("b₁", &right), ("b₂", other)])?;
            trial.demand_equal(s, &[("a₁", other), ("a₂", &left)], &[("b₁", other), ("b₂", &right)])?;
        }
        trial.tally.cases += 1;
        Ok(())
    })
}

pub(in crate::laws) fn do_twice(trial: &mut Trial<'_>) -> Checked {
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

pub(in crate::laws) fn double_undo(trial: &mut Trial<'_>) -> Checked {
    with_inverses(trial, |trial, s, a, undo| trial.demand_ok(s, &[a, undo], &[a, undo, undo]).map(drop))
}

pub(in crate::laws) fn undo_before_do(trial: &mut Trial<'_>) -> Checked {
    with_inverses(trial, |trial, s, a, undo| trial.demand_ok(s, &[a, undo], &[undo]).map(drop))
}

pub(in crate::laws) fn inverse(trial: &mut Trial<'_>) -> Checked {
    with_inverses(trial, |trial, s, a, undo| {
        trial.demand_equal(s, &[], &[a, undo])?;
        trial.demand_equal(s, &[], &[undo, a])
    })
}

pub(in crate::laws) fn later_now(trial: &mut Trial<'_>) -> Checked {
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

pub(in crate::laws) fn always_valid(trial: &mut Trial<'_>) -> Checked {
    let pool = Pool::of(trial);
    trial.cases([pool.states.len(), pool.action_count()], |trial, [s, a]| {
        trial.demand_ok(&pool.states[s], &[], &[("a", pool.action(a))])?;
        trial.tally.cases += 1;
        Ok(())
    })
}

/// Calls `check` with s, a and a⁻¹, which is the model's `undo`, or else what search finds.
fn with_inverses(
    trial: &mut Trial<'_>,
    check: fn(&mut Trial<'_>, &Reached, Action<'_>, Action<'_>) -> Checked,
) -> Checked {
    let (pool, edits) = (Pool::of(trial), trial.edits());
    trial.cases([pool.states.len(), edits.len()], |trial, [s, edit]| {
        let (s, edit) = (&pool.states[s], edits[edit]);
        let (op, a) = (pool.ops[edit], ("a", pool.op(edit)));
        let Some(after) = trial.after(s, &[a])? else { return Ok(()) };
        let undo = match trial.own_undo(edit, after) {
            Some(undo) => Search::Found(undo),
            None => trial.escalate(|trial, effort| trial.way_back(s.state, op, after, effort)),
        };
        if let Search::Found(undo) = undo {
            check(trial, s, a, ("a⁻¹", &undo))?;
            trial.tally.cases += u64::from(!undo.is_empty());
        } else {
            trial.leave_open(s, a.1);
        }
        Ok(())
    })
}

impl Trial<'_> {
    /// An inverse that is cheap to have: the model's own, an op of the history, or the op repeated.
    fn quick_inverse(&mut self, s: &Reached, op: usize, after: StateRef) -> Option<Vec<OpRef>> {
        let (run, handle) = (self.run, self.run.ops[op].handle);
        self.own_undo(op, after).or_else(|| {
            let machine = &mut *self.machine;
            let mut cancels = |other: &OpRef| machine.step(after, *other).is_ok_and(|back| machine.same(back, s.state));
            if let Some(other) = run.ops.iter().take(8).map(|op| op.handle).find(&mut cancels) {
                return Some(vec![other]);
            }
            let state = machine.copy(after);
            let repeats = (1..16).find(|_| machine.apply(state, handle).is_ok() && machine.same(state, s.state))?;
            Some(vec![handle; repeats])
        })
    }
}
