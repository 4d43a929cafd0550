//! The fast half of the exhaustive search: does each set of ops lead a model to one state?
//!
//! It enumerates who saw what, and keeps one state for each set of ops that the network allows. A set
//! is checked once for each op that can come last in it; by induction that covers every order. Only
//! sets with all the ops that no other op saw are checked, for the rest belong to a shorter history.
//! So each size leans on the one before. It proves or gives up: failures are for `enumerate` to find.
//!
//! A side step that leaves each set at its one state is *inert*: any number of them change nothing.

mod alike;

use alike::Likeness;

use super::workers::Allowance;
use super::{Shard, Workers};
use crate::history::{Kind, Role};
use crate::laws::{Evidence, Law, Setup};
use crate::subject::{
    Choices, Copyable, Hooks, Journal, Journals, OpId, OpRef, Order, StateRef, UndoScope, ValueRef, Walk, guarded,
};

/// There is a state for each set of ops, so memory doubles with each op.
const MAX_OPS: usize = 16;
const TASKS: u64 = 48;

type Set = usize;

/// How alike two states must be to count as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Proof {
    /// They are `==` and read the same, which is enough where no op follows.
    SameNow,
    /// They also print the same. `==` alone may pass over what a later op brings to light.
    SameFuture,
}

/// What was shown of all the histories of one size.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Confluence {
    pub histories: u64,
    /// Comparisons of the two orders of concurrent ops.
    pub swaps: u64,
    pub sampled: bool,
    pub value_changed: bool,
    pub broke_invariant: bool,
    /// The kinds of side step that turned out not to be inert, as bits.
    pub active: u32,
    pub work: u64,
}

impl Confluence {
    pub fn is_inert(&self, kind: Kind) -> bool {
        kind.rules().on_states.is_some() && self.active >> kind as u32 & 1 == 0
    }

    /// What this shows of `law` in histories whose side steps are inert, unless those must be enumerated.
    pub fn evidence_for(&self, law: Law, hooks: &Hooks) -> Option<Evidence> {
        let definition = law.definition();
        let keep = (definition.keep)(hooks);
        if !definition.follows_from_confluence || (keep.invariant && self.broke_invariant) {
            return None;
        }
        let mut evidence = Evidence {
            enumerated_histories: self.histories,
            sampled: self.sampled,
            made_ops: self.histories > 0,
            value_changed: self.value_changed,
            ..Evidence::default()
        };
        evidence.tally.cases = match definition.about {
            Some(kind) if !self.is_inert(kind) => 0,
            None if keep.states => self.swaps,
            _ => self.histories,
        };
        Some(evidence)
    }
}

/// Whether confluence has a chance at the histories of this size.
pub(super) fn suits(setup: &Setup<'_>, size: usize) -> bool {
    setup.leans_on_confluence && setup.hooks.copyable && !setup.hooks.clock && setup.replicas > 1 && size <= MAX_OPS
}

/// Two orders differ, an op is refused, an undo is not one op, the model panics, or work ran out.
struct GiveUp;

pub(super) struct Job<'a> {
    pub setup: &'a Setup<'a>,
    pub size: usize,
    pub proof: Proof,
    pub shard: Shard,
    pub invariant: bool,
    pub allowance: Allowance,
}

