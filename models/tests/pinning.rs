//! A pinned counterexample passes as long as it still fails in the same way, and none with fewer ops is found.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crdtcheck::{Checker, Law, Subject, assert_counterexample_snapshot};
use crdtcheck_models::{Bundled, catalog};

fn passes(stored: &str, checker: Checker<impl Subject>, law: Law) -> bool {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("pinned.snap"), format!("---\nsource: test\n---\n{stored}\n")).unwrap();
    let assert = || {
        insta::with_settings!({ snapshot_path => folder.path(), prepend_module_to_snapshot => false }, {
            assert_counterexample_snapshot!("pinned", checker, law);
        });
    };
    catch_unwind(AssertUnwindSafe(assert)).is_ok()
}

fn checker(model: &str) -> Checker<impl Subject> {
    Bundled::named(model).unwrap().checker()
}

/// A search that finds nothing leaves it all to the stored text, so this reads back every kind of step.
#[test]
fn each_bundled_counterexample_is_found_again_from_its_text() {
    for model in catalog().into_iter().take(3).flat_map(|(_, models)| models) {
        let quick = || checker(model.name).seed(0).histories(200).exhaustive(0);
        let report = quick().laws(Law::EXPECTED.iter().copied().chain([Law::UndoNeutrality, Law::Inverse])).run();
        for law in report.laws().filter(|&law| report.counterexample(law).is_some()) {
            let stored = quick().counterexample_snapshot(law);
            assert!(passes(&stored, quick().histories(0), law), "{}\n{stored}", model.name);
        }
    }
}

#[test]
fn one_that_is_mended_changed_or_undercut_fails() {
    let (law, wrong) = (Law::Convergence, || checker("lww-map-wrong"));
    let stored = wrong().counterexample_snapshot(law);
    assert!(!passes(&stored, checker("lww-map"), law));
    assert!(!passes(&stored.replace("r0 gets #", "r0 gets #1"), wrong(), law));
    assert!(!passes(&stored.replace("reads {", "reads {0"), wrong(), law));

    let unshrunk = || checker("plain-set").without_shrinking().exhaustive(0).seed(2);
    let (long, short) = (unshrunk().counterexample_snapshot(law), checker("plain-set").counterexample_snapshot(law));
    assert!(long.len() > short.len() && passes(&short, unshrunk(), law));
    assert!(passes(&long, unshrunk().histories(0), law) && !passes(&long, checker("plain-set"), law));
}
