//! Confluence keeps one state of a model for each set of ops that the network allows, and checks that each op
//! which can come last in a set leads to that state.

use std::ops::Range;

use super::alike::{Likeness, Strictness};
use super::placed::{Cause, GiveUp, Placed, Set, all, includes, is_allowed, members, only};
use super::walk::{States, Walked, Walker};
use crate::history::{Kind, Role};
use crate::subject::{Call, Copyable, Machine, Method, OpId, OpRef, Reversal, StateRef, UndoScope, ValueRef, guarded};

/// There is a state for each set of ops, so memory doubles with each op.
pub(super) const MAX_OPS: usize = 16;

#[derive(Clone, Copy, Default)]
pub(super) struct Author {
    /// What it had applied after its last op.
    had: Set,
    /// The author's edits not yet undone.
    undoable: Set,
    /// The edits that it has undone and not redone, and those of them that it may redo.
    undone: Set,
    redoable: Set,
}

/// A set to add the last op to.
#[derive(Clone, Copy)]
struct Target {
    set: Set,
    /// The set's ops that could come after the last op instead.
    movable: Set,
}

pub(super) struct Confluence<'a> {
    walker: Walker<'a>,
    machine: &'a mut dyn Copyable,
    initial_value: ValueRef,
    likeness: Likeness<'a>,
    /// The kinds of side step that may be inert.
    side_kinds: Vec<Kind>,
    /// By set; `None` where the network does not allow it.
    states: Vec<Option<StateRef>>,
    sets: Vec<Set>,
    authors: Vec<Author>,
    targets: Vec<Target>,
}

impl<'a> States<'a> for Confluence<'a> {
    type Author = Author;

    fn walker(&mut self) -> &mut Walker<'a> {
        &mut self.walker
    }

    fn machine(&mut self) -> &mut dyn Machine {
        self.machine
    }

    fn points(&self, _: usize) -> Range<usize> {
        0..self.sets.len()
    }

    fn ops_at(&self, author: usize, point: usize) -> Option<Set> {
        Some(self.sets[point]).filter(|&set| includes(set, self.authors[author].had))
    }

    fn value_at(&mut self, _: usize, point: usize) -> ValueRef {
        self.machine.read(self.state(self.sets[point]))
    }

    #[inline]
    fn edit(&mut self, op: &Placed, _: usize, id: OpId) -> Result<Option<(OpRef, Author)>, GiveUp> {
        let author = self.authors[op.author];
        let after = Author { undoable: author.undoable | only(self.walker.ops.len()), redoable: 0, ..author };
        Ok(self.machine.prepare(self.state(op.saw), id, &mut self.walker.choices).map(|handle| (handle, after)))
    }

    /// A set that lacks an op which no other op saw belongs to a shorter history, and was checked there.
    #[inline]
    fn prepare_for_last(&mut self, last: &Placed) {
        let seen = self.walker.ops.iter().fold(last.saw, |seen, op| seen | op.saw);
        let unseen = all(self.walker.ops.len()) & !seen;
        self.targets.clear();
        for &set in self.sets.iter().filter(|&&set| includes(set, last.needs | unseen)) {
            let can_come_last = |&op: &usize| self.states[set & !only(op)].is_some();
            self.targets
                .push(Target { set, movable: members(set & !last.needs).filter(can_come_last).map(only).sum() });
        }
    }

    #[inline]
    fn check(&mut self, last: Placed, _: Author) -> Walked {
        let (work_before, known) = (self.machine.work(), self.sets.len());
        if !self.side_kinds.is_empty() {
            self.add_states(last)?;
        }
        for index in 0..self.targets.len() {
            self.check_target(self.targets[index], last)?;
        }
        self.forget_sets(known);
        self.walker.proven.meetings += 1;
        // Only what is done here counts, since tasks share the way to it.
        self.walker.proven.work += 1 + self.machine.work() - work_before;
        Ok(())
    }

    fn with_states_of(&mut self, op: Placed, author: Author) -> Walked {
        let (known, earlier) = (self.sets.len(), self.authors[op.author]);
        self.add_states(op)?;
        self.authors[op.author] = Author { had: op.saw | only(self.walker.ops.len()), ..author };
        self.descend(op)?;
        self.authors[op.author] = earlier;
        self.forget_sets(known);
        Ok(())
    }

    /// Each undo and redo. It may try some that no history has, which can only make it give up.
    fn place_others(&mut self, like: Placed, id: OpId) -> Walked {
        let setup = self.walker.setup;
        if !setup.capabilities.has(Method::Undo) {
            return Ok(());
        }
        let (author, state, mark) = (self.authors[like.author], self.state(like.saw), self.machine.mark());
        let in_scope = match setup.declared.undo_scope {
            UndoScope::LatestOwn => members(author.undoable).last().map_or(0, only),
            UndoScope::AnyOwn => author.undoable,
            UndoScope::Any => members(like.saw & !author.undone)
                .filter(|&op| self.walker.ops[op].cause == Cause::Edit)
                .map(only)
                .sum(),
        };
        for edit in members(in_scope) {
            let ops = self.machine.prepare_undo(state, self.reversal(edit, id));
            let (undoable, undone) = (author.undoable & !only(edit), author.undone | only(edit));
            let after = Author { undoable, undone, redoable: author.redoable | only(edit), ..author };
            self.place_all(ops, Placed { cause: Cause::UndoOf(edit as u8), ..like }, after)?;
            self.machine.release(mark);
        }
        for edit in members(if setup.capabilities.has(Method::Redo) { author.redoable } else { 0 }) {
            let ops = self.machine.prepare_redo(state, self.reversal(edit, id));
            let own = if self.walker.ops[edit].author == like.author { only(edit) } else { 0 };
            let (undoable, undone) = (author.undoable | own, author.undone & !only(edit));
            let after = Author { undoable, undone, redoable: author.redoable & !only(edit), ..author };
            self.place_all(ops, Placed { cause: Cause::RedoOf(edit as u8), ..like }, after)?;
            self.machine.release(mark);
        }
        Ok(())
    }
}

