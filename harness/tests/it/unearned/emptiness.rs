//! Checks that would pass whatever the subject did.

use crdtcheck::{Checker, Law, Scenario, Verdict};

use crate::toys::{COUNTER, Parts, REGISTER, Toy, add, assert_says, done, panic_of, quick};

const LIVE_COUNTER: Parts<i64, i64, i64> =
    Parts::new(|count, _, _| add(count, &1).ok().map(|()| 1), add, |count| *count);

#[test]
fn a_value_that_never_changes_shows_nothing() {
    let constant = Parts { value: |_| 0, ..LIVE_COUNTER };
    assert_eq!(quick(constant.live()).run().verdict(Law::Convergence), Verdict::Undecided);
    assert_says(panic_of(|| quick(constant.live()).check()), "no value ever changed");
    let idle = Toy { apply: |_, _| Ok(()), ..COUNTER };
    assert_says(panic_of(|| quick(idle).exhaustive(3).histories(0).check()), "no value ever changed");
    quick(constant.live()).laws([Law::Invariant]).check();
}

#[test]
fn one_replica_shows_no_convergence_whatever_else_holds() {
    let register = Parts { apply: |count, op| done(std::mem::replace(count, *op)), ..LIVE_COUNTER };
    assert_says(
        panic_of(|| quick(register.live()).replicas(1).check()),
        "With `replicas(1)` no two replicas are ever compared",
    );
    assert_says(panic_of(|| quick(register.live()).replicas(1).shard(1, 2).check()), "No case exercised convergence");
    quick(LIVE_COUNTER.live()).replicas(1).laws([Law::Invariant]).check();
}

#[test]
fn a_law_that_is_asked_for_must_be_exercised() {
    let laws = [Law::Convergence, Law::UndoRestores];
    assert_says(panic_of(|| quick(LIVE_COUNTER.live()).laws(laws).check()), "No case exercised undo-restores");
    quick(LIVE_COUNTER.live()).check();
    let undo = |count: &mut i64, _, _: &i64| add(count, &-1).ok().map(|()| vec![-1]);
    quick(Parts { undo, ..LIVE_COUNTER }.live()).laws(laws).check();
}

#[test]
fn a_shard_may_be_empty_but_its_whole_may_not() {
    assert_says(panic_of(|| quick(REGISTER).laws([Law::Merge]).shard(1, 4).check()), "No law was exercised");
    quick(COUNTER).shard(4000, 4096).check_undoable();
}

#[test]
fn many_scenarios_in_a_row_must_show_something() {
    let idle = Toy::<i64, u8> { initial: 0, prepare: |_, _, _| None, apply: |_, _| Ok(()) };
    let scenarios = || (0..100).map(|seed| Scenario::from_seed(seed, 8));
    assert_says(
        panic_of(|| scenarios().for_each(|scenario| Checker::new(&idle).check_scenario(&scenario))),
        "never makes an op",
    );
    (0..100).for_each(|_| Checker::new(COUNTER).check_scenario(&Scenario::from_bytes(&[])));
}
