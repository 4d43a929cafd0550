//! Subjects that take their process with them, or never come back.

use std::path::Path;

use crdtcheck::{Checker, Choices, Law, Model, OpId, Refused};

use crate::toys::{COUNTER, REGISTER, assert_says, panic_of, quick, run_child};

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Loops,
    Recurses,
    Aborts,
    Stops,
}

/// A tree of two nodes that move, in which the last move of each wins. Two moves at once can make a cycle.
struct MoveTree(Reading);

/// For each node, its latest move: the time, the author, and the new parent.
type Parents = [(u32, u32, Option<usize>); 2];

fn depth(parents: &Parents, node: usize) -> usize {
    std::hint::black_box(parents[node].2.map_or(0, |parent| 1 + depth(parents, parent)))
}

impl Model for MoveTree {
    type State = Parents;
    type Op = (usize, (u32, u32, Option<usize>));
    type Value = [usize; 2];

    fn initial(&self) -> Parents {
        Parents::default()
    }
    fn prepare(&self, parents: &Parents, id: OpId, choices: &mut Choices) -> Option<Self::Op> {
        let node = choices.below(2)?;
        let parent = (!choices.flip() && parents[1 - node].2.is_none()).then_some(1 - node);
        Some((node, (parents[node].0 + 1, id.replica, parent)))
    }
    fn apply(&self, parents: &mut Parents, &(node, moved): &Self::Op) -> Result<(), Refused> {
        parents[node] = parents[node].max(moved);
        Ok(())
    }
    fn value(&self, parents: &Parents) -> [usize; 2] {
        let has_cycle = || std::hint::black_box(parents.iter().all(|node| node.2.is_some()));
        match self.0 {
            Reading::Loops => {
                while has_cycle() {
                    std::thread::yield_now();
                }
            }
            Reading::Aborts if has_cycle() => std::process::abort(),
            Reading::Stops if has_cycle() => return [0, 0],
            _ => {}
        }
        [0, 1].map(|node| depth(parents, node))
    }
}

#[test]
#[ignore = "the tests below run it in a process of its own"]
fn child() {
    // Checks that come before it are not run again by the isolated one.
    quick(COUNTER).histories(10).exhaustive(1).check();
    assert_says(panic_of(|| quick(REGISTER).check()), "convergence fails");
    let checker = |reading| Checker::new(MoveTree(reading));
    match std::env::var("CHILD_SUBJECT").unwrap().as_str() {
        "loops" => checker(Reading::Loops).check(),
        "recurses" => checker(Reading::Recurses).check(),
        "aborts" => checker(Reading::Aborts).check(),
        "known" => checker(Reading::Aborts).laws([Law::Convergence]).ignore(|found| found.op_count() <= 4).check(),
        _ => checker(Reading::Stops).check(),
    }
}

const SEEDED: [(&str, &str); 2] = [("CRDTCHECK_SEED", "5"), ("CRDTCHECK_HANG_LIMIT", "1")];

fn test_in(root: &Path, subject: &str, is_isolated: bool) -> (bool, String) {
    let isolate = ("CRDTCHECK_ISOLATE", if is_isolated { "1" } else { "0" });
    run_child("crashes::child", root, subject, &[SEEDED[0], SEEDED[1], isolate])
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn in_isolation_a_crash_or_a_hang_is_shrunk_saved_and_replayed() {
    for (subject, words) in
        [("recurses", "a stack overflow"), ("aborts", "SIGABRT"), ("loops", "did not return within 1s")]
    {
        let root = tempfile::tempdir().unwrap();
        let (passed, text) = test_in(root.path(), subject, true);
        assert!(!passed && text.contains("test result: FAILED"), "{text}");
        for part in [words, "2 ops on 2 replicas", "r0 gets #2", "Saved as"] {
            assert_says(&text, part);
        }
        // The saved file asks for isolation by itself, and passes once the fault is mended.
        let (passed, text) = test_in(root.path(), subject, false);
        assert!(!passed && text.contains("test result: FAILED") && text.contains("2 ops on 2 replicas"), "{text}");
        let (passed, text) = test_in(root.path(), "stops", false);
        assert!(passed, "{text}");
    }
}

#[test]
fn the_watchdog_tells_the_history_of_a_hang() {
    let (passed, text) = test_in(tempfile::tempdir().unwrap().path(), "loops", false);
    assert!(!passed);
    for part in ["MoveTree hangs", "HANG", "makes #1", "CRDTCHECK_SEED=5", "`hang_limit(1s)`", "CRDTCHECK_ISOLATE=1"] {
        assert_says(&text, part);
    }
}

#[test]
fn the_run_after_one_that_died_explains_it() {
    let root = tempfile::tempdir().unwrap();
    assert!(!test_in(root.path(), "aborts", false).1.contains("test result"));
    let (_, text) = test_in(root.path(), "aborts", false);
    assert_says(&text, "did not finish, so this one is in a child process");
    assert_says(&text, "2 ops on 2 replicas");
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn a_known_crash_is_set_aside() {
    let (passed, text) = test_in(tempfile::tempdir().unwrap().path(), "known", true);
    assert!(passed, "{text}");
    assert_says(text, "ignored crashes set aside");
}

#[test]
fn isolation_off_the_tests_own_thread_is_refused_with_the_cure() {
    let checking =
        std::thread::Builder::new().name("worker".to_owned()).spawn(|| panic_of(|| quick(COUNTER).isolated().check()));
    assert_says(checking.unwrap().join().unwrap(), "Call `check` on the test's own thread");
}