impl<'a> Confluence<'a> {
    pub fn new(
        mut walker: Walker<'a>,
        machine: &'a mut dyn Copyable,
        strictness: Strictness,
        prints_by_chance: &'a dyn Fn() -> bool,
    ) -> Result<Self, GiveUp> {
        let (initial, mut likeness) = (machine.spawn(0), Likeness::new(strictness, prints_by_chance));
        let initial_value = likeness.begin(machine, initial, |machine| machine.read(initial)).ok_or(GiveUp)?;
        let mut states = vec![None; 1 << walker.size];
        states[0] = Some(initial);
        let side_kinds: Vec<Kind> =
            Kind::optional(&walker.setup.capabilities).filter(|kind| kind.rules().on_states.is_some()).collect();
        walker.proven.tried = side_kinds.iter().map(|&kind| 1 << kind as u32).sum();
        let authors = vec![Author::default(); walker.setup.replicas as usize];
        let mut new = Self {
            walker,
            machine,
            initial_value,
            likeness,
            side_kinds,
            states,
            sets: vec![0],
            authors,
            targets: Vec::new(),
        };
        if new.walker.size == 0 {
            new.check_side_steps(0, initial, initial_value);
        }
        Ok(new)
    }

    fn state(&self, set: Set) -> StateRef {
        self.states[set].expect("only allowed sets are asked for")
    }

    fn reversal(&self, edit: usize, id: OpId) -> Reversal {
        let Placed { handle, saw, .. } = self.walker.ops[edit];
        Reversal { edit: handle, before: Some(self.state(saw)), id }
    }

    fn place_all(&mut self, ops: Option<Vec<OpRef>>, like: Placed, after: Author) -> Walked {
        match ops.as_deref() {
            None => Ok(()),
            Some(&[handle]) => self.place(Placed { handle, ..like }, after),
            Some(ops) if self.walker.ops.len() + ops.len() > self.walker.size => Ok(()),
            Some(_) => Err(GiveUp),
        }
    }

    /// Adds each set that the next op can be added to.
    fn add_states(&mut self, op: Placed) -> Walked {
        let new = only(self.walker.ops.len());
        for index in 0..self.sets.len() {
            let set = self.sets[index];
            if includes(set, op.needs) {
                self.states[set | new] = Some(self.machine.step(self.state(set), op.handle).map_err(|_| GiveUp)?);
                self.sets.push(set | new);
            }
        }
        Ok(())
    }

