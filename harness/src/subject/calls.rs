//! The calls that made each live replica what it is. To make them again stands in for a copy.

use std::ops::Range;

use smallvec::SmallVec;

use super::{OpRef, ReplicaId, clock};

#[derive(Clone, Debug)]
pub(super) enum Call {
    Spawn(ReplicaId),
    /// The draws, as a stretch of [`Calls::numbers`].
    Edit(Range<usize>),
    Undo(OpRef),
    Apply(OpRef),
    /// The ops, as a stretch of [`Calls::numbers`].
    Batch(Range<usize>),
    Reload,
    Redo(OpRef),
    /// The stable ops, as a stretch of [`Calls::numbers`].
    Compact(Range<usize>),
    /// From the replica whose last call was this one.
    Join(ReplicaId, usize),
    Replies,
    /// Of the replica whose last call was this one.
    Merge(usize),
}

impl Call {
    /// The last call of the other replica that this one looks at.
    pub fn peer(&self) -> Option<usize> {
        match self {
            Self::Merge(peer) | Self::Join(_, peer) => Some(*peer),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(super) struct Logged {
    pub call: Call,
    /// The call before it on the same replica.
    pub previous: Option<usize>,
    /// What the replica's clock read.
    pub time: u64,
    numbers_end: usize,
}

#[derive(Debug, Default)]
pub(super) struct Calls {
    pub logged: Vec<Logged>,
    pub numbers: Vec<usize>,
}

impl Calls {
    pub fn len(&self) -> usize {
        self.logged.len()
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        if length < self.logged.len() {
            self.logged.truncate(length);
            self.numbers.truncate(self.logged.last().map_or(0, |last| last.numbers_end));
        }
    }

    pub fn keep_numbers(&mut self, numbers: impl Iterator<Item = usize>) -> Range<usize> {
        let start = self.numbers.len();
        self.numbers.extend(numbers);
        start..self.numbers.len()
    }

    #[inline]
    pub fn push(&mut self, previous: Option<usize>, call: Call) -> usize {
        self.logged.push(Logged { call, previous, time: clock::time(), numbers_end: self.numbers.len() });
        self.logged.len() - 1
    }

    /// The id of the replica whose last call was `last`, and all its calls, latest first. `None`: one looked at a peer.
    #[inline]
    pub fn own_calls(&self, last: usize) -> Option<(ReplicaId, SmallVec<[usize; 16]>)> {
        let (mut found, mut number) = (SmallVec::new(), last);
        loop {
            found.push(number);
            match self.logged[number] {
                Logged { call: Call::Spawn(id), .. } => return Some((id, found)),
                Logged { call: Call::Merge(_), .. } => return None,
                Logged { previous, .. } => number = previous?,
            }
        }
    }

    /// Every call that led up to `last`, on any replica, latest first.
    pub fn leading_to(&self, last: usize) -> SmallVec<[usize; 16]> {
        let mut found = SmallVec::new();
        let mut wanted: SmallVec<[usize; 4]> = smallvec::smallvec![last];
        while let Some(&latest) = wanted.iter().max() {
            wanted.retain(|call| *call != latest);
            wanted.extend(self.logged[latest].previous);
            wanted.extend(self.logged[latest].call.peer());
            found.push(latest);
        }
        found
    }
}
