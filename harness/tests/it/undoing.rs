//! Redo, and undo of other edits than the latest.

use crdtcheck::{
    Checker, Choices, Law, Live, Refused, Replica, Saved, Seen, SeenOp, Subject, UndoScope, Verdict, expect_value,
};

use crate::toys::{add, assert_says, failing_ops, quick, run};

const SCOPES: [UndoScope; 3] = [UndoScope::LatestOwn, UndoScope::AnyOwn, UndoScope::Any];

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    /// It redoes the edit that it undid first.
    RedoesInOrder,
    /// It takes back its latest edit, whichever it is asked to.
    UndoesLatest,
}

/// A counter, held to "each edit counts unless it is undone".
struct Counter<const SCOPE: usize> {
    flaw: Flaw,
    count: i64,
    done: Vec<i64>,
    undone: Vec<i64>,
}

fn counter<const SCOPE: usize>(flaw: Flaw) -> impl Subject {
    Live::new(move |_| Counter::<SCOPE> { flaw, count: 0, done: Vec::new(), undone: Vec::new() })
}

impl<const SCOPE: usize> Replica for Counter<SCOPE> {
    type Op = i64;
    type Value = i64;

    fn edit(&mut self, choices: &mut Choices) -> Option<i64> {
        let amount = *choices.pick(&[1, 2])?;
        self.done.push(amount);
        self.undone.clear();
        self.count += amount;
        Some(amount)
    }
    fn apply(&mut self, amount: &i64) -> Result<(), Refused> {
        add(&mut self.count, amount)
    }
    fn value(&self) -> i64 {
        self.count
    }
    fn undo(&mut self, asked: &i64) -> Option<Vec<i64>> {
        let amount = if self.flaw == Flaw::UndoesLatest { self.done.pop()? } else { *asked };
        self.undone.push(amount);
        self.count -= amount;
        Some(vec![-amount])
    }
    fn redo(&mut self, _: &i64) -> Option<Vec<i64>> {
        let amount = self.undone.remove(if self.flaw == Flaw::RedoesInOrder { 0 } else { self.undone.len() - 1 });
        self.done.push(amount);
        self.count += amount;
        Some(vec![amount])
    }
    fn undo_scope() -> UndoScope {
        SCOPES[SCOPE]
    }
    fn specification(seen: &Seen<'_, i64, i64>, value: &i64) -> Result<(), String> {
        let edits = seen.iter().filter(|op| op.undoes().is_none() && op.redoes().is_none());
        let stands = |edit: &SeenOp<'_, i64, i64>| {
            let mut undoers = seen.iter().filter(|op| op.undoes().is_some_and(|undone| undone.id() == edit.id()));
            let is_redone = |undo: &SeenOp<'_, i64, i64>| {
                undo.seen_by().any(|op| {
                    op.id().replica == undo.id().replica && op.redoes().is_some_and(|redone| redone.id() == edit.id())
                })
            };
            undoers.all(|undo| is_redone(&undo))
        };
        expect_value(value, edits.filter(stands).map(|edit| edit.op()).sum())
    }
}

#[test]
fn a_right_counter_passes_in_its_own_scopes() {
    quick(counter::<0>(Flaw::None)).laws([Law::RedoRestores, Law::UndoRestores, Law::Specification]).check();
    quick(counter::<1>(Flaw::None)).check();
    quick(counter::<0>(Flaw::UndoesLatest)).check();
}

#[test]
fn a_wrong_redo_is_found_by_both_searches_and_saved() {
    let new = || Checker::new(counter::<0>(Flaw::RedoesInOrder)).laws([Law::RedoRestores]).replicas(1).seed(1);
    for checker in [new().exhaustive(0), new().exhaustive(5).histories(0)] {
        let report = checker.run();
        let found = report.counterexample(Law::RedoRestores).unwrap();
        assert_eq!(found.op_count(), 5);
        assert_says(found, "r0 redoes #1 with #5 2");
        let file = checker.saved(found).to_string();
        assert!(
            file.contains("format = 2")
                && checker.replay(&Saved::from_bytes(file.as_bytes()).unwrap()).unwrap().is_some()
        );
    }
}

#[test]
fn any_own_edit_is_undone_where_the_scope_says_so() {
    let checker = Checker::new(counter::<1>(Flaw::UndoesLatest)).laws([Law::Specification]).seed(1);
    let report = checker.run();
    let found = report.counterexample(Law::Specification).unwrap();
    assert!(found.op_count() == 3 && found.is_proven_smallest(), "{found}");
    assert_says(checker.saved(found), "of = 1");
    assert!(checker.replay(&checker.saved(found)).unwrap().is_some());
}

#[test]
fn two_replicas_undo_one_edit_at_once_where_anyone_may() {
    assert_eq!(failing_ops(counter::<2>(Flaw::None), Law::Specification), Some(3));
    for law in [Law::Convergence, Law::UndoRestores, Law::RedoRestores] {
        assert_eq!(run(counter::<2>(Flaw::None), law).verdict(law), Verdict::Holds);
    }
}
