//! The paper's notation for a model, whose states can be copied and compared.

use super::inverses::with_inverses;
use super::notation::{Applied, Difference, InverseCheck, Judged, Notation, Pool, Reached, Word, ops_of};
use crate::history::{OpSet, Run};
use crate::laws::{Anomaly, Checked, Depth, Given, SideEnd, StateTrial, Tally};
use crate::subject::{Machine, StateRef};

/// The most ops in a history whose every set and every case is looked at.
const SHORT: usize = 7;

impl Notation for StateTrial<'_> {
    type State = Reached;
    type End = StateRef;

    fn parts(&mut self) -> (&Run, &mut dyn Machine, &mut Tally) {
        (self.run, self.machine, self.tally)
    }

    fn pool(&mut self) -> Pool<Reached> {
        let mut states: Vec<Reached> = Vec::new();
        for reached in self.reached() {
            // Only the latest are compared, which keeps a long history linear.
            if !states.iter().rev().take(16).any(|known| self.machine.identical(known.state, reached.state)) {
                states.push(reached);
            }
        }
        let ops = Vec::from_iter(self.run.ops.iter().map(|op| op.handle));
        Pool { states, pairs: ops.len().saturating_sub(1), ops }
    }

    fn limits(&self) -> (u64, u64) {
        match self.depth {
            Depth::Sample => (32, 2_000),
            Depth::Thorough if self.run.ops.len() > SHORT => (10_000, 400_000),
            _ => (u64::MAX, u64::MAX),
        }
    }

    fn apply(&mut self, s: &Reached, word: Word<'_>) -> Applied<StateRef> {
        let state = self.machine.copy(s.state);
        ops_of(word).try_for_each(|op| self.machine.apply(state, op).map_err(|refused| (op, refused))).map(|()| state)
    }

    fn tell_apart(&mut self, _: &Reached, _: [Word<'_>; 2], [a, b]: [StateRef; 2]) -> Judged<Option<Difference>> {
        Ok((!self.machine.same(a, b)).then(|| (Anomaly::Unequal, Vec::new())))
    }

    fn each_inverse(&mut self, check: InverseCheck<Self>) -> Checked {
        with_inverses(self, check)
    }

    fn given(&mut self, s: &Reached) -> Given {
        self.given_state("s", s.state, Some(&s.ops))
    }

    fn side_end(&mut self, state: StateRef) -> SideEnd {
        let (text, value) = self.describe(state);
        SideEnd::State { text, value }
    }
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

    fn describe(&mut self, state: StateRef) -> (String, String) {
        let value = self.machine.read(state);
        (self.machine.state_text(state), self.machine.value_text(value))
    }

    pub fn given_state(&mut self, name: &'static str, state: StateRef, after: Option<&OpSet>) -> Given {
        let (text, value) = self.describe(state);
        Given::State { name, after: after.map(|ops| ops.iter().collect()), text, value }
    }

    pub fn states_read_alike(&mut self, a: StateRef, b: StateRef) -> bool {
        let (a, b) = (self.machine.read(a), self.machine.read(b));
        self.machine.equal_values(a, b)
    }
}
