//! What search finds in loro 1.8.1, through the adapter of the current release.

#[allow(dead_code)]
#[path = "../../src/libraries/loro_shallow.rs"]
mod adapter;
#[allow(dead_code)]
#[path = "../../src/libraries/wide/common.rs"]
mod common;
#[allow(dead_code)]
#[path = "../../src/libraries/wide/loro_views.rs"]
mod views;
#[allow(dead_code)]
#[path = "../../src/libraries/wide/loro.rs"]
mod wide;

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

/// Shallow snapshots have panics of their own here.
#[test]
fn issue_982_an_undo_stack_of_one_step_panics() {
    let checker = wide::nested().undo_steps(1).checker().laws([Law::Convergence]).pinned_seed(0).exhaustive(0);
    let report = checker.ignore(|found| found.to_string().contains("compacts")).run();
    let found = report.counterexample(Law::Convergence).unwrap();
    assert!(found.op_count() <= 5 && found.to_string().contains("undo.rs"), "{found}");
}

#[test]
#[should_panic(expected = "HANG")]
fn issue_911_a_diff_of_a_nested_map_never_ends() {
    let checker = wide::nested().without_undo().view(views::copy_from_diff).checker().laws([Law::Invariant]);
    let checker = checker.ignore(|found| found.to_string().contains("compacts"));
    checker.pinned_seed(0).hang_limit(std::time::Duration::from_secs(2)).without_files().isolated().check();
}
