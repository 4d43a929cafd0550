//! Subjects that misbehave, and settings that make no sense.

use std::collections::HashSet;
use std::sync::atomic::{AtomicI64, Ordering};

use crdtcheck::{Checker, Law, Refused, Verdict};

use crate::toys::{COUNTER, REGISTER, Toy, add, assert_says, done, panic_of, run};

#[test]
fn a_panic_is_a_shrunk_counterexample_that_is_shown_once() {
    let overflows = Toy {
        apply: |count, step| {
            assert!(*count < 5, "the count is full");
            add(count, step)
        },
        ..COUNTER
    };
    let report = Checker::new(overflows).laws(Law::EXPECTED.to_vec()).seed(1).run();
    assert_eq!(report.counterexample(Law::Convergence).unwrap().op_count(), 6);
    assert_eq!(report.verdict(Law::ConcurrentCommutativity), Verdict::Fails);
    assert_eq!(report.to_string().matches("the count is full").count(), 1);
}

#[test]
fn a_panic_in_prepare_counts_as_an_op() {
    let toy = Toy { prepare: |count, _, _| Some(1 / (2 - count)).map(|_| 1), ..COUNTER };
    let report = run(toy, Law::Convergence);
    assert_eq!(report.counterexample(Law::Convergence).unwrap().op_count(), 3);
    assert_says(report, "attempt to divide by zero");
}

#[test]
fn a_clock_is_reported_and_nothing_holds() {
    static CLOCK: AtomicI64 = AtomicI64::new(0);
    let clocked = Toy { prepare: |_, _, _| Some(CLOCK.fetch_add(1, Ordering::Relaxed)), ..COUNTER };
    let report = Checker::new(clocked.clone()).run();
    assert!(!report.is_deterministic());
    assert!(report.laws().all(|law| report.verdict(law) != Verdict::Holds));
    assert_says(panic_of(|| Checker::new(clocked).without_files().check()), "Likely causes: the iteration order");
}

#[test]
fn hash_order_in_a_value_is_reported_with_how_often_it_recurs() {
    let hashed = Toy {
        initial: Vec::new(),
        prepare: |_, id, _| Some(id),
        apply: |ids, id| {
            *ids = ids.iter().chain([id]).copied().collect::<HashSet<_>>().into_iter().collect();
            Ok(())
        },
    };
    let message = panic_of(|| Checker::new(hashed.clone()).seed(1).without_files().check());
    assert_says(&message, "went differently when played again");
    assert_eq!(message.matches("Likely").count(), 1, "{message}");
    let report = run(hashed, Law::Convergence);
    let found = report.counterexample(Law::Convergence).unwrap();
    assert!(!found.is_deterministic() && !found.is_proven_smallest());
    assert_says(found, "of 20 replays");
}

#[test]
fn hash_order_in_the_text_of_an_op_is_no_fault() {
    let toy = Toy {
        initial: 0,
        prepare: |_, _, _| Some((0..5).collect::<HashSet<i64>>()),
        apply: |count, steps| add(count, &steps.iter().sum()),
    };
    assert_eq!(run(toy, Law::Convergence).verdict(Law::Convergence), Verdict::Holds);
}

#[test]
fn a_model_that_makes_no_op_is_told_so() {
    let idle = Toy { prepare: |_, _, choices| choices.pick(&[]).copied(), ..COUNTER };
    let report = Checker::new(idle.clone()).run();
    assert!(report.laws().all(|law| matches!(report.verdict(law), Verdict::Undecided | Verdict::NotApplicable)));
    assert_says(panic_of(|| Checker::new(idle).without_files().check()), "never makes an op");
}

