//! The states of one history, for the laws that apply ops off the network.

use super::{Checked, Depth, Given, Side, SideEnd, StateTrial, cite};
use crate::history::OpSet;
use crate::subject::{OpRef, StateRef, mix};

/// The most ops in a history whose every set and every case is looked at.
const SHORT: usize = 7;

#[derive(Clone)]
pub(super) struct Reached {
    pub state: StateRef,
    pub ops: OpSet,
}

/// Each combination of indices below `sizes`, or `most` of them that depend on `salt`.
pub(super) fn combinations<const N: usize>(
    sizes: [usize; N],
    most: u64,
    salt: u64,
) -> impl Iterator<Item = [usize; N]> {
    let total = sizes.iter().fold(1_u64, |total, &size| total.saturating_mul(size as u64));
    (0..total.min(most)).map(move |turn| {
        let mut rest = if total <= most { turn } else { mix(salt ^ turn) % total };
        sizes.map(|size| {
            let index = rest % size as u64;
            rest /= size as u64;
            index as usize
        })
    })
}

impl StateTrial<'_> {
    /// The states that replicas reached, s₀ first. In a short history, also the state of every other
    /// set of ops that the network allows, so that it does not matter who happened to listen.
    pub fn reached(&mut self) -> Vec<Reached> {
        let (run, count) = (self.run, self.run.ops.len());
        let recorded = run.states.iter().zip(&run.sets);
        let recorded = recorded.filter_map(|(&state, ops)| Some(Reached { state: state?, ops: ops.clone() }));
        if count > SHORT {
            return recorded.skip(run.replicas().count() - 1).collect();
        }
        let mut by_set: Vec<Option<Reached>> = vec![recorded.clone().next()];
        for (op, record) in run.ops.iter().enumerate() {
            for without in 0..1 << op {
                let next = by_set[without].clone().filter(|from| run.first_needed(op, &from.ops).is_none());
                by_set.push(next.and_then(|Reached { state, mut ops }| {
                    ops.insert(op);
                    Some(Reached { state: self.machine.step(state, record.handle).ok()?, ops })
                }));
            }
        }
        let is_new = |reached: &Reached| {
            let known = &by_set[reached.ops.iter().map(|op| 1_usize << op).sum::<usize>()];
            known.as_ref().is_none_or(|known| !self.machine.identical(known.state, reached.state))
        };
        let others: Vec<Reached> = recorded.filter(is_new).collect();
        by_set.into_iter().flatten().chain(others).collect()
    }

    /// Calls `check` on each combination of indices below `sizes`, or on as many as the depth allows.
    pub fn cases<const N: usize>(
        &mut self,
        sizes: [usize; N],
        mut check: impl FnMut(&mut Self, [usize; N]) -> Checked,
    ) -> Checked {
        let (most, budget) = match self.depth {
            Depth::Sample => (32, 2_000),
            Depth::Thorough if self.run.ops.len() > SHORT => (10_000, 400_000),
            _ => (u64::MAX, u64::MAX),
        };
        let (salt, start) = (mix(self.run.events.len() as u64), self.machine.work());
        for indices in combinations(sizes, most, salt) {
            let mark = self.machine.mark();
            check(self, indices)?;
            self.machine.release(mark);
            if self.machine.work() - start > budget {
                break;
            }
        }
        Ok(())
    }

    fn describe(&mut self, state: StateRef) -> (String, String) {
        let value = self.machine.read(state);
        (self.machine.state_text(state), self.machine.value_text(value))
    }

    pub fn given_state(&mut self, name: &'static str, state: StateRef, after: Option<&OpSet>) -> Given {
        let (text, value) = self.describe(state);
        Given::State { name, after: after.map(|ops| ops.iter().collect()), text, value }
    }

    pub fn given_action(&self, name: &'static str, ops: &[OpRef]) -> Given {
        Given::Action { name, ops: cite(self.run, self.machine, ops) }
    }

    pub fn state_side(&mut self, title: &str, ops: &[OpRef], state: StateRef) -> Side {
        let (text, value) = self.describe(state);
        Side { title: title.to_owned(), ops: cite(self.run, self.machine, ops), end: SideEnd::State { text, value } }
    }

    pub fn states_read_alike(&mut self, a: StateRef, b: StateRef) -> bool {
        let (a, b) = (self.machine.read(a), self.machine.read(b));
        self.machine.equal_values(a, b)
    }
}
