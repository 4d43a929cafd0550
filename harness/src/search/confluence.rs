//! The fast half of the exhaustive search: does each set of ops lead a model to one state?
//!
//! It enumerates who saw what, and keeps one state for each set of ops that the network allows. A set
//! is checked once for each op that can come last in it; by induction that covers every order. Only
//! sets with all the ops that no other op saw are checked, for the rest belong to a shorter history.
//! So each size leans on the one before. It proves or gives up: failures are for `enumerate` to find.

use super::workers::Allowance;
use super::{Shard, Workers};
use crate::laws::Setup;
use crate::subject::{Choices, Machine, OpId, OpRef, Order, StateRef, Walk, guarded};

/// There is a state for each set of ops, so memory doubles with each op.
pub(super) const MAX_OPS: usize = 16;
const TASKS: u64 = 48;

type Set = usize;

/// What was shown of all the histories of one size.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Confluence {
    pub histories: u64,
    /// Comparisons of the two orders of concurrent ops.
    pub swaps: u64,
    pub sampled: bool,
    pub broke_invariant: bool,
    pub work: u64,
}

/// Two orders differ, an op is refused, an undo is not one op, the model panics, or work ran out.
struct GiveUp;

pub(super) struct Job<'a> {
    pub setup: &'a Setup<'a>,
    pub size: usize,
    pub shard: Shard,
    pub invariant: bool,
    pub allowance: Allowance,
}

impl Job<'_> {
    pub fn run(&self, workers: &Workers) -> Option<Confluence> {
        let tasks = if self.size <= 2 { 1 } else { TASKS };
        let bar = workers.bar(tasks, || format!("all histories of {} ops", self.size));
        let parts = workers.map(tasks as usize, bar.as_ref(), |task| guarded(|| self.task(task as u64, tasks)).ok()?);
        let mut total = Confluence { work: self.allowance.spent()?, ..Confluence::default() };
        for part in parts {
            let part = part?;
            total.histories += part.histories;
            total.swaps += part.swaps;
            total.sampled |= part.sampled;
            total.broke_invariant |= part.broke_invariant;
        }
        Some(total)
    }

    fn task(&self, task: u64, tasks: u64) -> Option<Confluence> {
        let mut machine = self.setup.subject.machine();
        let mut states = vec![None; 1 << (self.size - 1)];
        states[0] = Some(machine.spawn(0));
        let mut lattice = Lattice {
            job: self,
            machine: &mut *machine,
            choices: Choices::new(),
            states,
            sets: vec![0],
            ops: Vec::new(),
            authors: vec![Author::default(); self.setup.replicas as usize],
            plan: Vec::new(),
            mine: Shard { index: task * self.shard.count + self.shard.index, count: tasks * self.shard.count },
            branches: 0,
            booked: 0,
            shown: Confluence::default(),
        };
        let outcome = lattice.extend(0);
        self.allowance.book(lattice.machine.work(), &mut lattice.booked, true);
        outcome.ok().map(|()| lattice.shown)
    }
}

#[derive(Clone, Copy, Default)]
struct Author {
    /// What it had applied after its last op.
    had: Set,
    made: Set,
    /// Its edits not yet undone.
    undoable: Set,
}

#[derive(Clone, Copy)]
struct Placed {
    handle: OpRef,
    author: usize,
    saw: Set,
    past: Set,
    /// What the network delivers before it.
    needs: Set,
}

struct Lattice<'a> {
    job: &'a Job<'a>,
    machine: &'a mut dyn Machine,
    choices: Choices,
    /// By set; `None` where the network does not allow it.
    states: Vec<Option<StateRef>>,
    sets: Vec<Set>,
    ops: Vec<Placed>,
    authors: Vec<Author>,
    /// For the last op: each set to add it to, and the ops of that set that could come after it instead.
    plan: Vec<(Set, Set)>,
    mine: Shard,
    branches: u64,
    booked: u64,
    shown: Confluence,
}

fn members(set: Set) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

