//! The paper's notation: states, named actions, "ok" and "=".

use crate::laws::pool::Reached;
use crate::laws::{Anomaly, Checked, Finding, Side, SideEnd, StateTrial, cite};
use crate::subject::{OpRef, Refused, StateRef, guarded};

/// A sequence of ops, with its name in the law.
pub(super) type Action<'a> = (&'static str, &'a [OpRef]);
/// Actions, one after another.
pub(super) type Word<'a> = &'a [Action<'a>];

/// The states and ops of one history.
pub(super) struct Pool {
    pub states: Vec<Reached>,
    pub ops: Vec<OpRef>,
}

impl Pool {
    pub fn of(trial: &mut StateTrial<'_>) -> Self {
        let mut states: Vec<Reached> = Vec::new();
        for reached in trial.reached() {
            // Only the latest are compared, which keeps a long history linear.
            if !states.iter().rev().take(16).any(|known| trial.machine.identical(known.state, reached.state)) {
                states.push(reached);
            }
        }
        Self { states, ops: trial.run.ops.iter().map(|op| op.handle).collect() }
    }

    pub fn op(&self, index: usize) -> &[OpRef] {
        &self.ops[index..=index]
    }

    pub fn action_count(&self) -> usize {
        (2 * self.ops.len()).saturating_sub(1)
    }

    /// Each op, then each two that were made in a row.
    pub fn action(&self, index: usize) -> &[OpRef] {
        index.checked_sub(self.ops.len()).map_or_else(|| self.op(index), |first| &self.ops[first..first + 2])
    }
}

type Applied = Result<StateRef, (OpRef, Refused)>;

impl StateTrial<'_> {
    fn apply_word(&mut self, s: &Reached, word: Word<'_>) -> Result<Applied, Box<Finding>> {
        let applied = guarded(|| {
            let state = self.machine.copy(s.state);
            for &op in word.iter().flat_map(|(_, ops)| *ops) {
                self.machine.apply(state, op).map_err(|refused| (op, refused))?;
            }
            Ok(state)
        });
        applied.map_err(|panic| self.finding(Anomaly::Panicked(panic), s, &[word]))
    }

    /// s·word, if it is ok.
    pub(super) fn after(&mut self, s: &Reached, word: Word<'_>) -> Result<Option<StateRef>, Box<Finding>> {
        Ok(self.apply_word(s, word)?.ok())
    }

    /// Demands that s·word is ok. `premise` is a word that is, to show beside it.
    pub(super) fn demand_ok(
        &mut self,
        s: &Reached,
        premise: Word<'_>,
        word: Word<'_>,
    ) -> Result<StateRef, Box<Finding>> {
        self.apply_word(s, word)?.map_err(|_| self.contrast(Anomaly::NotOk, s, premise, word))
    }

    /// Demands that s·left and s·right are ok and equal.
    pub(super) fn demand_equal(&mut self, s: &Reached, left: Word<'_>, right: Word<'_>) -> Checked {
        let (a, b) = (self.demand_ok(s, right, left)?, self.demand_ok(s, left, right)?);
        if self.machine.same(a, b) { Ok(()) } else { Err(self.contrast(Anomaly::Unequal, s, left, right)) }
    }

    /// The paper's left ≡ₛ right.
    pub(super) fn equivalent(&mut self, s: &Reached, left: Word<'_>, right: Word<'_>) -> Result<bool, Box<Finding>> {
        let Some(a) = self.after(s, left)? else { return Ok(false) };
        Ok(self.after(s, right)?.is_some_and(|b| self.machine.same(a, b)))
    }

    pub(super) fn finding(&mut self, anomaly: Anomaly, s: &Reached, words: &[Word<'_>]) -> Box<Finding> {
        let mut actions: Vec<Action<'_>> = words.concat();
        actions.sort_by_key(|(name, _)| *name);
        actions.dedup_by_key(|(name, _)| *name);
        let mut finding = Finding::at(anomaly, &[]);
        finding.given.push(self.given_state("s", s.state, Some(&s.ops)));
        finding.given.extend(actions.iter().map(|(name, ops)| self.given_action(name, ops)));
        finding
    }

    fn contrast(&mut self, anomaly: Anomaly, s: &Reached, left: Word<'_>, right: Word<'_>) -> Box<Finding> {
        let mut finding = self.finding(anomaly, s, &[left, right]);
        for word in [left, right] {
            let names: String = word.iter().map(|(name, _)| *name).collect();
            let title = if word.is_empty() { "s".to_owned() } else { format!("s·{names}") };
            let ops: Vec<OpRef> = word.iter().flat_map(|(_, ops)| *ops).copied().collect();
            match self.apply_word(s, word) {
                Ok(Ok(state)) => finding.sides.push(self.state_side(&title, &ops, state)),
                Ok(Err((op, refused))) => {
                    let op = cite(self.run, self.machine, &[op]).remove(0);
                    let end = SideEnd::Refuses { op, reason: refused.to_string() };
                    finding.sides.push(Side { title, ops: cite(self.run, self.machine, &ops), end });
                }
                Err(panicked) => return panicked,
            }
        }
        finding
    }
}
