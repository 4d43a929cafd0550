//! The CRDTs that every contestant tests, written once.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::hash::Hash;
use std::sync::atomic::{AtomicU64, Ordering};

use crdtcheck::{Choices, Model, OpId, Refused};
use crdtcheck_models::planted::{Bug, Entry};

pub trait Work: Copy + Debug + Send + Sync + 'static {
    type State: Clone + Default + Debug + PartialEq + Send + Sync;
    type Op: Clone + Debug + Send + Sync;
    type Value: Debug + PartialEq;

    fn edits(&self) -> usize;
    fn make(&self, state: &Self::State, id: OpId, edit: usize) -> Self::Op;
    fn apply(&self, state: &mut Self::State, op: &Self::Op);
    fn read(&self, state: &Self::State) -> Self::Value;
}

/// stateright must hash what it explores.
pub trait Hashable: Work<State: Hash, Op: Hash + PartialEq> {}
impl<W: Work<State: Hash, Op: Hash + PartialEq>> Hashable for W {}

/// An OR-Set without tombstones: 2 elements, and 4 edits in every state.
#[derive(Clone, Copy, Debug, Default)]
pub struct OrSet;

#[derive(Clone, Debug, PartialEq, Hash)]
pub enum SetOp {
    Add(u8, OpId),
    Remove(u8, Vec<OpId>),
}

impl Work for OrSet {
    type State = BTreeSet<(u8, OpId)>;
    type Op = SetOp;
    type Value = BTreeSet<u8>;

    fn edits(&self) -> usize {
        4
    }

    fn make(&self, adds: &Self::State, id: OpId, edit: usize) -> SetOp {
        let element = edit as u8 % 2;
        let tags = || adds.iter().filter(|add| add.0 == element).map(|add| add.1).collect();
        if edit < 2 { SetOp::Add(element, id) } else { SetOp::Remove(element, tags()) }
    }

    fn apply(&self, adds: &mut Self::State, op: &SetOp) {
        match op {
            SetOp::Add(element, id) => _ = adds.insert((*element, *id)),
            SetOp::Remove(element, ids) => ids.iter().for_each(|id| _ = adds.remove(&(*element, *id))),
        }
    }

    fn read(&self, adds: &Self::State) -> BTreeSet<u8> {
        adds.iter().map(|add| add.0).collect()
    }
}

/// It costs next to nothing, so what is measured is the harness.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counter;

impl Work for Counter {
    type State = i64;
    type Op = i64;
    type Value = i64;

    fn edits(&self) -> usize {
        2
    }

    fn make(&self, _: &i64, _: OpId, edit: usize) -> i64 {
        1 - 2 * edit as i64
    }

    fn apply(&self, count: &mut i64, step: &i64) {
        *count += step;
    }

    fn read(&self, count: &i64) -> i64 {
        *count
    }
}

impl Work for Bug {
    type State = Vec<Entry>;
    type Op = Entry;
    type Value = i64;

    fn edits(&self) -> usize {
        self.edits
    }

    fn make(&self, log: &Vec<Entry>, id: OpId, edit: usize) -> Entry {
        Self::entry(log, id, edit)
    }

    fn apply(&self, log: &mut Vec<Entry>, entry: &Entry) {
        log.push(*entry);
    }

    fn read(&self, log: &Vec<Entry>) -> i64 {
        (self.read)(log)
    }
}

/// A `Work` as crdtcheck takes it.
pub struct Ours<W>(pub W);

impl<W: Work> Model for Ours<W> {
    type State = W::State;
    type Op = W::Op;
    type Value = W::Value;

    fn initial(&self) -> W::State {
        W::State::default()
    }

    fn prepare(&self, state: &W::State, id: OpId, choices: &mut Choices) -> Option<W::Op> {
        Some(self.0.make(state, id, choices.below(self.0.edits())?))
    }

    fn apply(&self, state: &mut W::State, op: &W::Op) -> Result<(), Refused> {
        self.0.apply(state, op);
        Ok(())
    }

    fn value(&self, state: &W::State) -> W::Value {
        self.0.read(state)
    }
}

static EDITS: AtomicU64 = AtomicU64::new(0);
static APPLIED: AtomicU64 = AtomicU64::new(0);

/// Counts calls. It is for a second run from the same seed, so that counting is never timed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counted<W>(pub W);

/// How many edits and how many deliveries `run` made through a [`Counted`].
pub fn count(run: impl FnOnce()) -> (f64, f64) {
    run();
    let (edits, applied) = (EDITS.swap(0, Ordering::Relaxed), APPLIED.swap(0, Ordering::Relaxed));
    (edits as f64, (applied - edits) as f64)
}

impl<W: Work> Work for Counted<W> {
    type State = W::State;
    type Op = W::Op;
    type Value = W::Value;

    fn edits(&self) -> usize {
        self.0.edits()
    }

    fn make(&self, state: &W::State, id: OpId, edit: usize) -> W::Op {
        EDITS.fetch_add(1, Ordering::Relaxed);
        self.0.make(state, id, edit)
    }

    fn apply(&self, state: &mut W::State, op: &W::Op) {
        APPLIED.fetch_add(1, Ordering::Relaxed);
        self.0.apply(state, op);
    }

    fn read(&self, state: &W::State) -> W::Value {
        self.0.read(state)
    }
}
