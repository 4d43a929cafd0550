//! Known failures are set aside, and hide no other.

use crdtcheck::{Checker, Counterexample, Law, Scenario, Subject, Verdict};

use crate::toys::{REGISTER, Toy, assert_says, done, panic_of, quick};

#[derive(Clone, Copy, Debug)]
enum Op {
    /// Overwrites, so two at once diverge.
    Name(u32),
    /// Stops at 3, so it takes four ups and a down to diverge.
    Step(i64),
}

const TWO_BUGS: Toy<(u32, i64), Op> = Toy {
    initial: (9, 0),
    prepare: |_, id, choices| choices.pick(&[Op::Name(id.replica), Op::Step(1), Op::Step(-1)]).copied(),
    apply: |(name, count), op| match *op {
        Op::Name(new) => done(std::mem::replace(name, new)),
        Op::Step(step) => done(std::mem::replace(count, (*count + step).min(3))),
    },
};

fn mentions(word: &'static str) -> impl Fn(&Counterexample) -> bool {
    move |found| found.to_string().contains(word)
}

fn two_bugs() -> Checker<impl Subject> {
    quick(TWO_BUGS).laws([Law::Convergence]).histories(200).max_ops(16)
}

#[test]
fn the_bug_behind_a_known_one_is_found_and_not_shrunk_into_it() {
    assert_eq!(two_bugs().run().counterexample(Law::Convergence).unwrap().op_count(), 2);
    for checker in [two_bugs().ignore(mentions("Name(")), two_bugs().ignore(|found| found.op_count() <= 2)] {
        let report = checker.run();
        let found = report.counterexample(Law::Convergence).unwrap();
        assert!(found.op_count() == 5 && !found.is_proven_smallest() && !mentions("Name(")(found), "{found}");
    }
}

#[test]
fn a_law_whose_failures_are_all_known_is_undecided_and_passes() {
    let checker = two_bugs().ignore(mentions("Name(")).ignore(mentions("Step("));
    let report = checker.run();
    assert!(
        report.verdict(Law::Convergence) == Verdict::Undecided && report.counterexample(Law::Convergence).is_none()
    );
    assert!(report.ignored(Law::Convergence) > 0 && report.complete_up_to(Law::Convergence).is_none_or(|ops| ops < 2));
    assert_says(report, "set aside as known");
    assert_says(checker.try_check().unwrap(), "nothing new fails in");
    (0..20).for_each(|seed| checker.check_scenario(&Scenario::from_seed(seed, 12)));
    quick(REGISTER).histories(300).ignore(|found| found.op_count() == 2).check();
}

#[test]
fn a_saved_file_of_a_known_failure_is_set_aside_too() {
    let folder = tempfile::tempdir().unwrap();
    let checker = || Checker::new(REGISTER).laws([Law::Convergence]).seed(1).histories(50).save_in(folder.path());
    let report = checker().run();
    checker().saved(report.counterexample(Law::Convergence).unwrap()).write_into(folder.path()).unwrap();
    assert_says(panic_of(|| checker().check()), "Replayed from");
    checker().ignore(|_| true).check();
}

#[test]
fn failures_of_one_sort_are_alike() {
    let first = two_bugs().run().counterexample(Law::Convergence).unwrap().clone();
    let known = first.clone();
    let second =
        two_bugs().ignore(move |found| found.is_like(&known)).run().counterexample(Law::Convergence).unwrap().clone();
    assert!(first.is_like(&first) && !second.is_like(&first) && second.op_count() == 5);
}
