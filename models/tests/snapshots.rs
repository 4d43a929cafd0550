//! Each counterexample of the bundled models is a snapshot, and a saved file that still fails.

mod corpus;

use std::collections::BTreeSet;

use crdtcheck::{Counterexample, Delivery, Law, Verdict};
use crdtcheck_models::paper::or_set::OrSet;
use crdtcheck_models::{Bundled, catalog};

fn pin(name: &str, counterexamples: &[&Counterexample]) {
    let texts: Vec<String> = counterexamples.iter().map(ToString::to_string).collect();
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, texts.join("\n\n────\n"));
    });
}

#[test]
fn figure_1() {
    insta::with_settings!({ prepend_module_to_snapshot => false }, {
        crdtcheck::assert_counterexample_snapshot!("00-or-set-undo-neutrality", OrSet, Law::UndoNeutrality);
    });
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn each_counterexample_is_pinned_and_each_law_both_holds_and_fails() {
    let (mut held, mut failed) = (BTreeSet::new(), BTreeSet::new());
    let models = catalog().into_iter().take(3).flat_map(|(_, models)| models);
    for (name, checker) in models.map(|model| (model.name, model.checker())) {
        let report = checker.pinned_seed(0).run();
        let found: Vec<_> = report.laws().filter_map(|law| report.counterexample(law)).collect();
        for found in &found {
            assert_eq!(corpus::replay(name, found.law(), report.delivery()).op_count(), found.op_count());
            failed.insert(found.law());
        }
        held.extend(report.laws().filter(|&law| report.verdict(law) == Verdict::Holds));
        if !found.is_empty() {
            pin(name, &found);
        }
    }
    // Only a network can have these, and `protocols.rs` has one that keeps them and one that does not.
    let laws =
        BTreeSet::from_iter(Law::ALL.iter().copied().filter(|law| !matches!(law, Law::Quiescence | Law::Durability)));
    assert_eq!([held, failed], [laws.clone(), laws]);
}

#[test]
fn designs_that_need_causal_delivery_are_pinned_without_it() {
    for name in ["or-set-no-tombstones", "rga"] {
        let checker = Bundled::named(name).unwrap().checker().delivery(Delivery::UNORDERED);
        let report = checker.laws([Law::Convergence]).pinned_seed(0).run();
        pin(&format!("{name}-unordered"), &[report.counterexample(Law::Convergence).unwrap()]);
        corpus::replay(name, Law::Convergence, Delivery::UNORDERED);
    }
}

#[test]
fn the_fuzzers_find_replays() {
    assert_eq!(corpus::replay("magic-register", Law::Convergence, Delivery::CAUSAL).op_count(), 2);
}