impl Lattice<'_> {
    fn state(&self, set: Set) -> StateRef {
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
                    self.make_ops(
                        Placed { handle: OpRef::default(), author, saw, past, needs },
                        seen | saw,
                        &mut walk,
                    )?;
                }
            }
        }
        self.shown.sampled |= walk.sampled;
        let has_work = self.job.allowance.book(self.machine.work(), &mut self.booked, false);
        if has_work { Ok(()) } else { Err(GiveUp) }
    }

    fn make_ops(&mut self, place: Placed, seen: Set, walk: &mut Walk) -> Result<(), GiveUp> {
        let Author { made, undoable, .. } = self.authors[place.author];
        let (state, id) = (self.state(place.saw), OpId { replica: place.author as u32, seq: made.count_ones() + 1 });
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
                self.place(Placed { handle, ..place }, seen, undoable | 1 << self.ops.len())?;
            }
            self.machine.release(mark);
        }
        if let Some(edit) = undoable.checked_ilog2().filter(|_| self.job.setup.hooks.undo) {
            let Placed { handle, saw, .. } = self.ops[edit as usize];
            match self.machine.prepare_undo(state, id, handle, self.state(saw)).as_deref() {
                None => {}
                Some(&[handle]) => self.place(Placed { handle, ..place }, seen, undoable ^ 1 << edit)?,
                Some(ops) if self.ops.len() + ops.len() > self.job.size => {}
                Some(_) => return Err(GiveUp),
            }
            self.machine.release(mark);
        }
        Ok(())
    }

    #[inline]
    fn place(&mut self, op: Placed, seen: Set, undoable: Set) -> Result<(), GiveUp> {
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
        for index in 0..known {
            let set = self.sets[index];
            if set & op.needs == op.needs {
                self.states[set | bit] = Some(self.machine.step(self.state(set), op.handle).map_err(|_| GiveUp)?);
                self.sets.push(set | bit);
            }
        }
        let earlier = self.authors[op.author];
        self.authors[op.author] = Author { had: op.saw | bit, made: earlier.made | bit, undoable };
        self.ops.push(op);
        self.extend(seen)?;
        self.ops.pop();
        self.authors[op.author] = earlier;
        self.sets.drain(known..).for_each(|set| self.states[set] = None);
        Ok(())
    }

    fn plan_checks(&mut self, needs: Set, seen: Set) {
        let required = needs | ((1 << self.ops.len()) - 1) & !seen;
        self.plan.clear();
        for &set in self.sets.iter().filter(|&&set| set & required == required) {
            let can_be_last = members(set & !needs).filter(|op| self.states[set ^ 1 << op].is_some());
            self.plan.push((set, can_be_last.map(|op| 1 << op).sum()));
        }
    }

    #[inline]
    fn check_last(&mut self, last: Placed) -> Result<(), GiveUp> {
        self.shown.histories += 1;
        for index in 0..self.plan.len() {
            let (set, others) = self.plan[index];
            let state = self.machine.step(self.state(set), last.handle).map_err(|_| GiveUp)?;
            // Nobody compares it, but reading must not panic.
            self.machine.read(state);
            self.shown.broke_invariant |= self.job.invariant && self.machine.invariant(state).is_err();
            for other in members(others) {
                let swapped = self.machine.step(self.state(set ^ 1 << other), last.handle).map_err(|_| GiveUp)?;
                if self.machine.apply(swapped, self.ops[other].handle).is_err()
                    || !self.machine.identical(state, swapped)
                {
                    return Err(GiveUp);
                }
                self.shown.swaps += u64::from(last.past >> other & 1 == 0);
            }
            if self.job.setup.delivery.repeats {
                for op in members(set).map(|op| self.ops[op].handle).chain([last.handle]) {
                    let again = self.machine.copy(state);
                    let _ = self.machine.apply(again, op);
                    self.machine.identical(state, again).then_some(()).ok_or(GiveUp)?;
                }
            }
        }
        Ok(())
    }
}
