//! The paper's models: each verdict, group and equivalence that the paper gives them.

use crdtcheck::Law::{self, *};
use crdtcheck::Verdict::{Fails, Holds, NotApplicable, Undecided};
use crdtcheck::{Checker, Report, TradeOff, classify, equivalent};
use crdtcheck_models::Bundled;
use crdtcheck_models::paper::counter::Counter;
use crdtcheck_models::paper::g_set::GSet;
use crdtcheck_models::paper::modulo::Modulo;
use crdtcheck_models::paper::non_negative::NonNegative;
use crdtcheck_models::paper::or_set::OrSet;
use crdtcheck_models::paper::t_set::TSet;
use crdtcheck_models::paper::tuple::Tuple;

fn model(name: &str) -> Bundled {
    Bundled::named(name).unwrap()
}

fn report(name: &str) -> Report {
    model(name).checker().seed(1).run()
}

fn size(report: &Report, law: Law) -> Option<usize> {
    report.counterexample(law).map(|found| found.op_count())
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn tuples_of_counters_keep_every_law() {
    let names = [
        "counter",
        "counter-twice",
        "counter-mod-6",
        "counter-mod-12",
        "tuple-mod-2-mod-3",
        "pn-set",
        "pn-set-log",
        "t-set",
        "generic-undo-parity",
    ];
    for report in names.map(report) {
        for &law in Law::ALL {
            let may_lack = matches!(law, Invariant | Specification | Reload | Merge) || law >= Join;
            assert!(
                report.verdict(law) == Holds || (may_lack && report.verdict(law) == NotApplicable),
                "{law}: {report}"
            );
        }
    }
    Checker::new(Counter::PLAIN).histories(200).check_undoable();
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn the_g_set_and_the_or_set_converge_and_have_no_undo() {
    for report in ["g-set", "or-set"].map(report) {
        assert_eq!([Convergence, Commutativity, Undoability].map(|law| report.verdict(law)), [Holds, Holds, Fails]);
        assert!(report.counterexample(Undoability).unwrap().to_string().contains("Proof: s and t read differently"));
    }
    assert_eq!(report("or-set").verdict(UndoRestores), Holds);
    Checker::new(OrSet).histories(200).check();
}

#[test]
fn figure_1_is_found_from_any_seed_even_by_the_shrinker_alone() {
    for seed in 1..7 {
        let checker = Checker::new(OrSet).laws([UndoNeutrality]).pinned_seed(seed);
        let report = if seed < 3 { checker.run() } else { checker.exhaustive(0).run() };
        let found = report.counterexample(UndoNeutrality).unwrap();
        assert_eq!((found.op_count(), found.replica_count(), found.is_proven_smallest()), (4, 2, seed < 3), "{found}");
        let text = found.to_string();
        assert!(
            seed >= 3
                || ["#1 Add(A", "#2 Remove(A", "#3 Remove(A", "undoes #3 with #4 Add(A"]
                    .iter()
                    .all(|op| text.contains(op))
        );
    }
}

#[test]
fn the_pn_set_shows_an_element_that_is_present_minus_one_times() {
    assert!(report("pn-set").evidence(NegativeStates).contains("s is {A: -1, B: 0}"));
    assert!(report("pn-set-log").evidence(NegativeStates).contains("s is [Remove(A)]"));
}

#[test]
fn the_non_negative_counter_is_no_crdt() {
    let report = report("non-negative-counter");
    assert_eq!(size(&report, Convergence), Some(3));
    assert_eq!([Commutativity, DoTwice, AlwaysValid].map(|law| report.verdict(law)), [Fails; 3]);
}

#[test]
fn a_tuple_keeps_the_laws_that_both_its_parts_keep() {
    let laws = [Commutativity, Undoability, DoTwice];
    let verdicts = |report: Report| laws.map(|law| report.verdict(law));
    assert_eq!(verdicts(Checker::new(Tuple(TSet, Tuple(Counter::PLAIN, Modulo(5)))).laws(laws).run()), [Holds; 3]);
    assert_eq!(verdicts(Checker::new(Tuple(Counter::PLAIN, GSet)).laws(laws).run()), [Holds, Fails, Holds]);
    assert_eq!(verdicts(Checker::new(Tuple(NonNegative, TSet)).laws(laws).run()), [Fails, Holds, Fails]);
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn logoot_undo_is_neutral_at_the_price_of_odd_counts() {
    for (name, ops, count) in [("logoot-undo", 3, "-1 times"), ("logoot-undo-once", 4, "2 times")] {
        let report = report(name);
        assert_eq!([Convergence, UndoNeutrality, Undoability].map(|law| report.verdict(law)), [Holds; 3]);
        assert_eq!(size(&report, Invariant), Some(ops));
        assert!(report.to_string().replace('\n', " ").contains(count), "{report}");
    }
}

#[test]
fn generic_undo_by_maximum_converges_and_is_not_undoable() {
    let report = report("generic-undo-max");
    let laws = [Convergence, UndoRestores, UndoNeutrality, Commutativity, Undoability];
    assert_eq!(laws.map(|law| report.verdict(law)), [Holds, Holds, Fails, Holds, Fails]);
}

#[test]
fn a_grow_only_counter_is_undecided() {
    assert_eq!(report("g-counter").verdict(Undoability), Undecided);
}

#[test]
fn each_set_pays_its_price() {
    let cases = [
        ("or-set", Some(TradeOff::SomeOpHasNoUndo)),
        ("pn-set", Some(TradeOff::ExtraStates)),
        ("pn-set-log", Some(TradeOff::ExtraStates)),
        ("t-set", Some(TradeOff::EveryOpIsCyclic)),
        ("counter", None),
    ];
    for (name, case) in cases {
        assert_eq!(model(name).checker().laws([Undoability]).run().trade_off(), case, "{name}");
    }
}

#[test]
fn each_model_has_its_group() {
    let cases = [
        ("counter", Ok("ℤ")),
        ("counter-twice", Ok("ℤ")),
        ("counter-mod-12", Ok("ℤ₁₂")),
        ("tuple-mod-2-mod-3", Ok("ℤ₆")),
        ("pn-set", Ok("ℤ²")),
        ("pn-set-log", Ok("ℤ²")),
        ("t-set", Ok("ℤ₂ ⊕ ℤ₂")),
        ("logoot-undo", Ok("ℤ³")),
        ("generic-undo-parity", Ok("ℤ₂³")),
        ("g-set", Err(Some(Undoability))),
        ("or-set", Err(Some(Undoability))),
        ("generic-undo-max", Err(Some(Undoability))),
        ("non-negative-counter", Err(Some(Commutativity))),
        ("g-counter", Err(None)),
    ];
    for (name, expected) in cases {
        let group = classify(model(name).finite().unwrap());
        assert_eq!(
            group.map(|group| group.name()).map_err(|error| error.failed_axiom()),
            expected.map(str::to_owned),
            "{name}"
        );
    }
}

#[test]
fn models_of_one_group_are_equivalent() {
    let cases = [
        ("counter", "counter-twice", true),
        ("pn-set", "pn-set-log", true),
        ("tuple-mod-2-mod-3", "counter-mod-6", true),
        ("pn-set", "t-set", false),
        ("counter", "g-set", false),
    ];
    for (first, second, expected) in cases {
        let (first, second) = (model(first), model(second));
        let outcome = equivalent(first.finite().unwrap(), second.finite().unwrap());
        assert_eq!(outcome.is_ok(), expected, "{outcome:?}");
        assert!(outcome.err().is_none_or(|reason| !reason.is_undecided()));
    }
}
