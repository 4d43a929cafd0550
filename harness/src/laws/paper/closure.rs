//! Fact 1.

use super::notation::Reached;
use super::{CONTINUATION, Notation, Observer, PAPER, either};
use crate::laws::{Checked, Definition, StateTrial};
use crate::subject::{OpRef, StateRef};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "if a₁ does what b₁ does, and a₂ what b₂ does, then a₁a₂ does what b₁b₂ does (Fact 1)",
    check: Some(|trial| either(trial, check, observed)),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    let (pool, count) = (trial.pool(), trial.run.ops.len());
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
        trial.count_case()
    })
}

impl StateTrial<'_> {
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

fn observed(observer: &mut Observer<'_, '_>) -> Checked {
    let pool = observer.pool();
    observer.cases([pool.states.len(), pool.ops.len(), pool.ops.len()], |observer, [s, first, second]| {
        let (x, y) = (pool.ops[first], pool.ops[second]);
        if first < second { stays_equivalent(observer, &pool.states[s], &[x, y], &[y, x]) } else { Ok(()) }
    })?;
    observer.each_undone_edit(|observer, s, (_, a), (_, undo)| stays_equivalent(observer, s, &[a, undo].concat(), &[]))
}

/// The premise has been tried one op further than the conclusion is, so that no failure comes of looking deeper.
fn stays_equivalent(observer: &mut Observer<'_, '_>, s: &Vec<usize>, left: &[OpRef], right: &[OpRef]) -> Checked {
    let (a1, b1) = (("a₁", left), ("b₁", right));
    let others = observer.handles(&observer.next_ops(s, [&[a1], &[b1]], &[]));
    observer.depth = CONTINUATION;
    if others.is_empty() || !observer.equivalent(s, &[a1], &[b1])? {
        return Ok(());
    }
    observer.depth = CONTINUATION - 1;
    for other in others.chunks(1).take(3) {
        if observer.after(s, &[("a₂", other)])?.is_some() {
            observer.demand_equal(s, &[a1, ("a₂", other)], &[b1, ("b₂", other)])?;
            observer.demand_equal(s, &[("a₂", other), a1], &[("b₂", other), b1])?;
            observer.count_case()?;
        }
    }
    Ok(())
}
