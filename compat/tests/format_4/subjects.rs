//! Subjects whose counterexamples need format 3 or 4, or have tokens.

use std::cell::Cell;
use std::collections::BTreeSet;

use crdtcheck::network::{Boot, Disk, Peer};
use crdtcheck::{Choices, Refused, Replica, ReplicaId};

/// A counter that holds back an op until it is read, and drops that op if another comes first.
#[derive(Default)]
pub struct Lazy {
    count: Cell<i64>,
    held: Cell<i64>,
}

impl Replica for Lazy {
    type Op = i64;
    type Value = i64;

    fn edit(&mut self, choices: &mut Choices) -> Option<i64> {
        let amount = *choices.pick(&[1, 2])?;
        self.count.set(self.count.get() + amount);
        Some(amount)
    }
    fn apply(&mut self, amount: &i64) -> Result<(), Refused> {
        self.held.set(*amount);
        Ok(())
    }
    fn value(&self) -> i64 {
        self.count.set(self.count.get() + self.held.take());
        self.count.get()
    }
}

/// A list of tags that is written whole, so that the last writer wins.
#[derive(Default)]
pub struct Tags((u32, String));

impl Replica for Tags {
    type Op = (u32, String);
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<Self::Op> {
        self.0.0 += 1;
        self.0.1.push(choices.token());
        Some(self.0.clone())
    }
    fn apply(&mut self, write: &Self::Op) -> Result<(), Refused> {
        self.0 = self.0.clone().max(write.clone());
        Ok(())
    }
    fn value(&self) -> String {
        self.0.1.clone()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    None,
    /// A new connection does not get what the last one was sent.
    SendsOnce,
    /// It does not send again at a tick.
    NeverRetries,
    /// A save does not sync the disk.
    SkipsSync,
    /// It answers each message.
    Echoes,
}

/// A peer that sends its whole set of letters.
pub struct Letters {
    fault: Fault,
    disk: Disk,
    letters: BTreeSet<char>,
    told: BTreeSet<ReplicaId>,
}

impl Letters {
    pub fn new(boot: &Boot, fault: Fault) -> Self {
        let stored = String::from_utf8(boot.disk().get("letters").unwrap_or_default()).unwrap();
        Self { fault, disk: boot.disk(), letters: stored.chars().collect(), told: BTreeSet::new() }
    }
}

impl Peer for Letters {
    type Message = String;
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        let letter = choices.token();
        self.letters.insert(letter);
        self.told.clear();
        Some(format!("add {letter}"))
    }
    fn value(&self) -> String {
        self.letters.iter().collect()
    }
    fn poll(&mut self, to: ReplicaId) -> Option<String> {
        (!self.letters.is_empty() && self.told.insert(to)).then(|| self.value())
    }
    fn receive(&mut self, _: ReplicaId, letters: &String) {
        let known = self.letters.len();
        self.letters.extend(letters.chars());
        if self.letters.len() > known || self.fault == Fault::Echoes {
            self.told.clear();
        }
    }
    fn connected(&mut self, to: ReplicaId) {
        if self.fault != Fault::SendsOnce {
            self.told.remove(&to);
        }
    }
    fn tick(&mut self) {
        if self.fault == Fault::None {
            self.told.clear();
        }
    }
    fn save(&mut self) -> bool {
        self.disk.put("letters", self.value().as_bytes());
        if self.fault != Fault::SkipsSync {
            self.disk.sync();
        }
        true
    }
}
