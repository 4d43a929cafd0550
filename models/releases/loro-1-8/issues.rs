//! What search finds in loro 1.8.1, through the adapter of the current release.

#[allow(dead_code)]
#[path = "../../src/libraries/loro_shallow.rs"]
mod adapter;

use adapter::Shallow;
use crdtcheck::{Checker, Law, Live};

#[test]
fn issue_924_a_fork_of_a_shallow_snapshot_panics() {
    let report = Checker::new(Live::new(Shallow::new)).laws([Law::Join]).pinned_seed(0).run();
    let found = report.counterexample(Law::Join).unwrap().to_string();
    assert!(["compacts", "joins", "panic"].iter().all(|word| found.contains(word)), "{found}");
}

#[test]
fn issue_905_an_undo_repeats_what_another_added() {
    let checker = Checker::new(Live::new(Shallow::new)).laws([Law::Specification]).pinned_seed(0);
    let report = checker.ignore(|found| found.to_string().contains("compacts")).run();
    let found = report.counterexample(Law::Specification).unwrap();
    assert!(found.op_count() <= 3 && found.to_string().contains("undoes"), "{found}");
}