#[test]
fn a_model_that_refuses_its_own_op_is_told_so() {
    let apply =
        |count: &mut i64, step: &i64| if *count + step < 0 { Err(Refused::new("too low")) } else { add(count, step) };
    let report = run(Toy { apply, ..COUNTER }, Law::ConcurrentCommutativity);
    assert_eq!(report.verdict(Law::ConcurrentCommutativity), Verdict::Undecided);
    assert_says(&report.problems()[0], "`prepare` made -1, and `apply` refused it");
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn endless_draws_are_refused() {
    let greedy = Toy { prepare: |_, _, choices| (0..).find(|_| choices.below(2).is_none()), ..COUNTER };
    assert_says(run(greedy, Law::Convergence), "more than 10000 draws");
}

#[test]
fn a_wide_draw_claims_no_completeness() {
    let wide = Toy { prepare: |_, _, choices| Some(choices.below(1000)? as i64), ..COUNTER };
    let report = run(wide, Law::Convergence);
    assert_eq!((report.verdict(Law::Convergence), report.complete_up_to(Law::Convergence)), (Verdict::Holds, None));
    assert_says(report, "sampled");
}

#[test]
fn nonsense_settings_are_named() {
    let new = || Checker::new(COUNTER);
    let cases = [
        (new().replicas(0), "`replicas(0)` is out of range: use 1 to 64"),
        (new().replicas(65), "`replicas(65)`"),
        (new().max_ops(usize::MAX), "`max_ops("),
        (new().exhaustive(33), "`exhaustive(33)`"),
        (new().threads(0), "`threads(0)`"),
        (new().shard(3, 2), "`shard(3, 2)`"),
        (new().laws([]), "`laws` is empty"),
    ];
    for (checker, part) in cases {
        assert_says(checker.validate().unwrap_err(), part);
        assert_says(panic_of(|| drop(checker.run())), part);
    }
}

#[test]
fn no_search_and_one_replica_show_nothing() {
    for checker in [Checker::new(REGISTER).exhaustive(0).histories(0), Checker::new(REGISTER).replicas(1)] {
        assert_eq!(checker.run().verdict(Law::Convergence), Verdict::Undecided);
        assert_says(panic_of(|| checker.without_files().check()), "No law was exercised");
    }
}

#[test]
fn the_largest_settings_work() {
    let report = Checker::new(COUNTER).laws([Law::Convergence]).replicas(64).max_ops(10_000).histories(20).run();
    assert_eq!(report.verdict(Law::Convergence), Verdict::Holds);
    let report = Checker::new(REGISTER).laws([Law::Convergence]).replicas(64).exhaustive(0).run();
    assert_eq!(report.counterexample(Law::Convergence).unwrap().replica_count(), 2);
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn undecided_is_no_pass_for_check_undoable() {
    let grows = Toy { prepare: |_, _, _| Some(1), ..COUNTER };
    let report = run(grows.clone(), Law::Undoability);
    assert_eq!(report.verdict(Law::Undoability), Verdict::Undecided);
    assert_says(report, "the search stops at 512 states");
    assert_says(panic_of(|| Checker::new(grows).without_files().check_undoable()), "undecided, which is no pass");
    Checker::new(COUNTER).without_files().check_undoable();
}

#[test]
fn what_a_subject_prints_stays_text_and_fits() {
    #[derive(Clone, PartialEq)]
    struct Raw(String);
    impl std::fmt::Debug for Raw {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str(&self.0)
        }
    }
    let toy = Toy {
        initial: Raw(String::new()),
        prepare: |_, id, _| Some(Raw(format!("\x1b[2J\r\n<b>{0} needle{1} {0}", "界 ".repeat(400), id.replica))),
        apply: |state, op| done(std::mem::replace(state, op.clone())),
    };
    let report = Checker::new(toy).seed(1).run();
    let text = report.to_string();
    let columns = |line: &str| line.chars().map(|letter| 1 + usize::from(letter == '界')).sum::<usize>();
    assert!(text.lines().all(|line| columns(line) <= 100 && !line.contains(char::is_control)), "{text}");
    assert_says(&text, "needle1");
    assert!(
        !report.to_html().contains("<b>界")
            && !report.counterexample(Law::Convergence).unwrap().to_svg().contains("<b>")
    );
}
