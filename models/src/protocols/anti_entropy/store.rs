//! Ops on a disk: a file for each, until compaction gathers them in a snapshot.

use std::collections::BTreeMap;

use crdtcheck::network::Disk;

use super::{Id, Mistake, Op};

const SNAPSHOT: &str = "snapshot";
/// An op is seven numbers of four bytes: its id, the letter that it adds or 0, and the id that it removes.
const WORDS: usize = 7;

pub(super) struct Store {
    disk: Disk,
    mistake: Option<Mistake>,
}

fn encode(Id((peer, life), number): Id, op: Op) -> Vec<u8> {
    let (letter, Id((its_peer, its_life), its_number)) = match op {
        Op::Add(letter) => (letter.into(), Id((0, 0), 0)),
        Op::Remove(id) => (0, id),
    };
    [peer, life, number, letter, its_peer, its_life, its_number].into_iter().flat_map(u32::to_le_bytes).collect()
}

fn decode(bytes: &[u8]) -> (Id, Op) {
    let word = |place: usize| u32::from_le_bytes(bytes.as_chunks().0[place]);
    let id = |first: usize| Id((word(first), word(first + 1)), word(first + 2));
    (id(0), char::from_u32(word(3)).filter(|&letter| letter != '\0').map_or(Op::Remove(id(4)), Op::Add))
}

impl Store {
    pub fn new(disk: Disk, mistake: Option<Mistake>) -> Self {
        Self { disk, mistake }
    }

    pub fn load(&self) -> BTreeMap<Id, Op> {
        let bytes: Vec<u8> = self.disk.keys().iter().filter_map(|key| self.disk.get(key)).flatten().collect();
        bytes.chunks(4 * WORDS).map(decode).collect()
    }

    pub fn append(&self, id: Id, op: Op) {
        self.disk.put(&format!("{id:?}"), &encode(id, op));
    }

    pub fn sync(&self) {
        self.disk.sync();
    }

    pub fn compact(&self, ops: &BTreeMap<Id, Op>) {
        let singles: Vec<String> = self.disk.keys().into_iter().filter(|key| key != SNAPSHOT).collect();
        if singles.is_empty() {
            return;
        }
        let remove_singles = || singles.iter().for_each(|key| self.disk.remove(key));
        if self.mistake == Some(Mistake::CompactionRemovesFirst) {
            remove_singles();
        }
        self.disk.put(SNAPSHOT, &Vec::from_iter(ops.iter().flat_map(|(id, op)| encode(*id, *op))));
        self.disk.sync();
        if self.mistake != Some(Mistake::CompactionRemovesFirst) {
            remove_singles();
        }
    }
}
