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

/// It panics again as it unwinds, which aborts.
#[test]
#[should_panic(expected = "3 ops on")]
fn issue_1046_a_move_of_an_item_that_a_peer_removed_panics() {
    let checker = wide::movable_list().without_undo().without_compaction().checker().laws([Law::Convergence]);
    checker.pinned_seed(0).exhaustive(0).histories(5_000).max_ops(8).without_files().isolated().check();
}
