//! Shortcuts that would claim more than was checked.

use std::collections::BTreeSet;

use crdtcheck::{Checker, Choices, Law, Model, OpId, Refused, Verdict};

use crate::toys::{done, run};

/// Items in the order in which they came, with an `==` that passes over that order.
#[derive(Clone, Debug, Default)]
struct Unordered(Vec<OpId>);

impl PartialEq for Unordered {
    fn eq(&self, other: &Self) -> bool {
        BTreeSet::from_iter(&self.0) == BTreeSet::from_iter(&other.0)
    }
}

/// It reads its first item once it has this many.
struct ShowsOrder(usize);

impl Model for ShowsOrder {
    type State = Unordered;
    type Op = OpId;
    type Value = (usize, Option<OpId>);

    fn initial(&self) -> Unordered {
        Unordered::default()
    }
    fn prepare(&self, _: &Unordered, id: OpId, _: &mut Choices) -> Option<OpId> {
        Some(id)
    }
    fn apply(&self, items: &mut Unordered, id: &OpId) -> Result<(), Refused> {
        items.0.push(*id);
        Ok(())
    }
    fn value(&self, items: &Unordered) -> Self::Value {
        (items.0.len(), items.0.first().copied().filter(|_| items.0.len() >= self.0))
    }
}

#[test]
fn equal_states_need_not_read_the_same_now_or_later() {
    for (shown_from, ops) in [(1, Some(2)), (4, Some(4)), (5, None)] {
        let report = Checker::new(ShowsOrder(shown_from)).laws([Law::Convergence]).exhaustive(4).histories(0).run();
        assert_eq!(report.counterexample(Law::Convergence).map(|found| found.op_count()), ops, "{report}");
        assert_eq!(report.complete_up_to(Law::Convergence), Some(ops.map_or(4, |ops| ops - 1)));
    }
}

/// Edits write only `Some`. If it has an undo, that writes what was there before.
struct Overwriting {
    has_undo: bool,
}

impl Model for Overwriting {
    type State = Option<u8>;
    type Op = Option<u8>;
    type Value = Option<u8>;

    fn initial(&self) -> Option<u8> {
        None
    }
    fn prepare(&self, _: &Option<u8>, _: OpId, choices: &mut Choices) -> Option<Option<u8>> {
        Some(choices.pick(&[1, 2]).copied())
    }
    fn apply(&self, state: &mut Option<u8>, op: &Option<u8>) -> Result<(), Refused> {
        done(std::mem::replace(state, *op))
    }
    fn value(&self, state: &Option<u8>) -> Option<u8> {
        *state
    }
    fn undo(&self, _: &Option<u8>, _: OpId, _: &Option<u8>, before: &Option<u8>) -> Option<Vec<Option<u8>>> {
        self.has_undo.then(|| vec![*before])
    }
}

#[test]
fn a_proof_that_no_undo_exists_counts_the_ops_that_undo_makes() {
    let verdict = |has_undo| run(Overwriting { has_undo }, Law::Undoability).verdict(Law::Undoability);
    assert_eq!([verdict(true), verdict(false)], [Verdict::Holds, Verdict::Fails]);
}
