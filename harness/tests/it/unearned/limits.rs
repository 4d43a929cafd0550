//! Subjects that are slow, and checks in a child process. No limit of the harness's own may decide their verdicts.

use std::collections::HashMap;
use std::sync::Once;
use std::thread::sleep;
use std::time::Duration;

use crdtcheck::{Checker, Choices, Law, Live, Refused, Replica};

use crate::toys::{COUNTER, REGISTER, Toy, add, assert_says, quick, run_child};

const SLOW: Duration = Duration::from_millis(300);

/// A counter that is slow to start, and does what `at_three` says once it has three ops.
fn slow_starter(at_three: fn()) -> impl crdtcheck::Subject {
    static START: Once = Once::new();
    Live::new(move |_| {
        START.call_once(|| sleep(SLOW));
        Counter { count: 0, at_three, pause: Duration::ZERO }
    })
}

struct Counter {
    count: i64,
    at_three: fn(),
    /// How long each call takes.
    pause: Duration,
}

impl Replica for Counter {
    type Op = i64;
    type Value = i64;

    fn edit(&mut self, _: &mut Choices) -> Option<i64> {
        self.apply(&1).ok().map(|()| 1)
    }
    fn apply(&mut self, amount: &i64) -> Result<(), Refused> {
        sleep(self.pause);
        if self.count == 2 {
            (self.at_three)();
        }
        add(&mut self.count, amount)
    }
    fn apply_batch(&mut self, _: &[i64]) -> Result<(), Refused> {
        Err(Refused::new("one at a time"))
    }
    fn value(&self) -> i64 {
        self.count
    }
}

fn hang() {
    loop {
        sleep(SLOW);
    }
}

/// As a process does that runs out of memory.
fn abort_slowly() {
    sleep(SLOW);
    std::process::abort()
}

fn check_each(wrong_one: Option<u8>, is_named: bool) {
    let sum: Toy<char, char> =
        Toy { apply: |last, op| crate::toys::done(std::mem::replace(last, *op.max(last))), ..REGISTER };
    let toys: HashMap<u8, _> =
        (0..5).map(|key| (key, if Some(key) == wrong_one { REGISTER } else { sum.clone() })).collect();
    for (key, toy) in toys {
        let checker = quick(toy).laws([Law::Convergence]).histories(20).exhaustive(2).isolated();
        if is_named { checker.name(key.to_string()) } else { checker }.check();
    }
}

#[test]
#[ignore = "the tests below run it in a process of its own"]
fn child() {
    let checker = |subject| quick(subject).laws([Law::Convergence]).histories(20).exhaustive(0).isolated();
    match std::env::var("CHILD_SUBJECT").unwrap().as_str() {
        "hangs" => checker(slow_starter(hang)).hang_limit(4 * SLOW).check(),
        "aborts" => checker(slow_starter(abort_slowly)).check(),
        "slow" => checker(slow_starter(|| {})).hang_limit(10 * SLOW).check(),
        "rebuilds" => {
            let subject = Live::new(|_| Counter { count: 0, at_three: || {}, pause: Duration::from_millis(20) });
            Checker::new(subject)
                .seed(3)
                .histories(5)
                .max_ops(24)
                .replicas(2)
                .exhaustive(0)
                .laws([Law::Convergence])
                .hang_limit(SLOW)
                .check();
        }
        "locks" => {
            let lock = std::fs::File::create(std::env::var("CARGO_MANIFEST_DIR").unwrap() + "/lock").unwrap();
            #[allow(clippy::incompatible_msrv, reason = "only the library has to build on the oldest compiler")]
            lock.lock().unwrap();
            quick(COUNTER).isolated().check();
        }
        map => check_each(map.contains("wrong").then_some(3), map.contains("named")),
    }
}

fn test(subject: &str) -> (bool, String) {
    run_child("unearned::limits::child", tempfile::tempdir().unwrap().path(), subject, &[])
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn a_slow_start_is_not_taken_for_the_hang_or_the_crash_that_follows() {
    for (subject, headline) in [("hangs", "the subject hangs"), ("aborts", "the subject crashes")] {
        let (passed, text) = test(subject);
        assert!(!passed);
        assert_says(&text, headline);
        assert_says(&text, "3 ops on 1 replica");
    }
    assert!(test("slow").0);
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn the_hang_limit_is_for_each_call_of_a_rebuild() {
    let (passed, text) = test("rebuilds");
    assert!(passed, "{text}");
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn every_entry_of_a_hash_map_is_checked_in_isolation() {
    for _ in 0..6 {
        for subject in ["wrong", "wrong and named", "right", "right and named"] {
            let (passed, text) = test(subject);
            assert!(
                if subject.contains("wrong") { !passed && text.contains("convergence fails") } else { passed },
                "{subject}: {text}"
            );
        }
    }
}

#[test]
#[ignore = "it waits for a minute, so only .ci/release runs it"]
fn a_test_that_holds_a_lock_is_refused_with_the_cause() {
    assert_says(test("locks").1, "such as a file lock");
}
