//! What search finds in loro 1.13.7, through the adapter of the current release.

#[allow(dead_code)]
#[path = "../../src/libraries/loro_shallow.rs"]
mod adapter;
#[allow(dead_code)]
#[path = "../../src/libraries/wide/common.rs"]
mod common;
#[allow(dead_code)]
#[path = "../../src/libraries/wide/loro.rs"]
mod wide;

use adapter::Shallow;
use crdtcheck::{Checker, Law, Live};

/// To refuse that update is right, so only a panic or a crash counts.
#[test]
#[should_panic(expected = "can apply directly")]
fn issue_1068_an_update_concurrent_with_a_shallow_snapshot_panics() {
    let checker = Checker::new(Live::new(Shallow::hasty).slow(8)).laws([Law::Convergence]).pinned_seed(0);
    // That is issue 1095, a snapshot of three heads, which would be found first.
    let checker = checker.ignore(|found| found.to_string().contains("SwitchToVersionBeforeShallowRoot"));
    checker.ignore(|found| !found.to_string().contains("PANIC")).without_files().isolated().check();
}

#[test]
fn issue_1046_a_move_of_an_item_that_a_peer_removed_panics() {
    let checker = wide::movable_list().without_undo().checker().laws([Law::Convergence]).pinned_seed(0).exhaustive(0);
    let report = checker.histories(5_000).max_ops(8).ignore(|found| found.to_string().contains("compacts")).run();
    let found = report.counterexample(Law::Convergence).unwrap();
    assert!(
        found.op_count() <= 3 && ["move", "remove", "PANIC"].iter().all(|word| found.to_string().contains(word)),
        "{found}"
    );
}
