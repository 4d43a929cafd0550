//! A pass on few histories says so.

use std::time::Duration;

use crdtcheck::Checker;

use crate::toys::{COUNTER, Toy, add, assert_says};

const WARNING: &str = "Warning: fewer than 100 histories are too few to trust.";

#[test]
fn a_small_count_is_warned_of_and_a_hundred_is_not() {
    let line =
        |histories| Checker::new(COUNTER).without_files().histories(histories).exhaustive(2).try_check().unwrap();
    assert_says(line(99), &format!("{WARNING} Raise `histories`."));
    assert!(!line(100).contains("Warning"));
}

#[test]
fn a_search_that_is_only_exhaustive_counts_what_it_enumerated() {
    let line = |ops| Checker::new(COUNTER).without_files().histories(0).exhaustive(ops).try_check().unwrap();
    assert_says(line(1), WARNING);
    assert!(!line(5).contains("Warning"), "{}", line(5));
}

#[test]
fn a_subject_that_is_too_slow_for_its_limit_is_told_what_to_add() {
    let slow = Toy {
        apply: |count, step| {
            std::thread::sleep(Duration::from_millis(10));
            add(count, step)
        },
        ..COUNTER
    };
    let checker = Checker::new(slow).without_files().threads(1).max_ops(2).exhaustive(0);
    let line = checker.finish_within(Duration::from_secs(1)).try_check().unwrap();
    assert_says(line, &format!("{WARNING} The subject is too slow for this test's time-out."));
}
