//! Every way in which ops can have seen one another, with one state for each set of them.

use super::alike::Likeness;
use super::{Confluence, Job};
use crate::history::Kind;
use crate::search::Shard;
use crate::search::placed::{Cause, GiveUp, Placed, Set, members};
use crate::subject::{Choices, Copyable, Journal, OpId, OpRef, Order, StateRef, UndoScope, ValueRef, Walk};

#[derive(Clone, Copy, Default)]
struct Author {
    /// What it had applied after its last op.
    had: Set,
    made: Set,
    /// Its edits not yet undone.
    undoable: Set,
    /// The edits that it has undone, and those of them that it may redo.
    undone: Set,
    redoable: Set,
}

pub(super) struct Lattice<'a> {
    pub job: &'a Job<'a>,
    journal: Option<&'a Journal>,
    pub machine: &'a mut dyn Copyable,
    pub initial_value: ValueRef,
    pub likeness: Likeness<'a>,
    /// The kinds of side step that may be inert.
    pub side_kinds: Vec<Kind>,
    choices: Choices,
    /// By set; `None` where the network does not allow it.
    pub states: Vec<Option<StateRef>>,
    pub sets: Vec<Set>,
    pub ops: Vec<Placed>,
    authors: Vec<Author>,
    /// For the last op: each set to add it to, and the ops of that set that could come after it instead.
    pub plan: Vec<(Set, Set)>,
    mine: Shard,
    branches: u64,
    booked: u64,
    pub shown: Confluence,
}

impl<'a> Lattice<'a> {
    pub fn new(
        job: &'a Job<'a>,
        machine: &'a mut dyn Copyable,
        journal: Option<&'a Journal>,
        likeness: Likeness<'a>,
        mine: Shard,
    ) -> Self {
        let initial = machine.spawn(0);
        let mut states = vec![None; 1 << job.size];
        states[0] = Some(initial);
        Self {
            job,
            journal,
            initial_value: machine.read(initial),
            likeness,
            machine,
            choices: Choices::new(),
            side_kinds: Kind::optional(&job.setup.hooks).filter(|kind| kind.rules().on_states.is_some()).collect(),
            states,
            sets: vec![0],
            ops: Vec::new(),
            authors: vec![Author::default(); job.setup.replicas as usize],
            plan: Vec::new(),
            mine,
            branches: 0,
            booked: 0,
            shown: Confluence::default(),
        }
    }

    /// `None`: it gave up.
    pub fn explore(mut self) -> Option<Confluence> {
        if self.job.size == 0 {
            self.check_side_steps(0, self.state(0), self.initial_value);
            return Some(self.shown);
        }
        let outcome = self.extend(0);
        self.job.allowance.book(self.shown.work, &mut self.booked, true);
        outcome.ok().map(|()| self.shown)
    }

    pub(super) fn state(&self, set: Set) -> StateRef {
        self.states[set].expect("only allowed sets are asked for")
    }

    /// Adds one more op in every way. `seen` holds the ops that another op saw.
    fn extend(&mut self, seen: Set) -> Result<(), GiveUp> {
        let mut walk = Walk::default();
        for author in 0..self.authors.len() {
            let Author { had, made, .. } = self.authors[author];
            // Concurrent ops are placed in the order of their authors, so that each history comes once.
            let later = self.ops.iter().rposition(|op| op.author > author).map_or(0, |op| 1 << op);
            for index in 0..self.sets.len() {
                let saw = self.sets[index];
                if saw & had == had && saw >= later {
                    let needs = match self.job.setup.delivery.order {
                        Order::Causal => saw,
                        Order::Fifo => made,
                        Order::Unordered => 0,
                    };
                    let past = members(saw).fold(saw, |past, op| past | self.ops[op].past);
                    let (mark, seq) = (self.machine.mark(), made.count_ones() + 1);
                    let read_before = self.job.judges.specification.then(|| self.machine.read(self.state(saw)));
                    let (handle, cause) = (OpRef::default(), Cause::Edit);
                    let place = Placed { handle, author, saw, past, needs, cause, seq, read_before };
                    self.make_ops(place, seen | saw, &mut walk)?;
                    self.machine.release(mark);
                }
            }
        }
        self.shown.sampled |= walk.sampled;
        let has_work = self.job.allowance.book(self.shown.work, &mut self.booked, false);
        if has_work { Ok(()) } else { Err(GiveUp) }
    }

