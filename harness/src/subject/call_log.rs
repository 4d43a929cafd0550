//! The calls that made each live replica what it is. To make them again stands in for a copy.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Call, Choices, ReplicaId, clock};

/// A place in the log.
pub(super) type Place = u32;

#[derive(Debug)]
pub(super) enum Entry {
    Make(ReplicaId),
    /// A call, and the place of the one before it on the same replica. For a join, that is on its source.
    Call(Call, Place),
}

#[derive(Debug)]
pub(super) struct Logged {
    pub entry: Entry,
    /// For a merge, the last call of the replica that was merged in.
    pub peer: Option<Place>,
    /// What the replica's clock read.
    pub time: u64,
    /// For an edit, how many tokens its replica had taken before.
    pub first_token: u32,
    /// A stretch of [`CallLog::draws`].
    draws: Range<u32>,
}

impl Logged {
    #[inline]
    pub fn previous(&self) -> Option<Place> {
        match self.entry {
            Entry::Make(_) => None,
            Entry::Call(_, previous) => Some(previous),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct CallLog {
    logged: Vec<Logged>,
    draws: Vec<usize>,
}

impl CallLog {
    pub fn len(&self) -> usize {
        self.logged.len()
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        if let Some(first_dropped) = self.logged.get(length) {
            self.draws.truncate(first_dropped.draws.start as usize);
            self.logged.truncate(length);
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry, peer: Option<Place>, choices: Option<&Choices>) -> Place {
        let start = self.draws.len() as u32;
        self.draws.extend(choices.map_or(&[][..], Choices::current).iter().map(|draw| draw.value));
        let first_token = choices.map_or(0, |choices| choices.tokens.first);
        self.logged.push(Logged {
            entry,
            peer,
            time: clock::time(),
            first_token,
            draws: start..self.draws.len() as u32,
        });
        self.logged.len() as Place - 1
    }

    #[inline]
    pub fn at(&self, place: Place) -> &Logged {
        &self.logged[place as usize]
    }

    #[inline]
    pub fn draws(&self, logged: &Logged) -> &[usize] {
        &self.draws[logged.draws.start as usize..logged.draws.end as usize]
    }

    /// Every call that led up to `last`, on any replica, latest first.
    #[inline]
    pub fn leading_to(&self, last: Place) -> SmallVec<[Place; 32]> {
        let mut places = SmallVec::new();
        // The other chains of calls that merges have led to, by the latest place that is not yet listed.
        let mut others: SmallVec<[Place; 4]> = SmallVec::new();
        let mut next = Some(last);
        while let Some(place) = next {
            places.push(place);
            next = self.at(place).previous();
            if let Some(peer) = self.at(place).peer {
                others.push(peer);
            }
            if !others.is_empty() {
                others.extend(next);
                next = others.iter().copied().max();
                others.retain(|other| Some(*other) != next);
            }
        }
        places
    }
}
