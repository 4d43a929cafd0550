//! What is checked of each set once the last op is placed.

use super::lattice::Lattice;
use super::{MAX_OPS, Proof};
use crate::history::Role;
use crate::search::placed::{GiveUp, Placed, Set, View, members};
use crate::subject::{StateRef, ValueRef, guarded};

impl Lattice<'_> {
    pub(super) fn plan_checks(&mut self, needs: Set, seen: Set) {
        let required = needs | ((1 << self.ops.len()) - 1) & !seen;
        self.plan.clear();
        for &set in self.sets.iter().filter(|&&set| set & required == required) {
            let can_be_last = members(set & !needs).filter(|op| self.states[set ^ 1 << op].is_some());
            self.plan.push((set, can_be_last.map(|op| 1 << op).sum()));
        }
    }

    #[inline]
    pub(super) fn check_last(&mut self, last: Placed) -> Result<(), GiveUp> {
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
        self.shown.objections.invariant |= self.job.judges.invariant && self.machine.invariant(state).is_err();
        // A size is proven in that way before any size leans on it.
        if self.job.judges.specification && self.job.proof == Proof::SameNow && !self.shown.objections.specification {
            self.shown.objections.specification = !self.is_allowed(set, &last, value);
        }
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

    /// Whether the specification allows `value` after `set` and `last`.
    fn is_allowed(&mut self, set: Set, last: &Placed, value: ValueRef) -> bool {
        let (mut numbers, mut count) = ([0; MAX_OPS], 0);
        for op in members(set | 1 << self.ops.len()) {
            numbers[count] = op;
            count += 1;
        }
        let view = View { earlier: &self.ops, last };
        guarded(|| self.machine.specification(&view, &numbers[..count], value)) == Ok(Ok(()))
    }

    #[inline]
    fn are_one(&mut self, state: StateRef, value: ValueRef, other: StateRef) -> bool {
        self.likeness.are_one(self.machine, state, value, other)
            && !(self.job.judges.invariant
                && !self.shown.objections.invariant
                && self.machine.invariant(other).is_err())
    }

    #[inline]
    fn demand_one(&mut self, state: StateRef, value: ValueRef, other: StateRef) -> Result<(), GiveUp> {
        if self.are_one(state, value, other) { Ok(()) } else { Err(GiveUp) }
    }

    /// Checks each side step that ends at `set`, whose one state is `state`.
    pub(super) fn check_side_steps(&mut self, set: Set, state: StateRef, value: ValueRef) {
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
