//! A text whose menu and specification are one call of `splice`. Each mistake converges, so only `intent` finds it.
//!
//! A replica keeps its ops, and plays them in the order of their Lamport times. That gives the order of RGA.

use std::collections::BTreeMap;

use crdtcheck::{Choices, Model, OpId, Refused, Splice};

/// A splice, with its place given by the letters around it.
#[derive(Clone, PartialEq, Eq)]
pub struct Op {
    stamp: (u32, OpId),
    splice: Splice,
    after: Option<char>,
    removed: String,
}

impl std::fmt::Debug for Op {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.splice)
    }
}

/// The text, and what a version of it does wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SplicedText {
    /// Nothing.
    Right,
    /// An index counts the removed letters too.
    CountsRemoved,
    /// What is typed at the end goes in front of the last letter.
    MissesTheEnd,
    /// The letters of one insert all go to the same place, and so come out backwards.
    Backwards,
    /// An insert goes to its index, although earlier ops have shifted that.
    ByIndex,
    /// An insert after a letter that was removed at the same time goes to the start.
    LosesItsPlace,
}

impl SplicedText {
    /// Each letter, with whether it is still shown.
    fn letters(self, log: &BTreeMap<(u32, OpId), Op>) -> Vec<(char, bool)> {
        let mut letters: Vec<(char, bool)> = Vec::new();
        for op in log.values() {
            let place = match self {
                Self::ByIndex => {
                    let shown = (0..letters.len()).filter(|&place| letters[place].1);
                    shown.take(op.splice.at).last()
                }
                Self::LosesItsPlace => {
                    letters.iter().position(|&(letter, is_shown)| Some(letter) == op.after && is_shown)
                }
                _ => letters.iter().position(|&(letter, _)| Some(letter) == op.after),
            };
            let place = place.map_or(0, |left| left + 1);
            letters.iter_mut().for_each(|(letter, is_shown)| *is_shown &= !op.removed.contains(*letter));
            for (offset, letter) in op.splice.insert.chars().enumerate() {
                letters.insert(place + if self == Self::Backwards { 0 } else { offset }, (letter, true));
            }
        }
        letters
    }
}

impl Model for SplicedText {
    type State = BTreeMap<(u32, OpId), Op>;
    type Op = Op;
    type Value = String;

    fn initial(&self) -> Self::State {
        BTreeMap::new()
    }

    fn prepare(&self, log: &Self::State, id: OpId, choices: &mut Choices) -> Option<Op> {
        let shown = self.value(log);
        let splice = choices.splice(&shown);
        let left = splice.at.checked_sub(1);
        let after = match self {
            Self::CountsRemoved => left.map(|left| self.letters(log)[left].0),
            Self::MissesTheEnd if splice.at == shown.chars().count() => shown.chars().nth_back(1),
            _ => left.and_then(|left| shown.chars().nth(left)),
        };
        let removed = shown.chars().skip(splice.at).take(splice.remove).collect();
        let time = log.last_key_value().map_or(0, |((time, _), _)| time + 1);
        Some(Op { stamp: (time, id), splice, after, removed })
    }

    fn apply(&self, log: &mut Self::State, op: &Op) -> Result<(), Refused> {
        log.insert(op.stamp, op.clone());
        Ok(())
    }

    fn value(&self, log: &Self::State) -> String {
        self.letters(log).into_iter().filter_map(|(letter, is_shown)| is_shown.then_some(letter)).collect()
    }
}
