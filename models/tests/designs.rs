//! Published designs, and the bugs that were planted to test the search.

use crdtcheck::Law::{self, *};
use crdtcheck::Verdict::{Fails, Holds, NotApplicable};
use crdtcheck::{Checker, Delivery};
use crdtcheck_models::Bundled;
use crdtcheck_models::planted::{BUGS, MagicRegister};

fn checker(name: &str) -> Checker<Box<dyn crdtcheck::Subject>> {
    Bundled::named(name).unwrap().checker().seed(1)
}

/// The table of Nagar and Jagannathan, CAV 2019.
#[test]
fn the_delivery_table_comes_out_cell_for_cell() {
    let table = [
        ("plain-set", Fails, Fails),
        ("or-set-no-tombstones", Fails, Holds),
        ("or-set", Holds, Holds),
        ("u-set", Fails, Fails),
        ("rga", Fails, Holds),
        ("rga-no-tombstones", Fails, Fails),
        ("2p2p-graph", Fails, Holds),
        ("or-set-graph", Fails, Fails),
    ];
    for (name, unordered, causal) in table {
        let survey = checker(name).survey_delivery();
        assert_eq!(
            [Delivery::UNORDERED, Delivery::CAUSAL].map(|mode| survey.verdict(mode)),
            [unordered, causal],
            "{survey}"
        );
        assert!(name != "u-set" || survey.counterexample(Delivery::CAUSAL).unwrap().op_count() == 3);
    }
}

fn assert_right(name: &str, law: Law) {
    let report = checker(name).laws(Law::EXPECTED.to_vec()).run();
    assert!(report.laws().all(|law| matches!(report.verdict(law), Holds | NotApplicable)), "{report}");
    assert_eq!(report.verdict(law), Holds, "{report}");
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn each_wrong_design_fails_and_its_twin_passes() {
    let twins = [
        ("lww-map-wrong", "lww-map", Convergence, 3),
        ("counted-set-wrong", "counted-set", Convergence, 3),
        ("or-set-naive-undo", "or-set", UndoRestores, 4),
        ("riak-set-wrong", "riak-set", Merge, 3),
        ("remove-wins-as-add-wins", "remove-wins-set", Specification, 2),
        ("forgetful-register", "clocked-register", Reload, 2),
    ];
    for (wrong, mended, law, ops) in twins {
        let report = checker(wrong).laws([Convergence, law]).run();
        assert_eq!(report.counterexample(law).map(|found| found.op_count()), Some(ops), "{report}");
        // Replicas that merge wrongly drift apart as well. The other faults are the same everywhere.
        assert_eq!(report.verdict(Convergence), if matches!(law, Convergence | Merge) { Fails } else { Holds });
        assert_right(mended, law);
    }
}

#[test]
fn the_everyday_designs_keep_their_specifications() {
    for name in
        ["lww-register", "mv-register", "2p-set", "enable-wins-flag", "g-counter", "rga", "or-set-no-tombstones"]
    {
        assert_right(name, Specification);
    }
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn planted_bugs_fall_to_the_default_random_search_and_shrink_to_their_minima() {
    for (bug, seed) in BUGS.into_iter().flat_map(|bug| [(bug, 1), (bug, 2)]) {
        let report = bug.checker(false).exhaustive(0).pinned_seed(seed).run();
        assert_eq!(report.counterexample(bug.law).map(|found| found.op_count()), Some(bug.minimum), "{report}");
    }
}

#[test]
fn planted_bugs_fall_in_live_replicas_too() {
    for bug in BUGS {
        let report = bug.checker(true).pinned_seed(1).run();
        assert_eq!(report.counterexample(bug.law).map(|found| found.op_count()), Some(bug.minimum), "{report}");
    }
}

#[test]
fn the_magic_value_is_beyond_random_search_and_the_report_claims_no_more() {
    let report = Checker::new(MagicRegister).laws([Convergence]).seed(1).run();
    assert_eq!((report.verdict(Convergence), report.complete_up_to(Convergence)), (Holds, None));
}
