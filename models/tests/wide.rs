//! What search finds with the wide menus, in texts that are held to what users expect, and in the smaller libraries.

#![cfg(all(
    feature = "crdts",
    feature = "yrs",
    feature = "loro",
    feature = "automerge",
    feature = "diamond-types",
    feature = "y-octo",
    feature = "crdt-kit",
    feature = "crdt-tree"
))]

use std::time::Duration;

use crdtcheck::Law::{self, *};
use crdtcheck::{Checker, Counterexample, Delivery, Subject, Verdict};
use crdtcheck_models::Bundled;

fn checker(model: &str, laws: &[Law], histories: usize) -> Checker<Box<dyn Subject>> {
    let checker = Bundled::named(model).unwrap().checker().laws(laws.to_vec());
    checker.pinned_seed(0).exhaustive(0).histories(histories).max_ops(12)
}

fn says(found: &Counterexample, words: &str) -> bool {
    Vec::from_iter(found.to_string().split_whitespace()).join(" ").contains(words)
}

/// Search finds a failure that has all of `words`, if it ignores those that do not.
fn assert_found(checker: Checker<Box<dyn Subject>>, most_ops: usize, words: &'static [&str]) {
    let report = checker.ignore(|found| !words.iter().all(|words| says(found, words))).run();
    assert!(
        report.laws().filter_map(|law| report.counterexample(law)).any(|found| found.op_count() <= most_ops),
        "{report}"
    );
}

fn assert_quiet(model: &str, laws: &[Law], histories: usize) {
    let report = checker(model, laws, histories).run();
    assert!(laws.iter().all(|&law| report.verdict(law) == Verdict::Holds), "{report}");
}

#[test]
fn automerge_panics_on_overwritten_text_and_its_patches_miscount() {
    assert_found(checker("automerge-rich-text", &[Convergence], 1_000), 3, &["overwrite", "PANIC"]);
    assert_found(checker("automerge-nested", &[Invariant], 3_000), 3, &["Counter: 0", "Counter: 100", "patches"]);
    assert_quiet("automerge-nested", &[Reload, Merge, Join], 100);
}

#[cfg(feature = "past-releases")]
#[test]
fn automerge_0_5_loses_a_field_in_a_diff_and_panics_on_an_aborted_edit() {
    assert_found(checker("automerge-0-5-versions", &[Invariant], 1_000), 3, &["a diff from"]);
    assert_found(checker("automerge-0-5-versions", &[Convergence], 1_000), 4, &["panicked at automerge.rs"]);
    assert_quiet("automerge-versions", &[Convergence, Invariant], 100);
}

#[test]
fn loro_panics_on_a_cursor_in_a_shallow_document() {
    assert_found(checker("loro-cursors", &[Convergence], 1_000), 4, &["compacts", "PANIC"]);
}

/// `releases/` finds issues 982 and 1046 with the same menus.
#[test]
fn loro_has_mended_its_short_undo_stack_and_its_movable_list() {
    assert_quiet("loro-nested", &[Convergence, Compaction], 500);
    assert_quiet("loro-movable-list", &[Convergence, Invariant], 1_000);
    assert_quiet("loro-rich-text", &[Convergence, Invariant], 300);
}

#[test]
#[should_panic(expected = "HANG")]
fn a_diff_of_loro_can_take_for_ever_to_apply() {
    let checker = checker("loro-diffs", &[Convergence], 3_000).max_ops(32).hang_limit(Duration::from_secs(3));
    checker.without_files().isolated().check();
}

/// `releases/` finds the cursors of yrs 0.27.3 moving.
#[test]
fn the_cursors_marks_and_events_of_yrs_are_right() {
    assert_quiet("yrs-cursors", &[Convergence, Invariant], 5_000);
    assert_quiet("yrs-rich-text", &[Convergence, Invariant], 3_000);
}

#[test]
fn yrs_interleaves_across_a_removed_letter_and_automerge_backwards() {
    assert_found(checker("yrs-forwards", &[Specification], 2_000), 5, &["erase", "typed forwards"]);
    assert_found(checker("yrs-backwards", &[Specification], 2_000), 5, &["erase", "typed backwards"]);
    assert_quiet("loro-forwards", &[Specification], 500);
    assert_quiet("loro-backwards", &[Specification], 500);
    assert_quiet("automerge-forwards", &[Specification], 300);
    assert_found(checker("automerge-backwards", &[Specification], 100), 3, &["typed backwards"]);
}

#[test]
fn ids_decide_whether_a_letter_before_a_concurrent_mark_has_it() {
    for model in ["yrs-bold-intent", "loro-bold-intent", "automerge-bold-intent", "automerge-link-intent"] {
        assert_found(checker(model, &[Specification], 500), 3, &["should not have"]);
    }
}

#[test]
fn a_link_in_loro_grows_into_a_gap_and_does_not_bridge_one() {
    assert_found(checker("loro-link-intent", &[Specification], 2_000).replicas(1), 6, &["unlink", "should not have"]);
    assert_found(checker("loro-link-intent", &[Specification], 2_000).replicas(1), 5, &["should have"]);
}

#[test]
fn crdts_rejects_a_second_key() {
    assert_found(checker("crdts-map-validated", &[Convergence], 100), 2, &["SourceOrder"]);
}

#[test]
fn diamond_types_is_right() {
    assert_quiet("diamond-types-text", &[Convergence, Intent, Reload, Merge, Join], 1_000);
}

#[test]
fn y_octo_diverges() {
    let causal = |model| checker(model, &[Convergence], 2_000).delivery(Delivery::CAUSAL);
    assert_found(causal("y-octo-map"), 2, &["different values"]);
    assert_found(causal("y-octo-text"), 3, &["still refuses"]);
    let is_of_two_authors =
        |found: &Counterexample| (0..3).filter(|id| says(found, &format!("r{id} makes"))).count() > 1;
    let unordered =
        checker("y-octo-text", &[Convergence], 2_000).delivery(Delivery::UNORDERED).ignore(is_of_two_authors);
    assert_found(unordered, 3, &["different values"]);
}

#[test]
fn crdt_kit_diverges_but_for_its_register() {
    assert_found(checker("crdt-kit-or-set", &[Compaction], 500).delivery(Delivery::CAUSAL), 2, &["merges the state"]);
    assert_found(checker("crdt-kit-text", &[Convergence], 100), 2, &["different values"]);
    assert_found(checker("crdt-kit-map", &[Merge], 1_000), 3, &["remove", "merges the state"]);
    assert_quiet("crdt-kit-register", &[Convergence, Merge], 2_000);
}

#[test]
fn crdt_tree_is_right_until_it_truncates_its_log() {
    assert_quiet("crdt-tree", &[Convergence, Invariant], 2_000);
    assert_found(checker("crdt-tree-truncated", &[Compaction], 100), 1, &["PANIC"]);
}
