//! A register that owns its id and its Lamport clock, and is saved and loaded.

use crdtcheck::{Choices, Delivery, Refused, Replica, ReplicaId};

/// A write, with its time and its author.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Write {
    time: u32,
    author: ReplicaId,
    text: char,
}

/// A last-writer-wins register, as a live replica.
#[derive(Debug)]
pub struct ClockedRegister {
    id: ReplicaId,
    clock: u32,
    last: Option<Write>,
    saves_clock: bool,
}

impl ClockedRegister {
    /// One that saves all that it has.
    pub fn new(id: ReplicaId) -> Self {
        Self { id, clock: 0, last: None, saves_clock: true }
    }

    /// One that saves its value and forgets its clock, so that its next write may lose to an older one.
    pub fn forgetful(id: ReplicaId) -> Self {
        Self { saves_clock: false, ..Self::new(id) }
    }
}

impl Replica for ClockedRegister {
    type Op = Write;
    type Value = Option<char>;

    fn edit(&mut self, choices: &mut Choices) -> Option<Write> {
        let write = Write { time: self.clock + 1, author: self.id, text: *choices.pick(&['x', 'y'])? };
        self.apply(&write).ok().map(|()| write)
    }

    fn apply(&mut self, write: &Write) -> Result<(), Refused> {
        self.clock = self.clock.max(write.time);
        self.last = self.last.max(Some(*write));
        Ok(())
    }

    fn value(&self) -> Option<char> {
        self.last.map(|write| write.text)
    }

    fn delivery() -> Delivery {
        Delivery::UNORDERED.at_least_once()
    }

    fn reload(&self) -> Option<Self> {
        Some(Self { clock: if self.saves_clock { self.clock } else { 0 }, ..*self })
    }
}
