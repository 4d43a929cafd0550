//! The search by the clock. How long it takes is for the benchmark; here is what it finds.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use crdtcheck::{Checker, Choices, Law, Live, Refused, Replica, Verdict, parse_time};

use crate::toys::{COUNTER, Parts, REGISTER, Toy, add, assert_says, quick, run_child};

/// Loses the op that would be the 41st of one author.
const SPLITS_BADLY: Toy<i64, u32> = Toy {
    initial: 0,
    prepare: |_, id, _| Some(id.seq),
    apply: |count, seq| add(count, &i64::from(*seq < 41 || *count % 2 == 0)),
};

#[test]
#[ignore = "the test below runs it in a process of its own"]
fn child() {
    let edit = |count: &mut i64, _, _: &mut Choices| add(count, &1).ok().map(|()| 1);
    let invariant = |count: &i64| if *count > 70 { Err("the node has split badly".to_owned()) } else { Ok(()) };
    Checker::new(Parts { invariant, ..Parts::new(edit, add, |count| *count) }.live()).without_files().check();
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn a_failure_found_by_the_clock_comes_with_the_counts_that_repeat_it() {
    let root = tempfile::tempdir().unwrap();
    let (passed, text) = run_child("clocked::child", root.path(), "", &[("CRDTCHECK_TIME", "1m")]);
    assert!(!passed);
    assert_says(&text, "71 ops on 1 replica");
    let line = text.lines().find_map(|line| line.strip_prefix("To run it again, set ")).unwrap();
    let variables: Vec<(&str, &str)> = line.split(' ').filter_map(|pair| pair.split_once('=')).collect();
    assert_eq!(variables.iter().map(|(name, _)| *name).collect::<Vec<_>>(), ["CRDTCHECK_SEED", "CRDTCHECK_HISTORIES"]);
    assert_says(run_child("clocked::child", root.path(), "", &variables).1, "71 ops on 1 replica");
}

#[test]
fn some_histories_are_long_unless_their_length_is_set() {
    let verdict = |checker: Checker<_>| checker.laws([Law::Convergence]).run().verdict(Law::Convergence);
    assert_eq!(
        [verdict(quick(SPLITS_BADLY)), verdict(quick(SPLITS_BADLY).max_ops(32))],
        [Verdict::Fails, Verdict::Holds]
    );
}

#[test]
fn a_search_by_the_clock_ends_when_nothing_is_left_to_try() {
    let day = Duration::from_secs(24 * 3600);
    let report = Checker::new(COUNTER).laws([Law::Convergence]).max_ops(3).time(day).run();
    assert_eq!(report.complete_up_to(Law::Convergence), Some(3));
    let one_op_each = Toy { prepare: |_, id, _| (id.seq == 1).then_some(1), ..COUNTER };
    Checker::new(one_op_each).without_files().time(day).check();
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn a_slow_subject_gets_every_thread() {
    const THREADS: usize = 8;
    static EDITING: AtomicUsize = AtomicUsize::new(0);
    static MOST_AT_ONCE: AtomicUsize = AtomicUsize::new(0);
    let edit = |count: &mut i64, _, _: &mut Choices| {
        MOST_AT_ONCE.fetch_max(EDITING.fetch_add(1, Ordering::Relaxed) + 1, Ordering::Relaxed);
        std::thread::sleep(Duration::from_millis(20));
        EDITING.fetch_sub(1, Ordering::Relaxed);
        add(count, &1).ok().map(|()| 1)
    };
    let checker = Checker::new(Parts::new(edit, add, |count| *count).live()).laws([Law::Convergence]);
    let report = checker.exhaustive(0).histories(24).threads(THREADS).time(Duration::from_secs(60)).run();
    assert_eq!(report.histories(Law::Convergence), 24);
    assert!(MOST_AT_ONCE.load(Ordering::Relaxed) > THREADS / 2, "{MOST_AT_ONCE:?}");
}

/// It may not hold four numbers, nor one certain number.
#[derive(Default)]
struct Choosy(Vec<usize>);

impl Replica for Choosy {
    type Op = usize;
    type Value = usize;

    fn edit(&mut self, choices: &mut Choices) -> Option<usize> {
        choices.below(200).inspect(|&number| self.0.push(number))
    }

    fn apply(&mut self, number: &usize) -> Result<(), Refused> {
        self.0.push(*number);
        Ok(())
    }

    fn value(&self) -> usize {
        self.0.len()
    }

    fn invariant(&self) -> Result<(), String> {
        if self.0.len() > 3 || self.0.contains(&77) { Err("it is spoilt".to_owned()) } else { Ok(()) }
    }
}

#[test]
fn by_the_clock_a_subject_that_is_called_slow_shrinks_as_far_as_any() {
    let checker = Checker::new(Live::new(|_| Choosy::default()).slow(1_000)).laws([Law::Invariant]);
    let report = checker.pinned_seed(1).exhaustive(0).time(Duration::from_secs(600)).run();
    assert_eq!(report.counterexample(Law::Invariant).map(|found| found.op_count()), Some(1), "{report}");
}

#[test]
fn times_are_read_with_their_units() {
    for (text, millis) in [("90s", 90_000), ("10m", 600_000), (" 1.5 H ", 5_400_000), ("250ms", 250)] {
        assert_eq!(parse_time(text), Ok(Duration::from_millis(millis)));
    }
    for text in ["", "90", "s", "0s", "NaNs", "1e300h", "ten minutes"] {
        assert_says(parse_time(text).unwrap_err(), "such as 500ms, 90s");
    }
    assert_says(Checker::new(COUNTER).time(Duration::ZERO).validate().unwrap_err(), "`time(0ns)`");
}

#[test]
fn without_shrinking_a_failure_is_told_as_it_was_found() {
    let sizes = |checker: Checker<Toy<char, char>>| {
        let report = checker.laws([Law::Convergence]).pinned_seed(3).exhaustive(0).histories(50).run();
        report.counterexample(Law::Convergence).unwrap().op_count()
    };
    assert!(sizes(Checker::new(REGISTER).without_shrinking()) > sizes(Checker::new(REGISTER)));
}
