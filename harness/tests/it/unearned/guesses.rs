//! Subjects that do what a harness might guess they never do.

use std::collections::BTreeSet;

use crdtcheck::{Checker, Choices, Law, Live, Model, OpId, Refused, Replica, Scenario, UndoScope, Verdict, now};

use crate::toys::{assert_says, done, failing_ops, panic_of, quick};

/// A register that looks at the clock only when a third write ties with two others.
struct RareClock {
    trusts_clock: bool,
}

type Write = (u32, u32);

impl Model for RareClock {
    /// The writes, and how often the clock was found behind.
    type State = (BTreeSet<Write>, u32);
    type Op = Write;
    type Value = (Option<Write>, u32);

    fn initial(&self) -> Self::State {
        Default::default()
    }
    fn prepare(&self, (writes, _): &Self::State, id: OpId, _: &mut Choices) -> Option<Write> {
        Some((writes.last().map_or(1, |last| last.0 + 1), id.replica))
    }
    fn apply(&self, (writes, slips): &mut Self::State, write: &Write) -> Result<(), Refused> {
        if writes.iter().filter(|other| other.0 == write.0).count() == 2 {
            *slips += u32::from(now() < 1_000_000 && self.trusts_clock);
        }
        done(writes.insert(*write))
    }
    fn value(&self, (writes, slips): &Self::State) -> Self::Value {
        (writes.last().copied(), *slips)
    }
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn a_clock_that_is_read_only_in_a_rare_state_is_skewed_too() {
    let checker = |trusts_clock| Checker::new(RareClock { trusts_clock }).laws([Law::Convergence]).seed(1);
    for checker in [checker(true).exhaustive(0), checker(true).histories(0).exhaustive(3)] {
        let report = checker.run();
        let found = report.counterexample(Law::Convergence).unwrap();
        assert_eq!((found.op_count(), found.is_proven_smallest()), (3, false));
        assert!(checker.replay(&checker.saved(found)).unwrap().is_some());
    }
    let fails =
        |seed| checker(true).run_scenario(&Scenario::from_seed(seed, 32)).verdict(Law::Convergence) == Verdict::Fails;
    assert!((0..500).any(fails));
    assert_says(panic_of(|| Checker::new(RareClock { trusts_clock: true }).without_files().check()), "has its clock");

    let right = checker(false).run();
    assert_eq!((right.verdict(Law::Convergence), right.complete_up_to(Law::Convergence)), (Verdict::Holds, None));
}

/// A counter whose undo and compaction go through default methods.
struct ThroughDefaults {
    count: i64,
    slip: i64,
}

impl Replica for ThroughDefaults {
    type Op = i64;
    type Value = i64;

    fn edit(&mut self, _: &mut Choices) -> Option<i64> {
        self.apply(&1).ok().map(|()| 1)
    }
    fn apply(&mut self, amount: &i64) -> Result<(), Refused> {
        self.count += amount;
        Ok(())
    }
    fn value(&self) -> i64 {
        self.count
    }
    fn undo(&mut self, amount: &i64) -> Option<Vec<i64>> {
        let ops = vec![self.slip - amount];
        self.apply_batch(&ops).ok().map(|()| ops)
    }
    fn compact(&mut self, _: &[i64]) {
        self.count += self.slip;
        self.invariant().unwrap();
    }
}

#[test]
fn a_method_that_calls_a_default_one_is_its_own() {
    let subject = |slip| Live::new(move |_| ThroughDefaults { count: 0, slip });
    assert_eq!(failing_ops(subject(1), Law::UndoRestores), Some(2));
    assert_eq!(failing_ops(subject(1), Law::Compaction), Some(0));
    let report = quick(subject(0)).run();
    let laws = [Law::UndoRestores, Law::Compaction, Law::Invariant, Law::RedoRestores];
    assert_eq!(
        laws.map(|law| report.verdict(law)),
        [Verdict::Holds, Verdict::Holds, Verdict::NotApplicable, Verdict::NotApplicable]
    );
}

/// A counter whose second undo of one edit may be wrong.
struct UndoesAgain(UndoScope, i64);

impl Model for UndoesAgain {
    /// The count, and how many redos it has had.
    type State = (i64, i64);
    type Op = (i64, i64);
    type Value = i64;

    fn initial(&self) -> (i64, i64) {
        (0, 0)
    }
    fn prepare(&self, _: &(i64, i64), _: OpId, _: &mut Choices) -> Option<(i64, i64)> {
        Some((1, 0))
    }
    fn apply(&self, state: &mut (i64, i64), op: &(i64, i64)) -> Result<(), Refused> {
        done(std::mem::replace(state, (state.0 + op.0, state.1 + op.1)))
    }
    fn value(&self, state: &(i64, i64)) -> i64 {
        state.0
    }
    fn undo(&self, state: &(i64, i64), _: OpId, _: &(i64, i64), _: &(i64, i64)) -> Option<Vec<(i64, i64)>> {
        Some(vec![(state.1 * self.1 - 1, 0)])
    }
    fn redo(&self, _: &(i64, i64), _: OpId, _: &(i64, i64), _: &(i64, i64)) -> Option<Vec<(i64, i64)>> {
        Some(vec![(1, 1)])
    }
    fn undo_scope(&self) -> UndoScope {
        self.0
    }
}

#[test]
fn a_wider_scope_of_undo_has_the_histories_of_a_narrower_one() {
    for scope in [UndoScope::LatestOwn, UndoScope::AnyOwn, UndoScope::Any] {
        assert_eq!(
            [0, 1].map(|slip| failing_ops(UndoesAgain(scope, slip), Law::UndoRestores)),
            [None, Some(4)],
            "{scope:?}"
        );
    }
}
