//! Counts tokens in a value, as that prints.

use rustc_hash::FxHashMap;

use crate::history::Run;
use crate::subject::{Machine, ValueRef};

/// How often a value shows each token of a run, in the order in which they were taken.
pub(super) type Counts = Vec<u16>;

pub(super) struct Counter(FxHashMap<char, usize>);

/// Each token of a run, beside the edit that took it.
pub(super) fn tokens_of(run: &Run) -> impl Iterator<Item = (char, usize)> + '_ {
    run.ops.iter().enumerate().flat_map(|(op, made)| made.tokens.letters().map(move |letter| (letter, op)))
}

impl Counter {
    pub fn new(letters: impl Iterator<Item = char>) -> Self {
        Self(letters.zip(0..).collect())
    }

    pub fn counts(&self, machine: &dyn Machine, value: ValueRef) -> Counts {
        let (text, mut counts) = (machine.value_text(value), vec![0u16; self.0.len()]);
        for &place in text.chars().filter(|letter| !letter.is_ascii()).filter_map(|letter| self.0.get(&letter)) {
            counts[place] = counts[place].saturating_add(1);
        }
        counts
    }
}

/// The tokens that are shown less often afterwards.
pub(super) fn lowered<'a>(before: &'a [u16], after: &'a [u16]) -> impl Iterator<Item = usize> + 'a {
    before.iter().zip(after).enumerate().filter(|(_, (before, after))| after < before).map(|(token, _)| token)
}