    fn forget_sets(&mut self, kept: usize) {
        self.sets.drain(kept..).for_each(|set| self.states[set] = None);
    }

    #[inline]
    fn check_target(&mut self, Target { set, movable }: Target, last: Placed) -> Walked {
        let state = self.machine.step(self.state(set), last.handle).map_err(|_| GiveUp)?;
        let whole = set | only(self.walker.ops.len());
        let value = self.judge(state, whole, &last)?;
        for moved in members(movable) {
            let swapped = self.machine.step(self.state(set & !only(moved)), last.handle).map_err(|_| GiveUp)?;
            self.machine.apply(swapped, self.walker.ops[moved].handle).map_err(|_| GiveUp)?;
            self.demand_one(state, value, swapped)?;
            self.walker.proven.swaps += u64::from(!includes(last.past, only(moved)));
        }
        for repeated in members(if self.walker.setup.delivery.repeats { whole } else { 0 }) {
            let again = self.machine.copy(state);
            let _ = self.machine.apply(again, self.walker.ops.get(repeated).unwrap_or(&last).handle);
            self.demand_one(state, value, again)?;
        }
        if !self.side_kinds.is_empty() {
            self.check_side_steps(whole, state, value);
        }
        Ok(())
    }

    /// Reads the one state of `set`, and puts it to the subject's own methods.
    #[inline]
    fn judge(&mut self, state: StateRef, set: Set, last: &Placed) -> Result<ValueRef, GiveUp> {
        let Walker { checks, proven, ops, .. } = &mut self.walker;
        let read = |machine: &mut dyn Copyable| {
            (
                machine.read(state),
                checks.contains(Method::Invariant) && !machine.call(state, Call::Invariant, None).is_done(),
            )
        };
        let (value, is_invalid) = self.likeness.begin(self.machine, state, read).ok_or(GiveUp)?;
        proven.value_changed = proven.value_changed || !self.machine.equal_values(value, self.initial_value);
        // Each size is proven in the lenient way before it is proven in the strict one, and once is enough.
        let is_asked = checks.contains(Method::Specification) && !proven.objections.contains(Method::Specification);
        let is_lenient = self.likeness.strictness == Strictness::SameNow;
        let is_wrong = is_asked && is_lenient && !is_allowed(self.machine, ops, last, set, value);
        for (method, objects) in [(Method::Invariant, is_invalid), (Method::Specification, is_wrong)] {
            objects.then(|| proven.objections.insert(method));
        }
        Ok(value)
    }

    #[inline]
    fn are_one(&mut self, state: StateRef, value: ValueRef, other: StateRef) -> bool {
        let must_be_valid = self.walker.checks.contains(Method::Invariant)
            && !self.walker.proven.objections.contains(Method::Invariant);
        self.likeness.are_one(self.machine, state, value, other)
            && (!must_be_valid || self.machine.call(other, Call::Invariant, None).is_done())
    }

    #[inline]
    fn demand_one(&mut self, state: StateRef, value: ValueRef, other: StateRef) -> Walked {
        if self.are_one(state, value, other) { Ok(()) } else { Err(GiveUp) }
    }

    /// Checks each side step that ends at `set`, whose one state is `state`.
    fn check_side_steps(&mut self, set: Set, state: StateRef, value: ValueRef) {
        let parts: Vec<Set> = self.sets.iter().copied().filter(|&part| includes(set, part)).collect();
        for kind in self.side_kinds.clone() {
            let Some(on_states) = kind.rules().on_states else { continue };
            let has_peer = kind.rules().role == Role::WithPeer;
            let pairs = parts.iter().flat_map(|&mine| parts.iter().map(move |&theirs| (mine, theirs)));
            for (mine, theirs) in pairs.filter(|&(mine, theirs)| mine | theirs == set && (has_peer || mine == theirs)) {
                let (mark, from, peer) = (self.machine.mark(), self.state(mine), self.state(theirs));
                let outcome = guarded(|| {
                    let changed = self.machine.copy(from);
                    self.machine.call(changed, on_states(peer), None).is_done() && self.are_one(state, value, changed)
                });
                self.machine.release(mark);
                if outcome != Ok(true) {
                    self.walker.proven.active |= 1 << kind as u32;
                }
            }
        }
    }
}
