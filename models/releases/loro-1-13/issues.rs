//! What search finds in loro 1.13.7, through the adapter of the current release.

#[allow(dead_code)]
#[path = "../../src/libraries/loro_shallow.rs"]
mod adapter;

use adapter::Shallow;
use crdtcheck::{Checker, Law, Live};

#[test]
#[should_panic(expected = "CRASH")]
fn issue_1068_an_update_concurrent_with_a_shallow_snapshot_aborts() {
    let checker = Checker::new(Live::new(Shallow::hasty).slow(8)).laws([Law::Convergence]).pinned_seed(0);
    checker.ignore(|found| found.to_string().contains("refuse")).without_files().isolated().check();
}
