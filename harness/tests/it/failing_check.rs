//! A failing `check` as its user meets it: in a test process of its own, with variables and files.

use std::fs;
use std::path::{Path, PathBuf};

use crate::toys::{COUNTER, REGISTER, Toy, assert_says, run_child};

const BRIEF: &[(&str, &str)] = &[("CRDTCHECK_TIME", "100ms")];

#[test]
#[ignore = "the tests below run it in a process of its own"]
fn child() {
    match std::env::var("CHILD_SUBJECT").as_deref() {
        Ok("broken") => crdtcheck::check(REGISTER),
        Ok("mended") => crdtcheck::check(Toy {
            apply: |letter: &mut char, op: &char| crate::toys::done(std::mem::replace(letter, *op.max(letter))),
            ..REGISTER
        }),
        Ok("renamed") => crdtcheck::check(Toy { prepare: |_, _, _| Some('z'), ..REGISTER }),
        Ok("broken, under another name") => crdtcheck::Checker::new(REGISTER).name("Other").check(),
        Ok("right, under another name") => crdtcheck::Checker::new(COUNTER).name("Other").check(),
        _ => {
            let report = crdtcheck::Checker::new(Toy { apply: |_, _| panic!("the subject's own"), ..COUNTER }).run();
            panic!("another test's own, after {}", report.verdict(crdtcheck::Law::Convergence));
        }
    }
}

/// Whether the child passes in the crate at `root`, and all that it prints.
fn test_in(root: &Path, subject: &str, variables: &[(&str, &str)]) -> (bool, String) {
    run_child("failing_check::child", root, subject, variables)
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn a_failure_is_saved_replayed_first_and_kept_once_mended() {
    let root = tempfile::tempdir().unwrap();
    let (passed, text) = test_in(root.path(), "broken", &[("CRDTCHECK_SEED", "77")]);
    let [file] = &files(&root.path().join("counterexamples"))[..] else { panic!("{text}") };
    assert!(!passed && !text.contains('\x1b'));
    assert_says(&text, &format!("Saved as {}", file.display()));
    assert_says(&text, "CRDTCHECK_SEED=77");
    let page = text.lines().find_map(|line| line.strip_prefix("Step through it in ")).unwrap();
    assert!(fs::read_to_string(page).unwrap().contains("convergence fails"));

    assert_says(test_in(root.path(), "broken", &[]).1, "Replayed from");
    assert!(test_in(root.path(), "mended", BRIEF).0);
    let (passed, text) = test_in(root.path(), "renamed", BRIEF);
    assert!(passed && file.exists());
    assert_says(text, "the file is stale");

    fs::write(file, "format = 1\nlaw = 7\nreplicas = 2").unwrap();
    let (passed, text) = test_in(root.path(), "mended", &[]);
    assert!(!passed && fs::read_to_string(file).unwrap().contains("law = 7"));
    assert_says(text, &format!("{}:2: law must be text", file.display()));
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn in_ci_nothing_is_written_and_the_file_is_printed() {
    let root = tempfile::tempdir().unwrap();
    assert_says(test_in(root.path(), "broken", &[("CI", "true")]).1, "[[step]] replica = 0");
    assert_says(test_in(root.path(), "broken", &[("CRDTCHECK_DIR", "off")]).1, "convergence fails");
    assert_eq!(fs::read_dir(&root).unwrap().count(), 0);
}

#[test]
fn a_folder_that_cannot_be_written_does_not_hide_the_failure() {
    let root = tempfile::tempdir().unwrap();
    // Unlike permissions, a file in the folder's place stops an administrator too.
    fs::write(root.path().join("counterexamples"), "").unwrap();
    let (_, text) = test_in(root.path(), "broken", &[]);
    assert_says(&text, "convergence fails");
    assert_says(&text, "It could not be saved");
}

#[test]
fn malformed_variables_are_named() {
    let root = tempfile::tempdir().unwrap();
    for (name, value) in [
        ("CRDTCHECK_SEED", "-1"),
        ("CRDTCHECK_HISTORIES", "many"),
        ("CRDTCHECK_SHARD", "3/2"),
        ("CRDTCHECK_TIME", "90"),
        ("CRDTCHECK_TIME", "-1s"),
        ("CRDTCHECK_ISOLATE", "maybe"),
        ("CRDTCHECK_EXHAUSTIVE", "33"),
        ("CRDTCHECK_HANG_LIMIT", "0s"),
    ] {
        assert_says(test_in(root.path(), "mended", &[(name, value)]).1, &format!("{name} is \"{value}\""));
    }
}

#[test]
fn only_the_subjects_panics_are_silenced() {
    let (_, text) = test_in(tempfile::tempdir().unwrap().path(), "panicking", &[]);
    assert!(text.contains("another test's own, after fails") && !text.contains("the subject's own"), "{text}");
}

#[test]
fn files_go_on_guarding_a_subject_that_was_renamed_and_the_user_is_told() {
    let root = tempfile::tempdir().unwrap();
    test_in(root.path(), "broken", &[]);
    let (passed, text) = test_in(root.path(), "right, under another name", BRIEF);
    assert!(passed, "{text}");
    assert_says(text, "is named for a subject that this test no longer checks");
    assert!(!test_in(root.path(), "mended", BRIEF).1.contains("no longer checks"));
    let (_, text) = test_in(root.path(), "broken, under another name", &[]);
    assert_says(&text, "Replayed from");
    assert_says(text.lines().find(|line| line.contains("CRDTCHECK_REPLAY=")).unwrap(), "child.Other/");
}

#[test]
fn a_stale_file_fails_the_test_where_a_warning_would_be_hidden() {
    let root = tempfile::tempdir().unwrap();
    test_in(root.path(), "broken", &[]);
    let (passed, text) = test_in(root.path(), "renamed", &[BRIEF[0], ("NEXTEST", "1")]);
    assert!(!passed);
    assert_says(text, "only because nextest would hide a warning");
}

#[test]
fn a_pass_prints_a_line_on_what_was_shown_and_one_on_what_was_tried() {
    let (passed, text) = test_in(tempfile::tempdir().unwrap().path(), "mended", &[("CRDTCHECK_SEED", "1")]);
    let lines: Vec<&str> = text.lines().filter(|line| line.starts_with("crdtcheck:")).collect();
    assert!(passed && lines.len() == 2, "{text}");
    assert_says(lines[1], "2 kinds of edit");
    assert_says(
        lines[0],
        "convergence and concurrent-commutativity hold in 3,000 random histories and all histories of up to",
    );
    assert_says(lines[0], "not exercised: invariant, undo-restores, specification, reload, merge");
}
