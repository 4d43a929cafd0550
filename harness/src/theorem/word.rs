//! Sequences of primitive ops.

/// Runs of one op: its index in `FiniteOps::operations`, and how many times it is applied.
pub(crate) type Word = Vec<(usize, u64)>;

pub(super) fn letters(word: &[(usize, u64)]) -> impl Iterator<Item = usize> + '_ {
    word.iter().flat_map(|&(op, times)| (0..times).map(move |_| op))
}

pub(super) fn from_letters(letters: &[usize]) -> Word {
    letters.chunk_by(usize::eq).map(|run| (run[0], run.len() as u64)).collect()
}

pub(super) fn length(word: &[(usize, u64)]) -> u64 {
    word.iter().fold(0, |length, &(_, times)| length.saturating_add(times))
}

/// The ops with a positive count, in order.
pub(super) fn from_counts(counts: impl IntoIterator<Item = i64>) -> Word {
    counts
        .into_iter()
        .enumerate()
        .filter(|&(_, count)| count > 0)
        .map(|(op, count)| (op, count.unsigned_abs()))
        .collect()
}

/// Many words that share their beginnings. Node 0 is the empty word.
pub(super) struct Trails(Vec<(usize, usize, u64)>);

impl Trails {
    pub fn new() -> Self {
        Self(vec![(0, 0, 0)])
    }

    pub fn extend(&mut self, node: usize, op: usize, times: u64) -> usize {
        let (parent, last, count) = self.0[node];
        self.0.push(if node > 0 && last == op { (parent, op, count + times) } else { (node, op, times) });
        self.0.len() - 1
    }

    pub fn word(&self, node: usize) -> Word {
        let nodes = std::iter::successors(Some(node), |&node| Some(self.0[node].0)).take_while(|&node| node > 0);
        let mut word: Word = nodes.map(|node| (self.0[node].1, self.0[node].2)).collect();
        word.reverse();
        word
    }

    /// How many more times each of `ops` ops comes in `a` than in `b`.
    pub fn difference(&self, mut a: usize, mut b: usize, ops: usize) -> Vec<i64> {
        let mut counts = vec![0; ops];
        while a != b {
            let (later, sign) = if a > b { (&mut a, 1) } else { (&mut b, -1) };
            let (parent, op, times) = self.0[*later];
            counts[op] += sign * times.cast_signed();
            *later = parent;
        }
        counts
    }
}
