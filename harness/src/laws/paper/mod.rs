//! The paper's laws, as written: no network, and an op may meet itself or one that it depends on.

mod axioms;
mod facts;
mod inverses;
mod words;

pub(super) use axioms::{commutativity, negative_states, undoability};
pub(super) use facts::{always_valid, closure, do_twice, double_undo, inverse, later_now, undo_before_do};
pub(crate) use inverses::{SEARCH_REPEATS, SEARCH_STATES};
