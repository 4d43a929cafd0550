//! Characters that occur nowhere else in a history.
//!
//! Each replica has an alphabet of its own and takes its tokens in order. So a token depends only on what that replica
//! has done, and histories that differ in the order of concurrent steps have the same tokens.

use std::ops::{Range, RangeInclusive};

use super::ReplicaId;

/// Where the first few tokens of the first few replicas begin: circled letters and digits, which are easy to tell apart.
const CIRCLED: [char; 5] = ['Ⓐ', 'Ⓙ', 'Ⓢ', '①', '⑪'];
const CIRCLED_EACH: u32 = 8;
/// The first replicas share rare ideographs and syllables in turn, and the rest the common ideographs.
const FIRST_REPLICAS: u32 = 8;
const LATER_REPLICAS: u32 = 56;
const RARE: &[RangeInclusive<u32>] = &[0x3400..=0x4DB5, 0xA000..=0xA48C, 0xAC00..=0xD7A3];
const COMMON: &[RangeInclusive<u32>] = &[0x4E00..=0x9FA5];

/// The characters that `replica` shares, how many replicas share them, and its turn among those.
fn share_of(replica: ReplicaId) -> (&'static [RangeInclusive<u32>], u32, u32) {
    match replica.checked_sub(FIRST_REPLICAS) {
        None => (RARE, FIRST_REPLICAS, replica),
        Some(turn) => (COMMON, LATER_REPLICAS, turn % LATER_REPLICAS),
    }
}

fn size(block: &RangeInclusive<u32>) -> u32 {
    block.end() - block.start() + 1
}

fn alphabet_size(replica: ReplicaId) -> u32 {
    let (blocks, sharers, _) = share_of(replica);
    blocks.iter().map(size).sum::<u32>() / sharers
}

/// The most tokens that one edit may take. A replica that has fewer left makes no more edits.
pub(crate) const MOST_IN_AN_EDIT: u32 = 256;

/// Whether a replica that has taken so many tokens has enough for another edit.
#[inline]
pub(crate) fn has_enough_left(replica: ReplicaId, taken: u32) -> bool {
    taken == 0 || taken + MOST_IN_AN_EDIT <= alphabet_size(replica)
}

/// The token of this number. Only outside a history can the number be so high that the alphabet begins again.
fn token(replica: ReplicaId, number: u32) -> char {
    let number = number % alphabet_size(replica);
    let (blocks, sharers, turn) = share_of(replica);
    let code = match CIRCLED.get(replica as usize) {
        Some(&first) if number < CIRCLED_EACH => Some(first as u32 + number),
        _ => blocks.iter().cloned().flatten().nth((number * sharers + turn) as usize),
    };
    code.and_then(char::from_u32).expect("the blocks hold only characters, and enough of them")
}

/// All of a replica's tokens, in the order in which it takes them.
pub fn alphabet(replica: ReplicaId) -> String {
    (0..alphabet_size(replica)).map(|number| token(replica, number)).collect()
}

/// What one edit has said of its content.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tokens {
    pub replica: ReplicaId,
    /// How many the replica had taken before.
    pub first: u32,
    pub taken: u16,
    pub discards: bool,
    /// An adapter has seen it remove something, which need not be a token.
    pub removes: bool,
}

impl Tokens {
    /// For the next edit of a replica that has taken `first` tokens.
    #[inline]
    pub fn after(replica: ReplicaId, first: u32) -> Self {
        Self { replica, first, ..Self::default() }
    }

    #[inline]
    pub fn numbers(self) -> Range<u32> {
        self.first..self.first + u32::from(self.taken)
    }

    pub fn letters(self) -> impl Iterator<Item = char> {
        self.numbers().map(move |number| token(self.replica, number))
    }

    /// The last that the replica has taken.
    pub(super) fn latest(self) -> Option<char> {
        self.numbers().end.checked_sub(1).map(|number| token(self.replica, number))
    }

    pub(super) fn take(&mut self) -> char {
        let number = self.numbers().end;
        self.taken = self.taken.saturating_add(1);
        token(self.replica, number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_are_alike_and_each_is_one_utf_16_unit_that_prints_as_it_is() {
        let all: Vec<char> = (0..64).flat_map(|replica| Vec::from_iter(alphabet(replica).chars())).collect();
        assert_eq!(std::collections::HashSet::<&char>::from_iter(&all).len(), all.len());
        assert!(all.iter().all(|token| token.len_utf16() == 1 && format!("{token:?}") == format!("'{token}'")));
        assert!((0..64).all(|replica| has_enough_left(replica, 100) && !has_enough_left(replica, 2_200)));
    }
}
