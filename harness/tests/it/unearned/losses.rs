//! Ways in which a failure that was found could get lost again.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use std::time::Duration;

use crdtcheck::{Checker, Law, Subject};

use crate::toys::{COUNTER, REGISTER, Toy, assert_says, done, panic_of, quick, run_child};

/// It ends at one rare edit, which a search of a moment does not get to.
fn rarely(dies: bool) -> impl Subject {
    let hang: fn(&i64, _, &mut crdtcheck::Choices) -> _ = |_, _, choices| {
        if is_rare(choices) {
            std::thread::sleep(Duration::MAX);
        }
        Some(1)
    };
    let abort: fn(&i64, _, &mut crdtcheck::Choices) -> _ =
        |_, _, choices| if is_rare(choices) { std::process::abort() } else { Some(1) };
    Toy { prepare: if dies { abort } else { hang }, ..COUNTER }
}

fn is_rare(choices: &mut crdtcheck::Choices) -> bool {
    choices.below(1 << 30).is_some_and(|drawn| drawn % 100_003 == 77_777)
}

#[test]
#[ignore = "the tests below run it in a process of its own"]
fn child() {
    let checker = |dies| Checker::new(rarely(dies)).laws([Law::Convergence]).exhaustive(0);
    match std::env::var("CHILD_SUBJECT").unwrap().as_str() {
        "hangs" => checker(false).hang_limit(Duration::from_millis(500)).check(),
        "aborts" => checker(true).check(),
        "saved-in" => Checker::new(REGISTER).save_in(std::env::var("CARGO_MANIFEST_DIR").unwrap()).check(),
        _ => Checker::new(COUNTER).isolated().time(Duration::from_secs(60)).check(),
    }
}

const CHILD: &str = "unearned::losses::child";
const LONG: (&str, &str) = ("CRDTCHECK_TIME", "60s");

/// The variables of the line that says how to run it again.
fn advice(text: &str) -> Vec<(&str, &str)> {
    let line = text.lines().find(|line| line.contains("To run it again")).unwrap_or_else(|| panic!("{text}"));
    line.split(' ').filter_map(|word| word.split_once('=')).collect()
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn the_printed_variables_find_a_hang_or_a_crash_again() {
    let off = ("CRDTCHECK_DIR", "off");
    for (subject, isolate, headline) in [("hangs", "0", "hangs"), ("aborts", "1", "crashes")] {
        let (_, text) = run_child(CHILD, Path::new(""), subject, &[LONG, off, ("CRDTCHECK_ISOLATE", isolate)]);
        let variables = advice(&text);
        let histories = variables.iter().find(|(name, _)| *name == "CRDTCHECK_HISTORIES").unwrap().1;
        assert!(histories.parse::<u64>().unwrap() < 10_000_000, "{text}");
        assert_says(run_child(CHILD, Path::new(""), subject, &[&variables[..], &[off]].concat()).1, headline);
    }
}

#[test]
fn the_run_after_an_abort_goes_back_to_where_that_happened() {
    let root = tempfile::tempdir().unwrap();
    assert!(!run_child(CHILD, root.path(), "aborts", &[LONG]).1.contains("test result"));
    assert_says(run_child(CHILD, root.path(), "aborts", &[("CRDTCHECK_TIME", "1ms")]).1, "the subject crashes");
}

#[test]
fn a_killed_test_leaves_no_folder() {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let mut test = command
        .args(["--ignored", "--exact", CHILD])
        .env("CHILD_SUBJECT", "long")
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let (output, prefix) =
        (Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("crdtcheck"), format!("-child-{}-", test.id()));
    let has_folder = || {
        fs::read_dir(&output)
            .into_iter()
            .flatten()
            .flatten()
            .any(|entry| entry.path().to_string_lossy().contains(&prefix))
    };
    let comes_to = |wanted: bool| {
        (0..3_000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            has_folder() == wanted
        })
    };
    assert!(comes_to(true));
    std::thread::sleep(Duration::from_millis(200));
    test.kill().and_then(|()| test.wait()).unwrap();
    assert!(comes_to(false));
}

#[test]
fn a_folder_that_the_code_names_is_not_turned_off_by_the_variable() {
    let root = tempfile::tempdir().unwrap();
    assert_says(run_child(CHILD, root.path(), "saved-in", &[("CRDTCHECK_DIR", "off")]).1, "Saved as");
}

#[test]
#[ignore = "the test below runs it in a process of its own"]
fn проверка() {
    quick(COUNTER).histories(5).check();
    Checker::new(REGISTER).name("регистр").seed(1).check();
}

#[test]
fn a_name_that_is_not_ascii_has_a_folder_of_its_own() {
    let root = tempfile::tempdir().unwrap();
    let folders = root.path().join("counterexamples");
    let test = || run_child("unearned::losses::проверка", root.path(), "", &[]).1;
    fs::create_dir_all(folders.join("losses.unearned-losses.Other")).unwrap();
    assert!(!test().contains("delete the folder"));
    // Where earlier releases kept it.
    fs::rename(folders.join("losses.unearned-losses-проверка.регистр"), folders.join("losses.unearned-losses-"))
        .unwrap();
    assert_says(test(), "Replayed from");
}

#[test]
fn ops_of_a_megabyte_are_saved_and_replayed() {
    let huge: Toy<usize, String> = Toy {
        initial: 0,
        prepare: |_, _, choices| Some("x".repeat(1 << 20) + choices.pick(&["a", "bb"])?),
        apply: |last, op| done(std::mem::replace(last, op.len())),
    };
    let folder = tempfile::tempdir().unwrap();
    let checker = Checker::new(huge).laws([Law::Convergence]).histories(0).exhaustive(2).save_in(folder.path());
    let report = checker.run();
    checker.saved(report.counterexample(Law::Convergence).unwrap()).write_into(folder.path()).unwrap();
    let message = panic_of(|| checker.check());
    assert!(message.contains("Replayed from") && message.len() < 10_000, "{}", message.len());
}
