//! A check speaks of a failure only once that has been confirmed.

use std::time::Duration;

use crdtcheck::Checker;

use super::peers::{Recipe, Storing};
use crate::toys::run_child;

/// What it has saved seems lost for as long as a network is given only a few rounds.
#[test]
#[ignore = "the test below runs it in a process of its own"]
fn child() {
    let late_loader = Recipe { storing: Storing::LoadsLate(25), crashes: true, ..Recipe::default() };
    Checker::new(late_loader.network()).without_files().seed(1).histories(300).time(Duration::from_secs(60)).check();
}

#[test]
fn a_network_that_passes_in_the_end_announces_no_failure() {
    let (passed, text) = run_child("networks::announcing::child", tempfile::tempdir().unwrap().path(), "", &[]);
    assert!(passed && !text.contains("breaks") && !text.contains("shrinking"), "{text}");
}
