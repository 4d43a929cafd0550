//! A set of op numbers that allocates nothing for the first 64.

#[derive(Debug, Default)]
pub(crate) struct OpSet {
    low: u64,
    high: Vec<u64>,
}

impl Clone for OpSet {
    #[inline]
    fn clone(&self) -> Self {
        Self { low: self.low, high: if self.high.is_empty() { Vec::new() } else { self.high.clone() } }
    }
}

impl OpSet {
    /// The members below 64, as bits.
    pub fn bits(&self) -> u64 {
        self.low
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        if index == 0 { self.low } else { self.high.get(index - 1).copied().unwrap_or(0) }
    }

    #[inline]
    pub fn contains(&self, op: usize) -> bool {
        if op < 64 { self.low >> op & 1 == 1 } else { self.word(op / 64) >> (op % 64) & 1 == 1 }
    }

    #[inline]
    pub fn insert(&mut self, op: usize) {
        if op < 64 {
            self.low |= 1 << op;
        } else {
            self.insert_high(op);
        }
    }

    #[cold]
    fn insert_high(&mut self, op: usize) {
        if self.high.len() < op / 64 {
            self.high.resize(op / 64, 0);
        }
        self.high[op / 64 - 1] |= 1 << (op % 64);
    }

    pub fn add_all(&mut self, other: &Self) {
        self.low |= other.low;
        if self.high.len() < other.high.len() {
            self.high.resize(other.high.len(), 0);
        }
        self.high.iter_mut().zip(&other.high).for_each(|(mine, theirs)| *mine |= theirs);
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let high = self.high.iter().zip(&other.high).map(|(mine, theirs)| mine & theirs).collect();
        Self { low: self.low & other.low, high }
    }

    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.iter().all(|&word| word == 0)
    }

    /// The lowest member that `other` lacks.
    #[inline]
    pub fn first_outside(&self, other: &Self) -> Option<usize> {
        let (mut index, mut rest) = (0, self.low & !other.low);
        while rest == 0 && index < self.high.len() {
            index += 1;
            rest = self.high[index - 1] & !other.word(index);
        }
        (rest != 0).then(|| index * 64 + rest.trailing_zeros() as usize)
    }

    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        self.low & !other.low == 0 && (self.high.is_empty() || self.first_outside(other).is_none())
    }

    /// Pushes the numbers below `end` that this set lacks, and that `among` has if it is given.
    #[inline]
    pub fn push_missing(&self, end: usize, among: Option<&Self>, missing: &mut Vec<usize>) {
        for index in 0..end.div_ceil(64) {
            let in_range = if end / 64 == index { (1 << (end % 64)) - 1 } else { u64::MAX };
            let mut word = !self.word(index) & in_range & among.map_or(u64::MAX, |among| among.word(index));
            while word != 0 {
                missing.push(index * 64 + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    /// The lowest number that it lacks.
    #[inline]
    pub fn first_missing(&self) -> usize {
        let index = (0..=self.high.len()).find(|&index| self.word(index) != u64::MAX).unwrap_or(self.high.len() + 1);
        index * 64 + self.word(index).trailing_ones() as usize
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        (0..=self.high.len()).flat_map(move |index| {
            let words = std::iter::successors(Some(self.word(index)), |word| Some(word & word.wrapping_sub(1)));
            words.take_while(|&word| word != 0).map(move |word| index * 64 + word.trailing_zeros() as usize)
        })
    }
}

impl Extend<usize> for OpSet {
    fn extend<I: IntoIterator<Item = usize>>(&mut self, ops: I) {
        ops.into_iter().for_each(|op| self.insert(op));
    }
}

impl FromIterator<usize> for OpSet {
    fn from_iter<I: IntoIterator<Item = usize>>(ops: I) -> Self {
        let mut set = Self::default();
        set.extend(ops);
        set
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::OpSet;
    use crate::subject::{Decisions, Rng};

    #[test]
    fn agrees_with_a_plain_set() {
        let mut rng = Rng::new(1);
        for _ in 0..500 {
            let mut random = || -> BTreeSet<usize> {
                let bound = 1 + rng.below(200);
                (0..rng.below(300)).map(|_| rng.below(bound)).collect()
            };
            let (a, b) = (random(), random());
            let (mut ours, other): (OpSet, OpSet) = (a.iter().copied().collect(), b.iter().copied().collect());
            assert_eq!(ours.first_outside(&other), a.difference(&b).next().copied());
            assert!((0..260).all(|op| ours.contains(op) == a.contains(&op)));
            assert_eq!(Some(ours.first_missing()), (0..).find(|op| !a.contains(op)));
            let (mut missing, end) = (Vec::new(), rng.below(260));
            ours.push_missing(end, Some(&other), &mut missing);
            assert!(missing.iter().eq(b.difference(&a).filter(|&&op| op < end)));
            assert!(ours.intersection(&other).iter().eq(a.intersection(&b).copied()));
            assert_eq!(ours.intersection(&other).is_empty(), a.is_disjoint(&b));
            ours.add_all(&other);
            assert!(ours.iter().eq(a.union(&b).copied()));
        }
    }
}
