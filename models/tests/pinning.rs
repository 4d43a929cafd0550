//! A pinned counterexample passes as long as it still fails in the same way, and none with fewer ops is found.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use crdtcheck::{Checker, Law, Subject, assert_counterexample_snapshot, assert_verdicts_snapshot};
use crdtcheck_models::{Bundled, catalog};

/// Whether an assertion on the snapshot "pinned" in `folder` passes.
fn passes_in(folder: &Path, assert: impl FnOnce()) -> bool {
    let assert =
        || insta::with_settings!({ snapshot_path => folder, prepend_module_to_snapshot => false }, { assert() });
    catch_unwind(AssertUnwindSafe(assert)).is_ok()
}

fn accepts(stored: &str, assert: impl FnOnce()) -> bool {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("pinned.snap"), format!("---\nsource: test\n---\n{stored}\n")).unwrap();
    passes_in(folder.path(), assert)
}

fn passes(stored: &str, checker: Checker<impl Subject>, law: Law) -> bool {
    accepts(stored, || assert_counterexample_snapshot!("pinned", checker, law))
}

fn checker(model: &str) -> Checker<impl Subject> {
    Bundled::named(model).unwrap().checker()
}

/// A snapshot as it is written today, and one that has only its drawing.
fn both_forms(checker: Checker<impl Subject>, law: Law) -> [String; 2] {
    let mut text = String::new();
    checker.pin_counterexample(law, ["", ""], None, |fresh| text = fresh);
    let drawing = text.split("\n\n--- The history").next().unwrap().to_owned();
    assert_ne!(text, drawing);
    [text, drawing]
}

/// A search that finds nothing leaves it all to the stored text, so this reads back every kind of step.
#[test]
#[ignore = "slow: .ci/slow runs it"]
fn each_bundled_counterexample_is_found_again_from_its_text() {
    for model in catalog().into_iter().take(3).flat_map(|(_, models)| models) {
        let quick = || checker(model.name).seed(0).histories(200).exhaustive(0);
        let report = quick().laws(Law::EXPECTED.iter().copied().chain([Law::UndoNeutrality, Law::Inverse])).run();
        for law in report.laws().filter(|&law| report.counterexample(law).is_some()) {
            for stored in both_forms(quick(), law) {
                assert!(passes(&stored, quick().histories(0), law), "{}\n{stored}", model.name);
            }
        }
    }
}

#[test]
fn one_that_is_mended_changed_or_undercut_fails() {
    let (law, wrong) = (Law::Convergence, || checker("lww-map-wrong"));
    let [data, drawing] = both_forms(wrong(), law);
    assert!(!passes(&data, checker("lww-map"), law) && !passes(&drawing, checker("lww-map"), law));
    assert!(!passes(&data.replace("receive = [", "receive = [1"), wrong(), law));
    assert!(!passes(&data.replace("\n[{", "\n[{0"), wrong(), law));
    assert!(!passes(&drawing.replace("r0 gets #", "r0 gets #1"), wrong(), law));
    assert!(!passes(&drawing.replace("{} ◀", "{0} ◀"), wrong(), law));

    let unshrunk = || checker("plain-set").without_shrinking().exhaustive(0).seed(2);
    for (long, short) in both_forms(unshrunk(), law).into_iter().zip(both_forms(checker("plain-set"), law)) {
        assert!(long.len() > short.len() && passes(&short, unshrunk(), law));
        assert!(passes(&long, unshrunk().histories(0), law) && !passes(&long, checker("plain-set"), law));
    }
}

#[test]
fn the_words_of_its_explanation_are_not_compared() {
    let (law, wrong) = (Law::Convergence, || checker("lww-map-wrong"));
    let [data, drawing] = both_forms(wrong(), law);
    assert!(passes(&data.replace(&drawing, "Other words."), wrong(), law));
}

#[test]
fn verdicts_are_compared_on_the_laws_that_they_list() {
    let quick = || checker("plain-set").laws([Law::Convergence, Law::Invariant]).histories(50).exhaustive(2);
    let stands = |stored: &str| accepts(stored, || assert_verdicts_snapshot!("pinned", quick()));
    assert!(stands("convergence  fails in 2 ops"));
    for wrong in ["convergence  holds", "convergence  fails in 3 ops", "merge  holds", "no such law", ""] {
        assert!(!stands(wrong), "{wrong}");
    }
}
