//! The bundled sync protocols: each mistake and each library's bug is found, and the right ones hold.

use std::path::Path;

use crdtcheck::Law::{self, *};
use crdtcheck::{Checker, Counterexample, Saved, StepKind, Subject};
use crdtcheck_models::Bundled;

/// A model, the law that a check shows first, and the most edits.
type Wrong = (&'static str, Law, usize);

const PLANTED: [Wrong; 18] = [
    ("sync-one-way", Convergence, 1),
    ("sync-kept-state", Convergence, 1),
    ("sync-no-relay", Convergence, 1),
    ("sync-endless", Quiescence, 1),
    ("sync-no-retry", Convergence, 1),
    ("sync-hidden-gap", Convergence, 2),
    ("sync-sends-first", Convergence, 2),
    ("sync-reused-id", Convergence, 2),
    ("sync-unsynced-save", NoLostEdit, 1),
    ("sync-removes-first", NoLostEdit, 1),
    ("sync-rebuilt", NoDuplicate, 1),
    ("rows-no-tombstones", NoResurrection, 2),
    ("rows-forgets-ticks", Durability, 2),
    ("rows-forgets-removals", Durability, 2),
    ("rows-purges", Durability, 3),
    ("daemon-never-forgives", Convergence, 1),
    ("daemon-postpones", NoLostEdit, 2),
    ("daemon-hasty-shutdown", NoLostEdit, 1),
];

/// Each needs a cargo feature.
const OF_LIBRARIES: [Wrong; 12] = [
    ("service-one-read", Convergence, 1),
    ("service-time-out", Convergence, 1),
    ("service-unwraps", Convergence, 0),
    ("service-late-clean-up", Convergence, 1),
    ("service-no-commit", NoLostEdit, 1),
    ("service-cursor-first", Convergence, 1),
    ("service-reused-id", NoLostEdit, 2),
    ("automerge-0-5-sync", Convergence, 8),
    ("automerge-sync-kept", Quiescence, 2),
    ("automerge-sync-restart", Quiescence, 2),
    ("y-sync-0-22", Convergence, 2),
    ("y-sync-mixed", Convergence, 2),
];

const RIGHT: [&str; 8] =
    ["sync", "sync-gossip", "rows", "daemon", "automerge-sync", "y-sync", "y-sync-large-ids", "loro-sync"];

const RIGHT_ON_TOKIO: [&str; 3] = ["service", "samod", "y-websocket"];

/// The most lines in the story of a planted mistake.
const SHORT_STORY: usize = 12;

/// `None`: its cargo feature is off.
fn checker(name: &str) -> Option<Checker<Box<dyn Subject>>> {
    let checker = Bundled::named(name)?.checker().without_files();
    // That model also has the fault of `automerge-sync-kept`, which needs no crash.
    let has_no_crash = |found: &Counterexample| found.steps().all(|step| step.kind() != StepKind::Crash);
    Some(if name == "automerge-sync-restart" { checker.ignore(has_no_crash) } else { checker })
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn each_planted_mistake_is_a_short_story_and_its_saved_file_still_fails() {
    for (name, law, edits) in PLANTED {
        for seed in 0..3 {
            let report = checker(name).unwrap().laws([law]).pinned_seed(seed).run();
            let found = report.counterexample(law).unwrap();
            assert!(found.op_count() <= edits && found.steps().count() <= SHORT_STORY, "{name}, seed {seed}\n{found}");
        }
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora").join(name);
        let saved = Saved::read(folder.read_dir().unwrap().next().unwrap().unwrap().path()).unwrap();
        assert_eq!(checker(name).unwrap().replay(&saved).unwrap().map(|found| found.law()), Some(law));
    }
}

#[test]
fn each_bug_of_a_library_is_found() {
    for (name, law, edits) in OF_LIBRARIES {
        let Some(checker) = checker(name) else { continue };
        let report = checker.laws([law]).pinned_seed(0).run();
        assert!(report.counterexample(law).is_some_and(|found| found.op_count() <= edits), "{report}");
    }
}

#[test]
fn the_right_protocols_hold() {
    for checker in RIGHT.into_iter().filter_map(checker) {
        let line = checker.pinned_seed(0).histories(200).max_ops(12).try_check().unwrap();
        assert!(
            line.contains("convergence, no-lost-edit, no-duplicate, durability, no-resurrection and quiescence hold")
                && !line.contains(" 0 "),
            "{line}"
        );
    }
}

#[test]
fn the_right_services_hold() {
    for checker in RIGHT_ON_TOKIO.into_iter().filter_map(checker) {
        let line = checker.pinned_seed(0).histories(200).max_ops(8).try_check().unwrap();
        assert!(line.contains("convergence, no-lost-edit, no-duplicate") && line.contains("splits or joins"), "{line}");
    }
}

#[test]
fn a_counterexample_can_be_pinned() {
    crdtcheck::assert_counterexample_snapshot!("removes_first", checker("sync-removes-first").unwrap(), NoLostEdit);
    crdtcheck::assert_counterexample_snapshot!("kept_state", checker("sync-kept-state").unwrap(), Convergence);
    crdtcheck::assert_counterexample_snapshot!("endless", checker("sync-endless").unwrap(), Quiescence);
    // No search finds these, so they pass only if their histories are retraced.
    crdtcheck::assert_counterexample_snapshot!(
        "removes_first",
        checker("sync-removes-first").unwrap().histories(0),
        NoLostEdit
    );
    crdtcheck::assert_counterexample_snapshot!(
        "kept_state",
        checker("sync-kept-state").unwrap().histories(0),
        Convergence
    );
}

/// The variable MODEL picks models by a part of their names.
fn is_picked(name: &str) -> bool {
    std::env::var("MODEL").ok().is_none_or(|part| name.contains(&part))
}

#[test]
#[ignore = "it takes minutes"]
fn count_default_checks() {
    const RUNS: usize = 20;
    for (name, ..) in PLANTED.into_iter().chain(OF_LIBRARIES).filter(|(name, ..)| is_picked(name)) {
        let Some(checker) = checker(name).map(Checker::without_shrinking) else { continue };
        let found = (0..RUNS).filter(|_| checker.try_check().is_err_and(|failed| failed.counterexample().is_some()));
        println!("{name}: found in {} of {RUNS}", found.count());
    }
}

#[test]
#[ignore = "it runs for as long as CRDTCHECK_TIME says"]
fn soak() {
    let picked = RIGHT.into_iter().chain(RIGHT_ON_TOKIO).filter(|name| is_picked(name));
    picked.filter_map(checker).for_each(|checker| checker.check());
}