    fn make_ops(&mut self, place: Placed, seen: Set, walk: &mut Walk) -> Result<(), GiveUp> {
        self.journal.inspect(|journal| journal.beat());
        let author = self.authors[place.author];
        let (state, id) = (self.state(place.saw), OpId { replica: place.author as u32, seq: place.seq });
        if self.ops.len() + 1 == self.job.size {
            self.plan_checks(place.needs, seen);
        }
        let (mark, mut more) = (self.machine.mark(), true);
        walk.restart();
        while more {
            walk.load(&mut self.choices);
            let op = self.machine.prepare(state, id, &mut self.choices);
            more = walk.advance(&self.choices);
            if let Some(handle) = op {
                let after = Author { undoable: author.undoable | 1 << self.ops.len(), redoable: 0, ..author };
                self.place(Placed { handle, ..place }, seen, after)?;
            }
            self.machine.release(mark);
        }
        if self.job.setup.hooks.undo {
            self.take_back(place, seen, id)?;
        }
        Ok(())
    }

    /// Each undo and redo. It may try some that no history has, which can only make it give up.
    fn take_back(&mut self, place: Placed, seen: Set, id: OpId) -> Result<(), GiveUp> {
        let (author, state, mark) = (self.authors[place.author], self.state(place.saw), self.machine.mark());
        let in_scope = match self.job.setup.declared.undo_scope {
            UndoScope::LatestOwn => author.undoable.checked_ilog2().map_or(0, |edit| 1 << edit),
            UndoScope::AnyOwn => author.undoable,
            UndoScope::Any => members(place.saw & !author.undone)
                .filter(|&op| self.ops[op].cause == Cause::Edit)
                .map(|op| 1 << op)
                .sum(),
        };
        for edit in members(in_scope) {
            let (Placed { handle, saw, .. }, bit) = (self.ops[edit], 1 << edit);
            let ops = self.machine.prepare_undo(state, id, handle, self.state(saw));
            let after = Author {
                undoable: author.undoable & !bit,
                undone: author.undone | bit,
                redoable: author.redoable | bit,
                ..author
            };
            self.place_all(ops, Placed { cause: Cause::UndoOf(edit as u8), ..place }, seen, after)?;
            self.machine.release(mark);
        }
        for edit in members(if self.job.setup.hooks.redo { author.redoable } else { 0 }) {
            let (Placed { handle, saw, .. }, bit) = (self.ops[edit], 1 << edit);
            let ops = self.machine.prepare_redo(state, id, handle, self.state(saw));
            let after =
                Author { undoable: author.undoable | (bit & author.made), redoable: author.redoable & !bit, ..author };
            self.place_all(ops, Placed { cause: Cause::RedoOf(edit as u8), ..place }, seen, after)?;
            self.machine.release(mark);
        }
        Ok(())
    }

    fn place_all(&mut self, ops: Option<Vec<OpRef>>, place: Placed, seen: Set, after: Author) -> Result<(), GiveUp> {
        match ops.as_deref() {
            None => Ok(()),
            Some(&[handle]) => self.place(Placed { handle, ..place }, seen, after),
            Some(ops) if self.ops.len() + ops.len() > self.job.size => Ok(()),
            Some(_) => Err(GiveUp),
        }
    }

    #[inline]
    fn place(&mut self, op: Placed, seen: Set, after: Author) -> Result<(), GiveUp> {
        let (number, size) = (self.ops.len(), self.job.size);
        if number + 1 == size.min(if size > 4 { 3 } else { 2 }) {
            self.branches += 1;
            if !self.mine.owns(self.branches) {
                return Ok(());
            }
        }
        if number + 1 == size {
            return self.check_last(op);
        }
        let (bit, known) = (1 << number, self.sets.len());
        self.add_states(op)?;
        let earlier = self.authors[op.author];
        self.authors[op.author] = Author { had: op.saw | bit, made: earlier.made | bit, ..after };
        self.ops.push(op);
        self.extend(seen)?;
        self.ops.pop();
        self.authors[op.author] = earlier;
        self.forget_sets(known);
        Ok(())
    }

    /// Adds each set that the next op can be added to.
    pub(super) fn add_states(&mut self, op: Placed) -> Result<(), GiveUp> {
        let bit = 1 << self.ops.len();
        for index in 0..self.sets.len() {
            let set = self.sets[index];
            if set & op.needs == op.needs {
                self.states[set | bit] = Some(self.machine.step(self.state(set), op.handle).map_err(|_| GiveUp)?);
                self.sets.push(set | bit);
            }
        }
        Ok(())
    }

    pub(super) fn forget_sets(&mut self, kept: usize) {
        self.sets.drain(kept..).for_each(|set| self.states[set] = None);
    }
}