impl Job<'_> {
    pub fn run(&self, workers: &Workers) -> Option<Confluence> {
        let tasks = if self.size <= 3 || workers.are_one() { 1 } else { TASKS };
        let bar = workers.bar(tasks, || format!("all histories of {} ops", self.size));
        let parts = workers.map(tasks as usize, bar.as_ref(), |task| guarded(|| self.task(task as u64, tasks)).ok()?);
        self.allowance.spent()?;
        let mut total = Confluence::default();
        for part in parts {
            let part = part?;
            total.histories += part.histories;
            total.swaps += part.swaps;
            total.work += part.work;
            total.sampled |= part.sampled;
            total.value_changed |= part.value_changed;
            total.broke_invariant |= part.broke_invariant;
            total.active |= part.active;
        }
        Some(total)
    }

    fn task(&self, task: u64, tasks: u64) -> Option<Confluence> {
        let journal = self.setup.journals.map(Journals::lend);
        journal.as_ref().inspect(|journal| journal.set_busy(true));
        let mut machine = self.setup.subject.machine();
        let machine = machine.copyable()?;
        let initial = machine.spawn(0);
        let mut states = vec![None; 1 << self.size];
        states[0] = Some(initial);
        let prints_by_chance = || self.setup.prints_by_chance();
        let mut lattice = Lattice {
            job: self,
            journal: journal.as_deref().map(|journal| &**journal),
            initial_value: machine.read(initial),
            likeness: Likeness::new(self.proof, &prints_by_chance),
            machine,
            choices: Choices::new(),
            side_kinds: Kind::optional(&self.setup.hooks).filter(|kind| kind.rules().on_states.is_some()).collect(),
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
        if self.size == 0 {
            lattice.check_side_steps(0, initial, lattice.initial_value);
            return Some(lattice.shown);
        }
        let outcome = lattice.extend(0);
        self.allowance.book(lattice.shown.work, &mut lattice.booked, true);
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
    /// The edits that it has undone, and those of them that it may redo.
    undone: Set,
    redoable: Set,
}

#[derive(Clone, Copy)]
struct Placed {
    handle: OpRef,
    author: usize,
    saw: Set,
    past: Set,
    /// What the network delivers before it.
    needs: Set,
    is_edit: bool,
}

struct Lattice<'a> {
    job: &'a Job<'a>,
    journal: Option<&'a Journal>,
    machine: &'a mut dyn Copyable,
    initial_value: ValueRef,
    likeness: Likeness<'a>,
    /// The kinds of side step that may be inert.
    side_kinds: Vec<Kind>,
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
    super::turns::members(set as u64)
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
                        Placed { handle: OpRef::default(), author, saw, past, needs, is_edit: false },
                        seen | saw,
                        &mut walk,
                    )?;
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
        let (state, id) =
            (self.state(place.saw), OpId { replica: place.author as u32, seq: author.made.count_ones() + 1 });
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
                self.place(Placed { handle, is_edit: true, ..place }, seen, after)?;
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
            UndoScope::Any => {
                members(place.saw & !author.undone).filter(|&op| self.ops[op].is_edit).map(|op| 1 << op).sum()
            }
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
            self.place_all(ops, place, seen, after)?;
            self.machine.release(mark);
        }
        for edit in members(if self.job.setup.hooks.redo { author.redoable } else { 0 }) {
            let (Placed { handle, saw, .. }, bit) = (self.ops[edit], 1 << edit);
            let ops = self.machine.prepare_redo(state, id, handle, self.state(saw));
            let after =
                Author { undoable: author.undoable | (bit & author.made), redoable: author.redoable & !bit, ..author };
            self.place_all(ops, place, seen, after)?;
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
    fn add_states(&mut self, op: Placed) -> Result<(), GiveUp> {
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

    fn forget_sets(&mut self, kept: usize) {
        self.sets.drain(kept..).for_each(|set| self.states[set] = None);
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
        let (work_before, known) = (self.machine.work(), self.sets.len());
        if !self.side_kinds.is_empty() {
            self.add_states(last)?;
        }
        for index in 0..self.plan.len() {
            let (set, others) = self.plan[index];
            self.check_set(set, others, last)?;
        }
        self.forget_sets(known);
        self.shown.histories += 1;
        // Only what is done here counts, since tasks share the way to it.
        self.shown.work += 1 + self.machine.work() - work_before;
        Ok(())
    }

    /// Checks `set` with `last` added. Each of `others` could come last instead.
    #[inline]
    fn check_set(&mut self, set: Set, others: Set, last: Placed) -> Result<(), GiveUp> {
        let state = self.machine.step(self.state(set), last.handle).map_err(|_| GiveUp)?;
        let value = self.machine.read(state);
        self.shown.value_changed = self.shown.value_changed || !self.machine.equal_values(value, self.initial_value);
        self.shown.broke_invariant |= self.job.invariant && self.machine.invariant(state).is_err();
        self.likeness.forget();
        for other in members(others) {
            let swapped = self.machine.step(self.state(set ^ 1 << other), last.handle).map_err(|_| GiveUp)?;
            self.machine.apply(swapped, self.ops[other].handle).map_err(|_| GiveUp)?;
            self.demand_one(state, value, swapped)?;
            self.shown.swaps += u64::from(last.past >> other & 1 == 0);
        }
        if self.job.setup.delivery.repeats {
            for op in members(set).chain([self.ops.len()]) {
                let again = self.machine.copy(state);
                let _ = self.machine.apply(again, self.ops.get(op).unwrap_or(&last).handle);
                self.demand_one(state, value, again)?;
            }
        }
        if !self.side_kinds.is_empty() {
            self.check_side_steps(set | 1 << self.ops.len(), state, value);
        }
        Ok(())
    }

    #[inline]
    fn are_one(&mut self, state: StateRef, value: ValueRef, other: StateRef) -> bool {
        self.likeness.are_one(self.machine, state, value, other)
            && !(self.job.invariant && !self.shown.broke_invariant && self.machine.invariant(other).is_err())
    }

    #[inline]
    fn demand_one(&mut self, state: StateRef, value: ValueRef, other: StateRef) -> Result<(), GiveUp> {
        if self.are_one(state, value, other) { Ok(()) } else { Err(GiveUp) }
    }

    /// Checks each side step that ends at `set`, whose one state is `state`.
    fn check_side_steps(&mut self, set: Set, state: StateRef, value: ValueRef) {
        let parts: Vec<Set> = self.sets.iter().copied().filter(|part| part & !set == 0).collect();
        for kind in self.side_kinds.clone() {
            let Some(on_states) = kind.rules().on_states else { continue };
            let has_peer = kind.rules().role == Role::WithPeer;
            let pairs = parts.iter().flat_map(|&mine| parts.iter().map(move |&theirs| (mine, theirs)));
            for (mine, theirs) in pairs.filter(|&(mine, theirs)| mine | theirs == set && (has_peer || mine == theirs)) {
                let (mark, from, peer) = (self.machine.mark(), self.state(mine), self.state(theirs));
                let outcome = guarded(|| {
                    let changed = self.machine.copy(from);
                    on_states(self.machine, changed, peer) && self.are_one(state, value, changed)
                });
                self.machine.release(mark);
                if outcome != Ok(true) {
                    self.shown.active |= 1 << kind as u32;
                }
            }
        }
    }
}
