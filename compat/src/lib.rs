//! Subjects of both traits, as a user of the first release wrote them. Add to this crate; change nothing in it.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Choices, Delivery, FiniteOps, Model, OpId, Refused, Replica, ReplicaId, Seen, expect_value};

/// A counter, with every optional method that suits it.
#[derive(Clone, Copy)]
pub struct Counter;

impl Model for Counter {
    type State = i64;
    type Op = i64;
    type Value = i64;

    fn initial(&self) -> i64 {
        0
    }
    fn prepare(&self, _: &i64, _: OpId, choices: &mut Choices) -> Option<i64> {
        choices.pick(&[1, -1]).copied()
    }
    fn apply(&self, count: &mut i64, step: &i64) -> Result<(), Refused> {
        *count += step;
        Ok(())
    }
    fn value(&self, count: &i64) -> i64 {
        *count
    }
    fn undo(&self, _: &i64, _: OpId, step: &i64, _: &i64) -> Option<Vec<i64>> {
        Some(vec![-step])
    }
    fn specification(&self, seen: &Seen<'_, i64, i64>, value: &i64) -> Result<(), String> {
        expect_value(value, seen.ops().sum())
    }
    fn reload(&self, count: &i64) -> Option<i64> {
        count.to_string().parse().ok()
    }
}

impl FiniteOps for Counter {
    type Key = i64;

    fn operations(&self) -> Vec<i64> {
        vec![1, -1]
    }
    fn key(&self, count: &i64) -> i64 {
        *count
    }
}

/// An observed-remove set of one element, with undo and merge.
#[derive(Clone, Copy)]
pub struct Flag;

/// What is done to a [`Flag`].
#[derive(Clone, Debug)]
pub enum Switch {
    /// Adds a tag.
    On(OpId),
    /// Removes these tags.
    Off(Vec<OpId>),
}

type Tags = BTreeSet<OpId>;

impl Model for Flag {
    type State = (Tags, Tags);
    type Op = Switch;
    type Value = bool;

    fn initial(&self) -> (Tags, Tags) {
        Default::default()
    }
    fn prepare(&self, state: &(Tags, Tags), id: OpId, _: &mut Choices) -> Option<Switch> {
        Some(if self.value(state) { Switch::Off(state.0.iter().copied().collect()) } else { Switch::On(id) })
    }
    fn apply(&self, (added, removed): &mut (Tags, Tags), op: &Switch) -> Result<(), Refused> {
        match op {
            Switch::On(tag) => added.extend([tag]),
            Switch::Off(tags) => removed.extend(tags),
        }
        Ok(())
    }
    fn value(&self, (added, removed): &(Tags, Tags)) -> bool {
        !added.is_subset(removed)
    }
    fn undo(&self, state: &(Tags, Tags), id: OpId, op: &Switch, _: &(Tags, Tags)) -> Option<Vec<Switch>> {
        Some(vec![match op {
            Switch::On(_) => Switch::Off(state.0.iter().copied().collect()),
            Switch::Off(_) => Switch::On(id),
        }])
    }
    fn merge(&self, mine: &(Tags, Tags), theirs: &(Tags, Tags)) -> Option<(Tags, Tags)> {
        Some((&mine.0 | &theirs.0, &mine.1 | &theirs.1))
    }
}

/// A register in which the later write wins. It is right if it breaks ties.
#[derive(Clone, Copy)]
pub struct Register {
    /// Whether the letter decides between two writes of one time.
    pub breaks_ties: bool,
}

impl Model for Register {
    type State = (u32, char);
    type Op = (u32, char);
    type Value = char;

    fn initial(&self) -> (u32, char) {
        (0, '-')
    }
    fn prepare(&self, last: &(u32, char), _: OpId, choices: &mut Choices) -> Option<(u32, char)> {
        Some((last.0 + 1, if choices.flip() { 'y' } else { 'x' }))
    }
    fn apply(&self, last: &mut (u32, char), write: &(u32, char)) -> Result<(), Refused> {
        if write.0 > last.0 || (self.breaks_ties && *write > *last) {
            *last = *write;
        }
        Ok(())
    }
    fn value(&self, last: &(u32, char)) -> char {
        last.1
    }
}

/// What is wrong with a [`Tally`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// Nothing.
    None,
    /// It keeps the total that came last, not the latest.
    TakesStaleTotals,
    /// A batch loses its last op.
    ShortBatch,
    /// An undo takes back 1, whatever was added.
    UndoesOne,
    /// Only its own total is saved.
    SavesOwnTotal,
    /// A merge overwrites its totals.
    MergeOverwrites,
    /// It panics above 2.
    Overflows,
}

/// A counter that owns its id. An op is its author, its number, and the author's new total.
pub struct Tally {
    id: ReplicaId,
    fault: Fault,
    totals: BTreeMap<ReplicaId, (u32, i64)>,
    amounts: Vec<i64>,
}

impl Tally {
    /// At zero.
    pub fn new(id: ReplicaId, fault: Fault) -> Self {
        Self { id, fault, totals: BTreeMap::new(), amounts: Vec::new() }
    }

    fn add(&mut self, amount: i64) -> (ReplicaId, u32, i64) {
        let own = self.totals.entry(self.id).or_default();
        *own = (own.0 + 1, own.1 + amount);
        assert!(self.fault != Fault::Overflows || own.1 <= 2, "the tally is full");
        (self.id, own.0, own.1)
    }
}

impl Replica for Tally {
    type Op = (ReplicaId, u32, i64);
    type Value = i64;

    fn edit(&mut self, choices: &mut Choices) -> Option<Self::Op> {
        let amount = 1 + choices.below(2)? as i64;
        self.amounts.push(amount);
        Some(self.add(amount))
    }
    fn apply(&mut self, &(author, number, total): &Self::Op) -> Result<(), Refused> {
        let known = self.totals.entry(author).or_default();
        if number > known.0 || self.fault == Fault::TakesStaleTotals {
            *known = (number, total);
        }
        Ok(())
    }
    fn apply_batch(&mut self, ops: &[Self::Op]) -> Result<(), Refused> {
        let lost = usize::from(self.fault == Fault::ShortBatch && ops.len() > 1);
        ops[..ops.len() - lost].iter().try_for_each(|op| self.apply(op))
    }
    fn value(&self) -> i64 {
        self.totals.values().map(|(_, total)| total).sum()
    }
    fn undo(&mut self, _: &Self::Op) -> Option<Vec<Self::Op>> {
        let amount = self.amounts.pop()?;
        Some(vec![self.add(if self.fault == Fault::UndoesOne { -1 } else { -amount })])
    }
    fn invariant(&self) -> Result<(), String> {
        if self.value() < 0 { Err("the tally is negative".to_owned()) } else { Ok(()) }
    }
    fn delivery() -> Delivery {
        Delivery::UNORDERED
    }
    /// What there is to undo is not saved.
    fn reload(&self) -> Option<Self> {
        let mut totals = self.totals.clone();
        totals.retain(|&author, _| author == self.id || self.fault != Fault::SavesOwnTotal);
        Some(Self { totals, ..Self::new(self.id, self.fault) })
    }
    fn merge(&mut self, other: &Self) -> bool {
        if self.fault == Fault::MergeOverwrites {
            self.totals = other.totals.clone();
        }
        other.totals.iter().all(|(&author, &(number, total))| self.apply(&(author, number, total)).is_ok())
    }
}
