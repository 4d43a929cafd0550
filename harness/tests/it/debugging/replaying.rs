use std::path::Path;
use std::time::Duration;

use crdtcheck::{Checker, Law, Subject};

use super::subjects::Version;
use crate::networks::assert_says_all;
use crate::toys::{COUNTER, Parts, REGISTER, done, run_child};

/// The last write to arrive wins. Its `apply` logs, and in a replay stands still for longer than the hang limit.
const SLOW_REGISTER: Parts<char, char, char> = Parts::new(
    |letter, _, choices| {
        *letter = *choices.pick(&['x', 'y'])?;
        Some(*letter)
    },
    |letter, op| {
        if std::env::var_os("CRDTCHECK_REPLAY").is_some() {
            println!("log: applies {op} on {:?}", std::thread::current().name());
            std::thread::sleep(Duration::from_millis(300));
        }
        done(std::mem::replace(letter, *op))
    },
    |letter| *letter,
);

#[test]
#[ignore = "the tests below run it in a process of its own"]
fn child() {
    fn check(subject: impl Subject) {
        let limit = Duration::from_millis(if std::env::var_os("CRDTCHECK_REPLAY").is_some() { 50 } else { 10_000 });
        Checker::new(subject).name("subject").laws([Law::Convergence]).seed(0).histories(600).hang_limit(limit).check();
    }
    Checker::new(COUNTER).seed(0).histories(10).exhaustive(0).check();
    let logging = Version { logs: std::env::var_os("CRDTCHECK_REPLAY").is_some(), ..Version::default() };
    match std::env::var("CHILD_SUBJECT").unwrap().as_str() {
        "model" => check(REGISTER),
        "replica" => check(SLOW_REGISTER.live()),
        "network" => check(Version { swallows_a_panic: true, ..logging }.network()),
        "panicking" => check(Version { panics: true, ..logging }.network()),
        _ => check(logging.network()),
    }
}

fn run(root: &Path, subject: &str, variables: &[(&str, &str)]) -> (bool, String) {
    run_child("debugging::replaying::child", root, subject, variables)
}

/// Follows the last line of the report on `first`, with `then` as the subject.
fn replayed(first: &str, then: &str) -> (bool, String) {
    let root = tempfile::Builder::new().prefix("a project ").tempdir().unwrap();
    let (_, report) = run(root.path(), first, &[]);
    let quoted = report
        .lines()
        .find_map(|line| line.split_once("set CRDTCHECK_REPLAY="))
        .unwrap_or_else(|| panic!("{report}"))
        .1;
    let file =
        quoted.strip_prefix('\'').and_then(|file| file.strip_suffix('\'')).expect("a path with a space is quoted");
    run(root.path(), then, &[("CRDTCHECK_REPLAY", file), ("RUST_BACKTRACE", "1")])
}

#[test]
fn a_network_is_played_once_and_each_call_is_printed_before_its_logs() {
    let (passed, text) = replayed("network", "network");
    assert!(!passed && text.matches("log: ").count() == 3 && text.matches("] r0 ticks").count() == 1, "{text}");
    let steps =
        "r0 starts log: r0 starts the disk of r0: get \"letters\", which gives nothing r0 now reads: {} r1 starts";
    let arrival = "r1 gets m1 from r0: \"Ⓐ\" log: r1 receives";
    assert_says_all(
        &text,
        &[steps, "step 1: r0 edits", "r0 has made #1 add Ⓐ", arrival, "Toy<i64, i64>: skipped", "convergence fails"],
    );
}

#[test]
fn a_model_and_a_replica_are_played_on_the_tests_thread_with_no_hang_limit() {
    assert_says_all(
        replayed("model", "model").1,
        &["step 3: r0 gets #2 r0 now reads: 'y'", "convergence fails", "Replayed once"],
    );
    let (passed, text) = replayed("replica", "replica");
    assert!(!passed && text.matches("log: ").count() == 2 && !text.contains("hangs"), "{text}");
    assert_says_all(text, &["step 3: r0 gets #2 log: applies y on Some(\"debugging::replaying::child\")"]);
}

#[test]
fn a_panic_comes_with_its_own_stack() {
    assert_says_all(
        replayed("panicking", "panicking").1,
        &["debugging/subjects.rs:", "Peer>::receive", "the subject panics"],
    );
}

#[test]
fn a_mended_subject_passes_its_replay() {
    let (passed, text) = replayed("network", "mended");
    assert!(passed && text.contains("convergence holds in this one replay"), "{text}");
}

#[test]
fn a_file_that_is_not_there_fails_every_check() {
    let (passed, text) = run(tempfile::tempdir().unwrap().path(), "mended", &[("CRDTCHECK_REPLAY", "typo.toml")]);
    assert!(!passed && text.contains("typo.toml: cannot read the file"), "{text}");
}
