//! What search finds in loro 1.13.7, through the adapter of the current release.

#[allow(dead_code)]
#[path = "../../src/libraries/loro_shallow.rs"]
mod adapter;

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
