//! When two states may stand for each other.

use crate::history::same_text;
use crate::subject::{Copyable, StateRef, ValueRef};

/// How alike two states must be to count as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::search) enum Strictness {
    /// The states are `==` and read the same, which is enough where no op follows.
    SameNow,
    /// The states also print the same. `==` alone may pass over what a later op brings to light.
    SameFuture,
}

pub(super) struct Likeness<'a> {
    pub strictness: Strictness,
    /// Whether the states hold hash maps, whose order in print is chance.
    prints_by_chance: &'a dyn Fn() -> bool,
    /// The text of the state that the others are compared with.
    text: String,
    other_text: String,
}

impl<'a> Likeness<'a> {
    pub fn new(strictness: Strictness, prints_by_chance: &'a dyn Fn() -> bool) -> Self {
        Self { strictness, prints_by_chance, text: String::new(), other_text: String::new() }
    }

    /// Reads the state that the next comparisons are with. `None`: that changed how it prints.
    #[inline]
    pub fn begin<T>(
        &mut self,
        machine: &mut dyn Copyable,
        state: StateRef,
        read: impl FnOnce(&mut dyn Copyable) -> T,
    ) -> Option<T> {
        if self.strictness == Strictness::SameNow {
            return Some(read(machine));
        }
        self.text.clear();
        machine.write_state(state, &mut self.text);
        let reading = read(machine);
        self.prints_alike(machine, state).then_some(reading)
    }

    /// `value` is what `state` reads. To say no costs only time: the histories are then enumerated.
    #[inline]
    pub fn are_one(&mut self, machine: &mut dyn Copyable, state: StateRef, value: ValueRef, other: StateRef) -> bool {
        machine.identical(state, other)
            && machine.reads(other, value)
            && (self.strictness == Strictness::SameNow || self.prints_alike(machine, other))
    }

    fn prints_alike(&mut self, machine: &mut dyn Copyable, other: StateRef) -> bool {
        self.other_text.clear();
        machine.write_state(other, &mut self.other_text);
        self.text == self.other_text || ((self.prints_by_chance)() && same_text(&self.text, &self.other_text))
    }
}
