//! The types of crdt-kit. Each edit sends its delta, and whole states are merged too.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use crdt_kit::clock::{HybridClock, HybridTimestamp};
use crdt_kit::{AWMap, DeltaCrdt, LWWRegister, ORSet, TextCrdt};
use crdtcheck::{Choices, Delivery, Labelled, Refused, Replica, ReplicaId};

const KEYS: [char; 2] = ['j', 'k'];

/// One of its types, and the edits that it has.
pub trait Part: DeltaCrdt<Delta: Clone> + Clone {
    /// What its user reads.
    type Value: PartialEq + Debug;

    /// An empty one.
    fn empty(id: u64) -> Self;
    /// Makes an edit, and says what it did.
    fn edit(&mut self, clock: &mut HybridClock, choices: &mut Choices) -> Option<String>;
    /// What it reads now.
    fn read(&self) -> Self::Value;
    /// Forgets what its documentation says that it may at any time.
    fn forget(&mut self) {}
}

/// One replica, whose clock reads the history's time.
pub struct Kit<P> {
    part: P,
    clock: HybridClock,
}

impl<P: Part> Kit<P> {
    /// An empty one.
    pub fn new(id: ReplicaId) -> Self {
        let id = u64::from(id) + 1;
        Self { part: P::empty(id), clock: HybridClock::with_time_source(id, crdtcheck::now) }
    }
}

impl<P: Part> Replica for Kit<P> {
    type Op = Labelled<P::Delta>;
    type Value = P::Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<Self::Op> {
        let before = self.part.clone();
        let label = self.part.edit(&mut self.clock, choices)?;
        Some(Labelled::new(label, self.part.delta(&before)))
    }

    fn apply(&mut self, delta: &Self::Op) -> Result<(), Refused> {
        self.part.apply_delta(delta);
        Ok(())
    }

    fn value(&self) -> P::Value {
        self.part.read()
    }

    fn delivery() -> Delivery {
        Delivery::CAUSAL.at_least_once()
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.part.merge(&other.part);
        true
    }

    fn compact(&mut self, _: &[Self::Op]) {
        self.part.forget();
    }
}

impl Part for ORSet<char> {
    type Value = BTreeSet<char>;

    fn empty(id: u64) -> Self {
        Self::new(id)
    }

    fn edit(&mut self, _: &mut HybridClock, choices: &mut Choices) -> Option<String> {
        let element = *choices.pick(&KEYS)?;
        if self.contains(&element) && choices.flip() {
            self.remove(&element);
            return Some(format!("remove {element}"));
        }
        self.insert(element);
        Some(format!("add {element}"))
    }

    fn read(&self) -> BTreeSet<char> {
        self.iter().copied().collect()
    }

    fn forget(&mut self) {
        self.compact_tombstones();
    }
}

impl Part for AWMap<char, usize> {
    type Value = BTreeMap<char, usize>;

    fn empty(id: u64) -> Self {
        Self::new(id)
    }

    fn edit(&mut self, _: &mut HybridClock, choices: &mut Choices) -> Option<String> {
        let key = *choices.pick(&KEYS)?;
        if self.contains_key(&key) && choices.flip() {
            self.remove(&key);
            return Some(format!("remove {key}"));
        }
        let number = choices.below(2)?;
        self.insert(key, number);
        Some(format!("set {key} = {number}"))
    }

    fn read(&self) -> BTreeMap<char, usize> {
        self.iter().map(|(key, number)| (*key, *number)).collect()
    }
}

impl Part for TextCrdt {
    type Value = String;

    fn empty(id: u64) -> Self {
        Self::new(id)
    }

    fn edit(&mut self, _: &mut HybridClock, choices: &mut Choices) -> Option<String> {
        if !self.is_empty() && choices.flip() {
            let index = choices.below(self.len())?;
            return self.remove(index).ok().map(|()| format!("remove {index}"));
        }
        let (index, letter) = (choices.below(self.len() + 1)?, *choices.pick(&['a', 'b'])?);
        self.insert(index, letter).ok().map(|()| format!("insert {letter:?} at {index}"))
    }

    fn read(&self) -> String {
        self.to_string()
    }
}

impl Part for LWWRegister<usize> {
    type Value = usize;

    fn empty(_: u64) -> Self {
        Self::with_timestamp(0, HybridTimestamp::zero())
    }

    fn edit(&mut self, clock: &mut HybridClock, choices: &mut Choices) -> Option<String> {
        let number = 1 + choices.below(2)?;
        // Else a write on a clock that runs behind is dropped.
        clock.receive(&self.timestamp());
        self.set(number, clock);
        assert_eq!(*self.value(), number, "the write was dropped");
        Some(format!("write {number}"))
    }

    fn read(&self) -> usize {
        *self.value()
    }
}
