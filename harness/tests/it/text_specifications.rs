//! The ready specifications of text, each on a design that meets it and on one that does not.

use std::cmp::Reverse;

use crdtcheck::specifications::{MarkedEdit, backward_runs_stay_whole, forward_runs_stay_whole, marks_keep_intent};
use crdtcheck::{Checker, Choices, Law, Model, OpId, Refused, Seen, Verdict};

/// The way to a letter in a tree in which each hangs below its left neighbour, the newest first, as in RGA.
type Place = Vec<Reverse<(usize, OpId)>>;
type Letters = Vec<(OpId, bool)>;

#[derive(Clone, Debug, PartialEq)]
struct Op {
    edit: MarkedEdit<OpId>,
    /// The letter that is typed, or the first and the last that are marked.
    places: Vec<Place>,
    is_marked: bool,
    /// Of the ops that speak of a letter, the highest wins. A typing ranks just above the marks that it saw.
    rank: (usize, bool, OpId),
}

#[derive(Clone, Copy, PartialEq)]
enum HeldTo {
    Forwards,
    Backwards,
    Bold,
    Link,
}

/// A naive one sorts letters by the index that they were typed at, and marks only those that the edit saw.
struct Text {
    held_to: HeldTo,
    is_naive: bool,
}

fn is_typing(op: &Op) -> bool {
    matches!(op.edit, MarkedEdit::Type(..))
}

fn typings(ops: &[Op]) -> Vec<&Op> {
    let mut typings: Vec<&Op> = ops.iter().filter(|op| is_typing(op)).collect();
    typings.sort_by_key(|op| &op.places[0]);
    typings
}

impl Model for Text {
    type State = Vec<Op>;
    type Op = Op;
    type Value = Letters;

    fn initial(&self) -> Vec<Op> {
        Vec::new()
    }

    fn prepare(&self, ops: &Vec<Op>, id: OpId, choices: &mut Choices) -> Option<Op> {
        let (letters, text) = (typings(ops), self.value(ops));
        let stamp = ops.iter().map(|op| op.rank.0).max().unwrap_or(0);
        if matches!(self.held_to, HeldTo::Bold | HeldTo::Link) && choices.flip() {
            let start = choices.below(text.len())?;
            let (range, is_marked) = (start..start + 1 + choices.below(text.len() - start)?, !choices.flip());
            let places = letters[range.clone()].iter().map(|op| op.places[0].clone()).collect();
            let edit = if is_marked { MarkedEdit::Mark(range) } else { MarkedEdit::Unmark(range) };
            return Some(Op { edit, places, is_marked, rank: (stamp + 1, false, id) });
        }
        let index = choices.below(text.len() + 1)?;
        let mut place = index.checked_sub(1).map(|left| letters[left].places[0].clone()).unwrap_or_default();
        place.push(Reverse((ops.len(), id)));
        if self.is_naive && self.held_to == HeldTo::Forwards {
            place = vec![Reverse((usize::MAX - index, id))];
        }
        let has_mark = |index: usize| text.get(index).is_some_and(|letter| letter.1);
        let is_marked = index > 0 && has_mark(index - 1) && (self.held_to == HeldTo::Bold || has_mark(index));
        Some(Op { edit: MarkedEdit::Type(index, id), places: vec![place], is_marked, rank: (stamp, true, id) })
    }

    fn apply(&self, ops: &mut Vec<Op>, op: &Op) -> Result<(), Refused> {
        ops.insert(ops.partition_point(|other| other.rank < op.rank), op.clone());
        Ok(())
    }

    fn value(&self, ops: &Vec<Op>) -> Letters {
        let read = |typing: &Op| {
            let place = &typing.places[0];
            let covers = |op: &&Op| match self.is_naive {
                true => op.places.contains(place),
                false => op.places.first() <= Some(place) && Some(place) <= op.places.last(),
            };
            (typing.rank.2, ops.iter().rfind(covers).is_some_and(|op| op.is_marked))
        };
        typings(ops).into_iter().map(read).collect()
    }

    fn specification(&self, seen: &Seen<'_, Op, Letters>, value: &Letters) -> Result<(), String> {
        let letters = |value: &Letters| value.iter().map(|letter| letter.0).collect();
        let typed = |op: &Op| if let MarkedEdit::Type(index, letter) = op.edit { Some((index, letter)) } else { None };
        match self.held_to {
            HeldTo::Forwards => forward_runs_stay_whole(seen, value, letters, typed),
            HeldTo::Backwards => backward_runs_stay_whole(seen, value, letters, typed),
            mark => marks_keep_intent(seen, value, mark == HeldTo::Bold, Letters::clone, |op| Some(op.edit.clone())),
        }
    }
}

#[test]
fn each_tells_a_design_that_keeps_its_promise_from_one_that_does_not() {
    let rows = [
        (HeldTo::Forwards, false, None),
        (HeldTo::Forwards, true, Some(3)),
        (HeldTo::Backwards, false, Some(3)),
        (HeldTo::Bold, false, None),
        (HeldTo::Bold, true, Some(4)),
        (HeldTo::Link, false, None),
        (HeldTo::Link, true, Some(4)),
    ];
    for (held_to, is_naive, ops) in rows {
        let checker = Checker::new(Text { held_to, is_naive }).laws([Law::Specification]).pinned_seed(0);
        let report = checker.exhaustive(3).histories(1_500).max_ops(10).run();
        assert_eq!(report.counterexample(Law::Specification).map(|found| found.op_count()), ops, "{report}");
        assert!(ops.is_some() || report.verdict(Law::Specification) == Verdict::Holds);
    }
}
