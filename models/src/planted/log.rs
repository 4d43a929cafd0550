//! A CRDT that is a log and a function of it, as a model and as a live replica.

use crdtcheck::{Checker, Choices, Delivery, Law, Live, Model, OpId, Refused, Replica, ReplicaId, Subject};

/// An op, and what its author knew.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// Its author and number.
    pub id: OpId,
    /// What its author drew.
    pub choice: usize,
    /// How many ops its author had.
    pub time: usize,
    /// The longest chain of ops that ends in it, each by another author than the one before.
    pub hops: usize,
}

/// One planted bug.
#[derive(Clone, Copy, Debug)]
pub struct Bug {
    /// The kind of mistake.
    pub name: &'static str,
    /// The law that it breaks.
    pub law: Law,
    /// The fewest ops that break it.
    pub minimum: usize,
    /// How many edits there are to draw from.
    pub edits: usize,
    /// The network on which it shows.
    pub delivery: Delivery,
    /// The value of a log. A negative one breaks the invariant.
    pub read: fn(&[Entry]) -> i64,
}

impl Bug {
    /// The op that `choice` makes at a replica that has `log`.
    pub fn entry(log: &[Entry], id: OpId, choice: usize) -> Entry {
        let hops = log.iter().map(|entry| entry.hops + usize::from(entry.id.replica != id.replica)).max();
        Entry { id, choice, time: log.len(), hops: hops.unwrap_or(1) }
    }

    /// A checker of its one law, with the bug as a model or as a live replica.
    pub fn checker(self, live: bool) -> Checker<Box<dyn Subject>> {
        let subject: Box<dyn Subject> =
            if live { Box::new(Live::new(move |id| LogReplica::new(self, id))) } else { Box::new(self) };
        Checker::new(subject).name(self.name).laws([self.law]).delivery(self.delivery)
    }
}

impl Model for Bug {
    type State = Vec<Entry>;
    type Op = Entry;
    type Value = i64;

    fn initial(&self) -> Vec<Entry> {
        Vec::new()
    }

    fn prepare(&self, log: &Vec<Entry>, id: OpId, choices: &mut Choices) -> Option<Entry> {
        Some(Self::entry(log, id, choices.below(self.edits)?))
    }

    fn apply(&self, log: &mut Vec<Entry>, entry: &Entry) -> Result<(), Refused> {
        log.push(*entry);
        Ok(())
    }

    fn value(&self, log: &Vec<Entry>) -> i64 {
        (self.read)(log)
    }

    fn invariant(&self, log: &Vec<Entry>) -> Result<(), String> {
        if self.value(log) < 0 { Err("the planted state was reached".to_owned()) } else { Ok(()) }
    }

    fn delivery(&self) -> Delivery {
        self.delivery
    }
}

/// A [`Bug`] that owns its id and its log.
#[derive(Debug)]
pub struct LogReplica {
    bug: Bug,
    last: OpId,
    log: Vec<Entry>,
}

impl LogReplica {
    /// With an empty log.
    pub fn new(bug: Bug, replica: ReplicaId) -> Self {
        Self { bug, last: OpId { replica, seq: 0 }, log: Vec::new() }
    }
}

impl Replica for LogReplica {
    type Op = Entry;
    type Value = i64;

    fn edit(&mut self, choices: &mut Choices) -> Option<Entry> {
        self.last.seq += 1;
        self.bug.prepare(&self.log, self.last, choices).inspect(|entry| self.log.push(*entry))
    }

    fn apply(&mut self, entry: &Entry) -> Result<(), Refused> {
        self.bug.apply(&mut self.log, entry)
    }

    fn value(&self) -> i64 {
        self.bug.value(&self.log)
    }

    fn invariant(&self) -> Result<(), String> {
        self.bug.invariant(&self.log)
    }
}
