//! The paper's notation: states, named actions, "ok" and "=". A law is written once in it, for models and for
//! replicas that can only be observed.

use crate::history::{OpSet, Run};
use crate::laws::{Anomaly, Checked, Finding, Given, Side, SideEnd, Tally, cite};
use crate::subject::{Machine, OpRef, Refused, StateRef, guarded, mix};

/// A sequence of ops, with its name in the law.
pub(super) type Action<'a> = (&'static str, &'a [OpRef]);
/// Actions, one after another.
pub(super) type Word<'a> = &'a [Action<'a>];

/// An error is a panic of the subject, or a demand that is not met.
pub(super) type Judged<T> = Result<T, Box<Finding>>;
pub(super) type Applied<End> = Result<End, (OpRef, Refused)>;
/// Why two ends differ, and after which further ops.
pub(super) type Difference = (Anomaly, Vec<OpRef>);
/// Judges s, a and a⁻¹.
pub(super) type InverseCheck<N> = fn(&mut N, &<N as Notation>::State, Action<'_>, Action<'_>) -> Checked;

pub(super) fn ops_of(word: Word<'_>) -> impl Iterator<Item = OpRef> {
    word.iter().flat_map(|(_, ops)| *ops).copied()
}

/// A state of a model, and the ops that lead to it.
#[derive(Clone)]
pub(in crate::laws) struct Reached {
    pub state: StateRef,
    pub ops: OpSet,
}

/// The states and ops of one history. Its actions are each op, and then `pairs` of ops that were made in a row.
pub(in crate::laws) struct Pool<State> {
    pub states: Vec<State>,
    pub ops: Vec<OpRef>,
    pub pairs: usize,
}

impl<State> Pool<State> {
    pub fn op(&self, index: usize) -> &[OpRef] {
        &self.ops[index..=index]
    }

    pub fn action_count(&self) -> usize {
        self.ops.len() + self.pairs
    }

    pub fn action(&self, index: usize) -> &[OpRef] {
        index.checked_sub(self.ops.len()).map_or_else(|| self.op(index), |first| &self.ops[first..first + 2])
    }
}

pub(in crate::laws) trait Notation: Sized {
    type State;
    /// What is known of s·word.
    type End: Copy;

    fn parts(&mut self) -> (&Run, &mut dyn Machine, &mut Tally);
    fn pool(&mut self) -> Pool<Self::State>;
    /// The most cases of one history, and the most calls of the subject for them.
    fn limits(&self) -> (u64, u64);
    fn apply(&mut self, s: &Self::State, word: Word<'_>) -> Applied<Self::End>;
    fn tell_apart(&mut self, s: &Self::State, words: [Word<'_>; 2], ends: [Self::End; 2])
    -> Judged<Option<Difference>>;
    fn each_inverse(&mut self, check: InverseCheck<Self>) -> Checked;
    fn given(&mut self, s: &Self::State) -> Given;
    fn side_end(&mut self, end: Self::End) -> SideEnd;

    /// Calls `check` on each combination of indices below `sizes`, or on as many as the limits allow.
    fn cases<const N: usize>(
        &mut self,
        sizes: [usize; N],
        mut check: impl FnMut(&mut Self, [usize; N]) -> Checked,
    ) -> Checked {
        let (most, budget) = self.limits();
        let (salt, start) = (mix(self.parts().0.events.len() as u64), self.parts().1.work());
        let total = sizes.iter().fold(1_u64, |total, &size| total.saturating_mul(size as u64));
        for turn in 0..total.min(most) {
            let mut rest = if total <= most { turn } else { mix(salt ^ turn) % total };
            let indices = sizes.map(|size| {
                let index = rest % size as u64;
                rest /= size as u64;
                index as usize
            });
            let mark = self.parts().1.mark();
            check(self, indices)?;
            self.parts().1.release(mark);
            if self.parts().1.work() - start > budget {
                break;
            }
        }
        Ok(())
    }

    fn count_case(&mut self) -> Checked {
        self.parts().2.cases += 1;
        Ok(())
    }

    fn apply_guarded(&mut self, s: &Self::State, word: Word<'_>) -> Judged<Applied<Self::End>> {
        guarded(|| self.apply(s, word)).map_err(|panic| self.finding(Anomaly::Panicked(panic), s, &[word]))
    }

    /// s·word, if it is ok.
    fn after(&mut self, s: &Self::State, word: Word<'_>) -> Judged<Option<Self::End>> {
        Ok(self.apply_guarded(s, word)?.ok())
    }

    /// Demands that s·word is ok. `premise` is a word that is, to show beside it.
    fn demand_ok(&mut self, s: &Self::State, premise: Word<'_>, word: Word<'_>) -> Judged<Self::End> {
        self.apply_guarded(s, word)?.map_err(|_| self.contrast(Anomaly::NotOk, s, [premise, word]))
    }

    /// A case of a law which says that s·word is ok if s·premise is.
    fn demand_ok_if(&mut self, s: &Self::State, premise: Word<'_>, word: Word<'_>) -> Checked {
        self.after(s, premise)?.map_or(Ok(()), |_| self.demand_ok(s, premise, word).and_then(|_| self.count_case()))
    }

    /// Demands that s·left and s·right are ok and equal.
    fn demand_equal(&mut self, s: &Self::State, left: Word<'_>, right: Word<'_>) -> Checked {
        let ends = [self.demand_ok(s, right, left)?, self.demand_ok(s, left, right)?];
        let Some((anomaly, continuation)) = self.tell_apart(s, [left, right], ends)? else { return Ok(()) };
        let more = Vec::from_iter((!continuation.is_empty()).then_some(("c", &continuation[..])));
        Err(self.contrast(anomaly, s, [&[left, &more].concat(), &[right, &more].concat()]))
    }

    /// The paper's left ≡ₛ right.
    fn equivalent(&mut self, s: &Self::State, left: Word<'_>, right: Word<'_>) -> Judged<bool> {
        let Some(one) = self.after(s, left)? else { return Ok(false) };
        let Some(other) = self.after(s, right)? else { return Ok(false) };
        Ok(self.tell_apart(s, [left, right], [one, other])?.is_none())
    }

    fn given_action(&mut self, name: &'static str, ops: &[OpRef]) -> Given {
        let (run, machine, _) = self.parts();
        Given::Action { name, ops: cite(run, machine, ops) }
    }

    fn finding(&mut self, anomaly: Anomaly, s: &Self::State, words: &[Word<'_>]) -> Box<Finding> {
        let mut actions: Vec<Action<'_>> = words.concat();
        actions.sort_by_key(|(name, _)| *name);
        actions.dedup_by_key(|(name, _)| *name);
        let mut finding = Finding::at(anomaly, &[]);
        finding.given.push(self.given(s));
        finding.given.extend(actions.iter().map(|(name, ops)| self.given_action(name, ops)));
        finding
    }

    fn side(&mut self, title: &str, ops: &[OpRef], end: Applied<Self::End>) -> Side {
        let end = end.map(|end| self.side_end(end));
        let (run, machine, _) = self.parts();
        let refusal = |(op, refused): (OpRef, Refused)| SideEnd::Refuses {
            op: cite(run, machine, &[op]).remove(0),
            reason: refused.to_string(),
        };
        Side { title: title.to_owned(), ops: cite(run, machine, ops), end: end.unwrap_or_else(refusal) }
    }

    fn contrast(&mut self, anomaly: Anomaly, s: &Self::State, words: [Word<'_>; 2]) -> Box<Finding> {
        let mut finding = self.finding(anomaly, s, &words);
        for word in words {
            let names: String = word.iter().map(|(name, _)| *name).collect();
            let title = if word.is_empty() { "s".to_owned() } else { format!("s·{names}") };
            match self.apply_guarded(s, word) {
                Ok(end) => finding.sides.push(self.side(&title, &Vec::from_iter(ops_of(word)), end)),
                Err(panicked) => return panicked,
            }
        }
        finding
    }
}
