//! What search finds in yrs 0.27.3, through the adapter of the current release.

#[path = "../../src/libraries/yrs/cursors.rs"]
mod adapter;

use adapter::Cursors;
use crdtcheck::{Checker, Counterexample, Law, Live};

fn found_beside(is_known: fn(&Counterexample) -> bool) -> Counterexample {
    let checker =
        Checker::new(Live::new(Cursors::new)).laws([Law::Invariant]).pinned_seed(0).exhaustive(0).histories(300);
    checker.ignore(is_known).run().counterexample(Law::Invariant).unwrap().clone()
}

#[test]
fn a_cursor_after_a_letter_of_two_bytes_cannot_be_resolved() {
    let found = found_beside(|found| !found.to_string().contains("resolved"));
    assert_eq!(found.op_count(), 1, "{found}");
}

#[test]
fn a_cursor_moves_through_an_undo_and_a_redo() {
    let found = found_beside(|found| !found.to_string().contains("redoes"));
    assert!(found.op_count() <= 3 && found.to_string().contains("has moved"), "{found}");
}
