//! A checklist whose peers send each other all their rows, and save them in one file.
//!
//! Leave out each line that names a [`Mistake`], and what remains is right.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::network::{Boot, Disk, Peer};
use crdtcheck::{Choices, ReplicaId};

const FILE: &str = "rows";

/// A way in which a removal or a save does not last, although all peers agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mistake {
    /// A removal drops its row, so any peer that still has the row brings it back.
    NoTombstones,
    /// A save writes a ticked row as an open one.
    SaveForgetsTicks,
    /// A save writes a removed row as an open one.
    SaveForgetsRemovals,
    /// A save purges a removed row, and the rows before it too.
    PurgesTooMuch,
}

/// A row only ever moves on through these, so the later of two wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// It is still to be done.
    Open,
    /// It is done.
    Ticked,
    /// It is a tombstone.
    Removed,
}

const STAGES: [Stage; 3] = [Stage::Open, Stage::Ticked, Stage::Removed];

/// One peer.
pub struct Rows {
    rows: BTreeMap<char, Stage>,
    /// The peers that were sent the rows as they are now.
    told: BTreeSet<ReplicaId>,
    disk: Disk,
    mistake: Option<Mistake>,
}

impl Rows {
    /// Loads what the disk has: for each row its item, and then its stage as a digit.
    pub fn open(boot: &Boot, mistake: Option<Mistake>) -> Self {
        let stored = String::from_utf8(boot.disk().get(FILE).unwrap_or_default()).expect("it was saved as text");
        let row = |line: &str| Some((line.chars().next()?, STAGES[line.chars().last()?.to_digit(10)? as usize]));
        Self { rows: stored.lines().filter_map(row).collect(), told: BTreeSet::new(), disk: boot.disk(), mistake }
    }
}

impl Peer for Rows {
    type Message = BTreeMap<char, Stage>;
    type Value = BTreeMap<char, Stage>;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        let stage = *choices.pick(&STAGES)?;
        let earlier = Vec::from_iter(self.rows.iter().filter(|(_, at)| **at < stage).map(|(item, _)| *item));
        let item = if stage == Stage::Open { choices.token() } else { *choices.pick(&earlier)? };
        self.rows.insert(item, stage);
        if self.mistake == Some(Mistake::NoTombstones) && stage == Stage::Removed {
            self.rows.remove(&item);
        }
        self.told.clear();
        Some(format!("{} {item}", ["add", "tick", "remove"][stage as usize]))
    }

    fn connected(&mut self, to: ReplicaId) {
        self.told.remove(&to);
    }

    fn poll(&mut self, to: ReplicaId) -> Option<Self::Message> {
        self.told.insert(to).then(|| self.rows.clone())
    }

    fn receive(&mut self, from: ReplicaId, theirs: &Self::Message) {
        for (&item, &stage) in theirs {
            if self.rows.get(&item) < Some(&stage) {
                self.rows.insert(item, stage);
                self.told.clear();
            }
        }
        if self.rows != *theirs {
            self.told.remove(&from);
        }
    }

    fn save(&mut self) -> bool {
        let mut text = String::new();
        for (item, &stage) in &self.rows {
            match (self.mistake, stage) {
                (Some(Mistake::SaveForgetsTicks), Stage::Ticked)
                | (Some(Mistake::SaveForgetsRemovals), Stage::Removed) => {
                    text += &format!("{item}{}\n", Stage::Open as u8);
                }
                (Some(Mistake::PurgesTooMuch), Stage::Removed) => text.clear(),
                _ => text += &format!("{item}{}\n", stage as u8),
            }
        }
        self.disk.put(FILE, text.as_bytes());
        self.disk.sync();
        true
    }

    fn value(&self) -> Self::Value {
        self.rows.iter().filter(|(_, stage)| **stage != Stage::Removed).map(|(item, stage)| (*item, *stage)).collect()
    }
}
