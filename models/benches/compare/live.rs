//! The same work as a `Replica`, and with a specification.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};

use crdtcheck::{Choices, Model, OpId, Refused, Replica, ReplicaId, Seen, expect_value};

use crate::work::{OrSet, Ours, SetOp, Work};

static CALLS: AtomicU64 = AtomicU64::new(0);

/// How many times `run` made, edited, applied to or read a counting [`Owned`].
pub fn calls(run: impl FnOnce()) -> f64 {
    run();
    CALLS.swap(0, Ordering::Relaxed) as f64
}

#[derive(Clone)]
pub struct Owned<W: Work, const COUNTS: bool> {
    work: W,
    state: W::State,
    last: OpId,
}

impl<W: Work, const COUNTS: bool> Owned<W, COUNTS> {
    pub fn new(work: W, replica: ReplicaId) -> Self {
        Self::note_call();
        Self { work, state: W::State::default(), last: OpId { replica, seq: 0 } }
    }

    fn note_call() {
        if COUNTS {
            CALLS.fetch_add(1, Ordering::Relaxed);
        }
    }
}

impl<W: Work, const COUNTS: bool> Replica for Owned<W, COUNTS> {
    type Op = W::Op;
    type Value = W::Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<W::Op> {
        Self::note_call();
        self.last.seq += 1;
        let op = self.work.make(&self.state, self.last, choices.below(self.work.edits())?);
        self.work.apply(&mut self.state, &op);
        Some(op)
    }

    fn apply(&mut self, op: &W::Op) -> Result<(), Refused> {
        Self::note_call();
        self.work.apply(&mut self.state, op);
        Ok(())
    }

    fn value(&self) -> W::Value {
        Self::note_call();
        self.work.read(&self.state)
    }
}

/// The OR-Set, held to add-wins.
pub struct AddWins;

impl Model for AddWins {
    type State = <OrSet as Work>::State;
    type Op = SetOp;
    type Value = BTreeSet<u8>;

    fn initial(&self) -> Self::State {
        Ours(OrSet).initial()
    }

    fn prepare(&self, state: &Self::State, id: OpId, choices: &mut Choices) -> Option<SetOp> {
        Ours(OrSet).prepare(state, id, choices)
    }

    fn apply(&self, state: &mut Self::State, op: &SetOp) -> Result<(), Refused> {
        Ours(OrSet).apply(state, op)
    }

    fn value(&self, state: &Self::State) -> BTreeSet<u8> {
        OrSet.read(state)
    }

    fn specification(&self, seen: &Seen<'_, SetOp, BTreeSet<u8>>, value: &BTreeSet<u8>) -> Result<(), String> {
        let present = seen.iter().filter_map(|add| {
            let SetOp::Add(element, _) = add.op() else { return None };
            let is_removed =
                add.seen_by().any(|later| matches!(later.op(), SetOp::Remove(other, _) if other == element));
            (!is_removed).then_some(*element)
        });
        expect_value(value, present.collect())
    }
}
