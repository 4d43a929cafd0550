use std::fs;
use std::path::{Path, PathBuf};

use crdtcheck::{Checker, Law};

use super::subjects::Version;
use crate::networks::assert_says_all;
use crate::toys::run_child;

const BROKEN: Version = Version {
    trusts_the_link: true,
    removes_first: false,
    swallows_a_panic: false,
    panics: false,
    greetings: 0,
    has_other_words: false,
    logs: false,
};

/// It runs in a process of its own, since files are not written where `CI` is set. Only the first version is searched.
#[test]
#[ignore = "the tests below run it in a process of its own"]
fn child() {
    let (version, histories) = match std::env::var("CHILD_SUBJECT").unwrap().as_str() {
        "first" => (BROKEN, 600),
        "as it was" => (BROKEN, 1),
        "other words" => (Version { has_other_words: true, ..BROKEN }, 1),
        "greets" => (Version { greetings: 1, ..BROKEN }, 1),
        "greets thrice" => (Version { greetings: 3, ..BROKEN }, 1),
        _ => (Version { greetings: 1, has_other_words: true, ..Version::default() }, 200),
    };
    Checker::new(version.network()).name("letters").laws([Law::Convergence]).seed(0).histories(histories).check();
}

fn check(root: &Path, version: &str) -> (bool, String) {
    run_child("debugging::guarding::child", root, version, &[])
}

/// A project with the smallest file of the first version alone.
fn project() -> (tempfile::TempDir, PathBuf) {
    let root = tempfile::tempdir().unwrap();
    let (_, text) = check(root.path(), "first");
    let file = PathBuf::from(text.lines().find_map(|line| line.strip_prefix("Saved as ")).unwrap());
    let others = fs::read_dir(file.parent().unwrap()).unwrap().map(|entry| entry.unwrap().path());
    others.filter(|other| *other != file).for_each(|other| fs::remove_file(other).unwrap());
    (root, file)
}

#[test]
fn a_file_guards_an_edit_whose_words_have_changed_and_is_brought_up_to_date() {
    let (root, file) = project();
    let saved = fs::read_to_string(&file).unwrap();
    assert!(!check(root.path(), "as it was").1.contains("up to date"));
    assert_says_all(
        run_child("debugging::guarding::child", root.path(), "other words", &[("CI", "1")]).1,
        &["Replayed from", "type"],
    );
    assert_eq!(fs::read_to_string(&file).unwrap(), saved);

    assert_says_all(
        check(root.path(), "other words").1,
        &["Replayed from", "other words or draws", "brought up to date"],
    );
    assert_eq!(fs::read_to_string(&file).unwrap(), saved.replace("add ", "type "));
}

#[test]
fn a_file_guards_a_network_that_has_got_more_harmless_messages() {
    for version in ["greets", "greets thrice"] {
        let (root, file) = project();
        assert_says_all(
            check(root.path(), version).1,
            &["Replayed from", "this one near it fails", "brought up to date"],
        );
        let (passed, text) = check(root.path(), version);
        assert!(
            !passed && text.contains(&format!("Replayed from {}", file.display())) && !text.contains("near it"),
            "{text}"
        );
    }
}

#[test]
fn nothing_near_a_file_fails_once_its_bug_is_mended_and_the_file_stays() {
    let (root, file) = project();
    let saved = fs::read_to_string(&file).unwrap();
    let (passed, text) = check(root.path(), "mended");
    assert!(passed && fs::read_to_string(&file).unwrap() == saved, "{text}");
}
