//! Applies words to a model, and traces any sign that it is no group back to an axiom.

use std::collections::HashSet;

use super::word::{from_counts, from_letters, letters};
use super::{Fault, Place};
use crate::subject::FiniteOps;

pub(super) type Found<T> = Result<T, Box<Fault>>;

/// How many states are searched for the cause of a refusal in the initial one.
const REFUSAL_STATES: usize = 2000;

pub(super) struct Probe<'a, M: FiniteOps> {
    pub model: &'a M,
    pub ops: Vec<M::Op>,
}

impl<M: FiniteOps> Probe<'_, M> {
    fn next(&self, state: &M::State, op: usize) -> Option<M::State> {
        let mut next = state.clone();
        self.model.apply(&mut next, &self.ops[op]).ok().map(|()| next)
    }

    fn place(&self, path: &[usize], state: &M::State) -> Place {
        Place { word: from_letters(path), text: format!("{state:?}") }
    }

    /// Applies `op` to `state`, which `path` leads to. Every op applies in the initial state, so a
    /// refusal means that some earlier op took that away, against Axiom 1.
    #[inline]
    pub fn advance(&self, state: &mut M::State, op: usize, path: impl FnOnce() -> Vec<usize>) -> Found<()> {
        self.model.apply(state, &self.ops[op]).map_err(|_| {
            let (path, mut state) = (path(), self.model.initial());
            for (length, &other) in path.iter().enumerate() {
                if let Err(fault) = self.commute(&path[..length], &state, other, op) {
                    return fault;
                }
                let _ = self.model.apply(&mut state, &self.ops[other]);
            }
            self.unsound(&path, &path)
        })
    }

    pub fn reach(&self, path: &[usize]) -> Found<M::State> {
        let mut state = self.model.initial();
        path.iter()
            .enumerate()
            .try_for_each(|(length, &op)| self.advance(&mut state, op, || path[..length].to_vec()))?;
        Ok(state)
    }

    fn key(&self, path: &[usize]) -> Found<M::Key> {
        Ok(self.model.key(&self.reach(path)?))
    }

    fn unsound(&self, a: &[usize], b: &[usize]) -> Box<Fault> {
        let place = |path: &[usize]| {
            let mut state = self.model.initial();
            path.iter().for_each(|&op| drop(self.model.apply(&mut state, &self.ops[op])));
            self.place(path, &state)
        };
        Box::new(Fault::KeyIsUnsound { s: place(a), t: place(b) })
    }

    /// Axiom 1, for two ops in the state that `path` leads to.
    pub fn commute(&self, path: &[usize], state: &M::State, a: usize, b: usize) -> Found<()> {
        let (Some(after_a), Some(after_b)) = (self.next(state, a), self.next(state, b)) else { return Ok(()) };
        let ends = [self.next(&after_a, b), self.next(&after_b, a)];
        if matches!(&ends, [Some(ab), Some(ba)] if self.model.key(ab) == self.model.key(ba)) {
            return Ok(());
        }
        Err(Box::new(Fault::Order {
            s: self.place(path, state),
            a,
            b,
            ends: ends.map(|end| end.map(|end| format!("{end:?}"))),
        }))
    }

    pub fn all_commute(&self, path: &[usize], state: &M::State) -> Found<()> {
        (0..self.ops.len()).try_for_each(|b| (0..=b).try_for_each(|a| self.commute(path, state, a, b)))
    }

    /// In a group every op applies in every state, the initial one included.
    pub fn check_start(&self) -> Found<()> {
        let start = self.model.initial();
        let Some(op) = (0..self.ops.len()).find(|&op| self.next(&start, op).is_none()) else {
            return self.all_commute(&[], &start);
        };
        let (mut known, mut enabled) = (HashSet::from([self.model.key(&start)]), None);
        let mut queue = std::collections::VecDeque::from([(Vec::new(), start)]);
        while let Some((path, state)) = queue.pop_front() {
            self.all_commute(&path, &state)?;
            for (enabler, next) in
                (0..self.ops.len()).filter_map(|enabler| Some((enabler, self.next(&state, enabler)?)))
            {
                if enabled.is_none() && self.next(&next, op).is_some() {
                    enabled = Some(Fault::Enables { s: self.place(&path, &state), enabler, op });
                }
                if known.len() * self.ops.len() < 8 * REFUSAL_STATES
                    && known.len() < REFUSAL_STATES
                    && known.insert(self.model.key(&next))
                {
                    queue.push_back(([&path[..], &[enabler]].concat(), next));
                }
            }
        }
        Err(Box::new(enabled.unwrap_or(Fault::NeverApplies { op })))
    }

    /// Checks that `path` leads where its ops do in sorted order. If not, one swap of neighbours on
    /// the way from one order to the other changes the end, and bisection finds it.
    pub fn check_order(&self, path: &[usize]) -> Found<()> {
        let sorted_up_to = |length: usize| {
            let mut word = path.to_vec();
            word[..length].sort_unstable();
            word
        };
        let Some(length) = self.first_change(path.len(), sorted_up_to)? else { return Ok(()) };
        let (word, last) = (sorted_up_to(length - 1), length - 1);
        let moved_back = |places: usize| {
            let mut word = word.clone();
            word[last - places..=last].rotate_right(1);
            word
        };
        let distance = word[..last].iter().filter(|&&op| op > word[last]).count();
        let places = self.first_change(distance, moved_back)?.ok_or_else(|| self.unsound(path, &word))?;
        let (before, at) = (moved_back(places - 1), last - places);
        self.commute(&before[..at], &self.reach(&before[..at])?, before[at], before[at + 1])?;
        let pair = [&before[..at], &[before[at + 1], before[at]]].concat();
        Err(self.unsound(&before[..at + 2], &pair))
    }

    /// Some `i` at which the end of `word(i)` differs from that of `word(i - 1)`, if the last differs from the first.
    fn first_change(&self, last: usize, word: impl Fn(usize) -> Vec<usize>) -> Found<Option<usize>> {
        let (first, mut like, mut unlike) = (self.key(&word(0))?, 0, last);
        if self.key(&word(last))? == first {
            return Ok(None);
        }
        while unlike - like > 1 {
            let middle = like.midpoint(unlike);
            *(if self.key(&word(middle))? == first { &mut like } else { &mut unlike }) = middle;
        }
        Ok(Some(unlike))
    }

    /// Two paths end in one state, and `relation` is how they differ. In a group the ops that they
    /// share cancel. If they do not, one of them takes two states to one.
    pub fn check_cancels(&self, a: &[usize], b: &[usize], relation: &[i64]) -> Found<()> {
        let [left, right] = sides(relation);
        if self.key(&left)? == self.key(&right)? {
            return Ok(());
        }
        let mut spare = relation.to_vec();
        let is_shared = |&op: &usize| {
            spare[op] -= 1;
            spare[op] < 0
        };
        let shared: Vec<usize> = a.iter().copied().filter(is_shared).collect();
        let extended = |side: &[usize], length: usize| [side, &shared[..length]].concat();
        [a, b, &extended(&left, shared.len()), &extended(&right, shared.len())]
            .iter()
            .try_for_each(|path| self.check_order(path))?;
        let (mut apart, mut merged) = (0, shared.len());
        while merged - apart > 1 {
            let middle = apart.midpoint(merged);
            *(if self.key(&extended(&left, middle))? == self.key(&extended(&right, middle))? {
                &mut merged
            } else {
                &mut apart
            }) = middle;
        }
        let (s, t, &op) =
            (extended(&left, apart), extended(&right, apart), shared.get(apart).ok_or_else(|| self.unsound(a, b))?);
        let (at_s, at_t, after) = (self.reach(&s)?, self.reach(&t)?, self.reach(&extended(&left, merged))?);
        // The argument against Axiom 2 needs Axiom 1, which is likeliest to fail just here.
        self.all_commute(&s, &at_s)?;
        self.all_commute(&t, &at_t)?;
        Err(Box::new(Fault::Forgets {
            s: self.place(&s, &at_s),
            t: self.place(&t, &at_t),
            op,
            merged: format!("{after:?}"),
        }))
    }

    /// Checks that a relation of the initial state holds after `path` too.
    pub fn check_relation(&self, path: &[usize], relation: &[i64]) -> Found<()> {
        let sides = sides(relation);
        let [left, right] = sides.each_ref().map(|side| [path, side].concat());
        if self.key(&left)? == self.key(&right)? {
            return Ok(());
        }
        let early = sides.each_ref().map(|side| [side, path].concat());
        [&left, &right, &early[0], &early[1]].iter().try_for_each(|path| self.check_order(path))?;
        Err(self.unsound(&sides[0], &sides[1]))
    }
}

/// The ops that a relation has on each side.
fn sides(relation: &[i64]) -> [Vec<usize>; 2] {
    [1, -1].map(|sign| letters(&from_counts(relation.iter().map(|count| count * sign))).collect())
}
