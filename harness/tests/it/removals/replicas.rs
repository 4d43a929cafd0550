//! The designs as models and as live replicas.

use crdtcheck::{
    Checker, Choices, Delivery, Law, Live, Method, Model, OpId, Refused, Replica, Report, Subject, Verdict,
};

use super::designs::{Deletes, Design, Edit, Fault, Id, Node, Ops};
use super::{assert_right, found_in};
use crate::networks::assert_says_all;

type Op = (Id, Edit);

/// A design, and whether it has an undo.
#[derive(Clone, Copy, Debug)]
struct Outline(Design, bool);

impl Model for Outline {
    type State = Ops;
    type Op = Op;
    type Value = Vec<Node>;

    fn initial(&self) -> Ops {
        Ops::new()
    }
    fn prepare(&self, ops: &Ops, id: OpId, choices: &mut Choices) -> Option<Op> {
        self.0.edit(ops, id.replica, choices)
    }
    fn apply(&self, ops: &mut Ops, (id, edit): &Op) -> Result<(), Refused> {
        ops.insert(*id, edit.clone());
        Ok(())
    }
    fn value(&self, ops: &Ops) -> Vec<Node> {
        self.0.read(ops)
    }
    fn undo(&self, ops: &Ops, id: OpId, op: &Op, _: &Ops) -> Option<Vec<Op>> {
        self.1.then(|| vec![self.0.undo(ops, id.replica, op.0)])
    }
}

#[derive(Clone)]
struct Device {
    design: Design,
    id: u32,
    ops: Ops,
}

impl Device {
    fn make(&mut self, op: Op) -> Op {
        self.ops.insert(op.0, op.1.clone());
        op
    }
}

impl Replica for Device {
    type Op = Op;
    type Value = Vec<Node>;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        self.design.edit(&self.ops, self.id, choices).map(|op| self.make(op))
    }
    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.make(op.clone());
        Ok(())
    }
    fn value(&self) -> Vec<Node> {
        self.design.read(&self.ops)
    }
    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        Some(vec![self.make(self.design.undo(&self.ops, self.id, op.0))])
    }
    fn redo(&mut self, op: &Op) -> Option<Vec<Op>> {
        self.undo(op)
    }
    fn reload(&self) -> Option<Self> {
        Some(self.clone())
    }
    fn merge(&mut self, other: &Self) -> bool {
        self.ops.extend(other.ops.clone());
        true
    }
    fn join(&self, id: u32) -> Option<Self> {
        Some(Self { id, ..self.clone() })
    }
}

fn subject(design: Design, is_live: bool, undoes: bool) -> Box<dyn Subject> {
    let live = Live::new(move |id| Device { design, id, ops: Ops::new() });
    match (is_live, undoes) {
        (false, _) => Box::new(Outline(design, undoes)),
        (true, true) => Box::new(live),
        (true, false) => Box::new(live.without(Method::Undo)),
    }
}

const LAWS: [Law; 4] = [Law::UndoRestores, Law::NoLostEdit, Law::NoDuplicate, Law::NoResurrection];

pub fn right_one_holds(seed: u64, histories: usize) -> Report {
    let choices = &mut Choices::from_seed(seed);
    let (design, is_live, undoes) = (Design::any(choices), choices.flip(), choices.flip() && choices.flip());
    let delivery = *choices.pick(&[Delivery::CAUSAL, Delivery::CAUSAL, Delivery::FIFO, Delivery::UNORDERED]).unwrap();
    let checker = Checker::new(subject(design, is_live, undoes)).laws(LAWS).delivery(delivery).threads(1);
    let report = checker
        .pinned_seed(seed)
        .histories(histories)
        .max_ops(*choices.pick(&[6, 9, 14]).unwrap())
        .exhaustive(if is_live { 0 } else { 2 })
        .run();
    assert_right(&report, (seed, design, is_live, undoes));
    report
}

#[test]
fn right_designs_hold() {
    for seed in 0..24 {
        let report = right_one_holds(seed, 150);
        assert_eq!([Law::NoLostEdit, Law::NoResurrection].map(|law| report.verdict(law)), [Verdict::Holds; 2]);
    }
}

/// The counterexamples of each search, on a model and on a live replica.
fn each_finds(design: Design, fault: Fault, law: Law, ops: usize) -> Vec<String> {
    let find = |(is_live, is_exhaustive): (bool, bool)| {
        let [wrong, right] =
            [design.with(fault), design].map(|design| subject(design, is_live, law == Law::UndoRestores));
        let (histories, size) = if is_exhaustive { (0, ops) } else { (1_000, 0) };
        let found = found_in(Checker::new(wrong).pinned_seed(0).histories(histories).exhaustive(size), right, law);
        assert_eq!(found.op_count(), ops, "{found}");
        found.to_string()
    };
    [(false, false), (false, true), (true, false), (true, true)].map(find).into()
}

#[test]
fn a_removal_may_not_take_what_it_would_have_spared() {
    for lists_newest_first in [false, true] {
        for fault in [Fault::CopiesList, Fault::DropsEmptyList] {
            for text in each_finds(Design { lists_newest_first, ..Design::default() }, fault, Law::NoLostEdit, 3) {
                assert_says_all(
                    text,
                    &["a removal takes another edit with it", ") removed ", "`choices.discards()` in the removal"],
                );
            }
        }
    }
}

#[test]
fn a_removal_that_says_it_discards_may() {
    let design = Design { deletes_discard: true, ..Design::default() }.with(Fault::CopiesList);
    let report = Checker::new(Outline(design, false)).laws([Law::NoLostEdit]).histories(0).exhaustive(4).run();
    assert_eq!(report.verdict(Law::NoLostEdit), Verdict::Holds, "{report}");
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn a_move_may_carry_a_line_into_what_its_author_has_removed() {
    let design = Design { nests: true, moves: true, deletes: Deletes::ForGood, ..Design::default() };
    let report = Checker::new(Outline(design, false)).laws(LAWS).replicas(2).histories(0).exhaustive(5).run();
    assert_eq!(report.complete_up_to(Law::NoLostEdit), Some(5), "{report}");
}

#[test]
fn two_removals_may_not_cancel_out() {
    for text in each_finds(Design::default(), Fault::Toggles, Law::NoResurrection, 3) {
        assert_says_all(text, &["what was removed comes back", "removed the token", "`crdtcheck::excuse(token)`"]);
    }
}

#[test]
fn an_undo_takes_its_tokens_away_whatever_has_arrived() {
    for text in each_finds(Design::default(), Fault::UndoesLatest, Law::UndoRestores, 3) {
        assert_says_all(text, &["an undo leaves what its edit added", "has undone that edit and still shows"]);
    }
}

/// In the design of this seed, deleting either of two folders that look alike removes the same token.
#[test]
fn two_removals_that_leave_equal_values_are_still_two() {
    right_one_holds(4_037, 1_500);
}
