//! When two states may stand for each other.

use super::Proof;
use crate::history::same_text;
use crate::subject::{Copyable, StateRef, ValueRef};

pub(super) struct Likeness<'a> {
    proof: Proof,
    /// Whether the states hold hash maps, whose order in print is chance.
    prints_by_chance: &'a dyn Fn() -> bool,
    /// The text of the state that the others are compared with, once it is needed.
    text: String,
    other_text: String,
}

impl<'a> Likeness<'a> {
    pub fn new(proof: Proof, prints_by_chance: &'a dyn Fn() -> bool) -> Self {
        Self { proof, prints_by_chance, text: String::new(), other_text: String::new() }
    }

    /// The next comparison is with another state.
    #[inline]
    pub fn forget(&mut self) {
        self.text.clear();
    }

    /// `value` is what `state` reads. To say no costs only time: the histories are then enumerated.
    #[inline]
    pub fn are_one(&mut self, machine: &mut dyn Copyable, state: StateRef, value: ValueRef, other: StateRef) -> bool {
        machine.identical(state, other)
            && machine.reads(other, value)
            && (self.proof == Proof::SameNow || self.print_alike(machine, state, other))
    }

    fn print_alike(&mut self, machine: &mut dyn Copyable, state: StateRef, other: StateRef) -> bool {
        if self.text.is_empty() {
            machine.write_state(state, &mut self.text);
        }
        self.other_text.clear();
        machine.write_state(other, &mut self.other_text);
        self.text == self.other_text || ((self.prints_by_chance)() && same_text(&self.text, &self.other_text))
    }
}
