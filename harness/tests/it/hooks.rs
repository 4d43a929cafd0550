//! The laws that an optional method switches on, and the proofs against Axiom 2.

use std::collections::BTreeSet;

use crdtcheck::{Checker, Choices, Law, Model, OpId, Refused, Seen, Verdict, expect_value};

use crate::toys::{COUNTER, Toy, add, assert_says, done, run};

/// A set of ids that has every optional method. The one for this law is wrong.
struct Ids(Option<Law>);

type Set = BTreeSet<OpId>;

impl Model for Ids {
    /// The ids added, and those removed.
    type State = (Set, Set);
    type Op = (OpId, bool);
    type Value = Set;

    fn initial(&self) -> Self::State {
        Default::default()
    }

    fn prepare(&self, _: &Self::State, id: OpId, _: &mut Choices) -> Option<Self::Op> {
        Some((id, true))
    }

    fn apply(&self, (added, removed): &mut Self::State, &(id, adds): &Self::Op) -> Result<(), Refused> {
        done(if adds { added.insert(id) } else { removed.insert(id) })
    }

    fn value(&self, (added, removed): &Self::State) -> Set {
        added - removed
    }

    fn undo(&self, (_, removed): &Self::State, _: OpId, op: &Self::Op, _: &Self::State) -> Option<Vec<Self::Op>> {
        Some(vec![(op.0, self.0 == Some(Law::UndoRestores) && !removed.is_empty())])
    }

    fn invariant(&self, (added, _): &Self::State) -> Result<(), String> {
        if self.0 == Some(Law::Invariant) && added.len() > 2 { Err("too many".to_owned()) } else { Ok(()) }
    }

    fn specification(&self, seen: &Seen<'_, Self::Op, Set>, value: &Set) -> Result<(), String> {
        let is_concurrent = |id: OpId| seen.iter().any(|op| op.id() != id && op.read_before().is_empty());
        let live = seen.iter().filter(|add| add.op().1 && !add.seen_by().any(|later| *later.op() == (add.id(), false)));
        let ids = live.map(|add| add.id()).filter(|&id| self.0 != Some(Law::Specification) || !is_concurrent(id));
        expect_value(value, ids.collect())
    }

    fn reload(&self, (added, removed): &Self::State) -> Option<Self::State> {
        let most = if self.0 == Some(Law::Reload) { 2 } else { usize::MAX };
        Some((added.iter().copied().take(most).collect(), removed.clone()))
    }

    fn merge(&self, mine: &Self::State, theirs: &Self::State) -> Option<Self::State> {
        Some((if self.0 == Some(Law::Merge) { &mine.0 ^ &theirs.0 } else { &mine.0 | &theirs.0 }, &mine.1 | &theirs.1))
    }
}

const FAULTS: [(Law, usize); 5] =
    [(Law::UndoRestores, 4), (Law::Invariant, 3), (Law::Specification, 2), (Law::Reload, 3), (Law::Merge, 1)];

#[test]
fn each_hook_is_judged_by_both_searches() {
    for (law, ops) in FAULTS {
        assert_eq!(run(Ids(None), law).verdict(law), Verdict::Holds, "{law}");
        let checker = || Checker::new(Ids(Some(law))).laws([law]);
        for checker in [checker().exhaustive(0), checker().histories(0).exhaustive(4)] {
            let report = checker.run();
            let found = report.counterexample(law).unwrap_or_else(|| panic!("{report}"));
            assert_eq!(found.op_count(), ops, "{report}");
            assert!(checker.replay(&checker.saved(found)).unwrap().is_some(), "{law}");
        }
    }
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn each_hook_is_judged_in_scenarios_of_both_kinds() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (law, ops) in FAULTS {
        let checker = Checker::new(Ids(Some(law))).laws([law]);
        for from_bytes in [false, true] {
            let size = (0..2000).find_map(|seed| {
                let bytes: Vec<u8> = (0..400).map(|_| rng.u8(..)).collect();
                let scenario = if from_bytes {
                    crdtcheck::Scenario::from_bytes(&bytes)
                } else {
                    crdtcheck::Scenario::from_seed(seed, 32)
                };
                checker.run_scenario(&scenario).counterexample(law).map(|found| found.op_count())
            });
            assert_eq!(size, Some(ops), "{law}");
        }
    }
}

#[test]
fn a_missing_hook_is_not_applicable() {
    let report = Checker::new(&COUNTER).run();
    for law in FAULTS.map(|(law, _)| law).into_iter().chain([Law::UndoNeutrality]) {
        assert_eq!(report.verdict(law), Verdict::NotApplicable, "{law}");
    }
}

#[test]
fn search_finds_an_undo_that_the_model_does_not_give() {
    let modulo_12 = Toy {
        initial: 0,
        prepare: |_, _, _| Some(1),
        apply: |count, step| done(std::mem::replace(count, (*count + step) % 12)),
    };
    let uneven = Toy { prepare: |_, _, choices| choices.pick(&[3, -5]).copied(), ..COUNTER };
    for toy in [modulo_12, uneven] {
        assert_eq!(run(toy.clone(), Law::Undoability).verdict(Law::Undoability), Verdict::Holds);
        assert_eq!(run(toy, Law::DoubleUndo).verdict(Law::DoubleUndo), Verdict::Holds);
    }
}

#[test]
fn each_proof_against_axiom_two_is_printed() {
    let forgets = Toy { initial: Set::new(), prepare: |_, id, _| Some(id), apply: |set, id| done(set.insert(*id)) };
    assert_says(run(forgets, Law::Undoability), "In a group every op can be cancelled");
    assert_says(
        run(crate::toys::REGISTER, Law::Undoability),
        "everything that ops can reach from s·a was visited (2 states)",
    );
}

#[test]
fn an_op_that_merges_states_is_no_proof_without_axiom_one() {
    // Halving takes 0 and 1 to one state, and yet can be undone by counting up.
    let toy = Toy {
        prepare: |_, _, choices| choices.pick(&[1, -1, 0]).copied(),
        apply: |count, step| if *step == 0 { add(count, &(*count / 2 - *count)) } else { add(count, step) },
        ..COUNTER
    };
    assert_ne!(run(toy, Law::Undoability).verdict(Law::Undoability), Verdict::Fails);
}

/// A log whose order does not show in its value.
struct Bag {
    has_same: bool,
}

impl Model for Bag {
    type State = Vec<OpId>;
    type Op = OpId;
    type Value = usize;

    fn initial(&self) -> Vec<OpId> {
        Vec::new()
    }

    fn prepare(&self, _: &Vec<OpId>, id: OpId, _: &mut Choices) -> Option<OpId> {
        Some(id)
    }

    fn apply(&self, log: &mut Vec<OpId>, id: &OpId) -> Result<(), Refused> {
        log.push(*id);
        Ok(())
    }

    fn value(&self, log: &Vec<OpId>) -> usize {
        log.len()
    }

    fn same(&self, a: &Vec<OpId>, b: &Vec<OpId>) -> bool {
        a == b || (self.has_same && a.len() == b.len())
    }
}

#[test]
fn same_is_offered_as_the_cure_and_is_one() {
    let law = Law::ConcurrentCommutativity;
    assert_eq!(run(Bag { has_same: false }, Law::Convergence).verdict(Law::Convergence), Verdict::Holds);
    assert_says(
        run(Bag { has_same: false }, law),
        "The values agree. If the two states are logically one, implement `same`",
    );
    assert_eq!(run(Bag { has_same: true }, law).verdict(law), Verdict::Holds);
}
