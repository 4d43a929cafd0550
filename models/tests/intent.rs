//! `splice` and `intent` on the bundled texts.

use crdtcheck::Law::{self, Intent};
use crdtcheck::{Checker, Delivery, Subject, Verdict};
use crdtcheck_models::Bundled;

/// Each with the ops of its smallest counterexample.
const PLANTED: [(&str, usize); 5] = [
    ("text-counts-removed", 3),
    ("text-misses-the-end", 2),
    ("text-backwards", 1),
    ("text-by-index", 3),
    ("text-loses-its-place", 3),
];

const RIGHT: [&str; 5] = ["text", "yrs-splices", "loro-splices", "automerge-splices", "diamond-types-text"];

/// `None`: its cargo feature is off.
fn checker(name: &str) -> Option<Checker<Box<dyn Subject>>> {
    Some(Bundled::named(name)?.checker().without_files())
}

#[test]
fn only_intent_finds_a_mistake_of_position_or_order_that_converges() {
    for (name, ops) in PLANTED {
        for seed in 0..3 {
            let report = checker(name)
                .unwrap()
                .laws(Law::EXPECTED.to_vec())
                .pinned_seed(seed)
                .histories(200)
                .max_ops(10)
                .exhaustive(0)
                .run();
            let failed = Vec::from_iter(report.laws().filter(|&law| report.verdict(law) == Verdict::Fails));
            assert_eq!(failed, [Intent], "{report}");
            assert!(report.counterexample(Intent).unwrap().op_count() <= ops, "{report}");
        }
    }
}

#[test]
fn the_exhaustive_search_alone_finds_the_small_ones_and_proves_them_smallest() {
    for (name, ops) in PLANTED.into_iter().filter(|&(_, ops)| ops < 3) {
        let report = checker(name).unwrap().laws([Intent]).pinned_seed(0).histories(0).exhaustive(ops).run();
        let found = report.counterexample(Intent).unwrap();
        assert!(found.op_count() == ops && found.is_proven_smallest(), "{report}");
    }
}

#[test]
fn the_right_texts_keep_it() {
    for checker in RIGHT.into_iter().filter_map(checker) {
        let report =
            checker.laws([Intent, Law::Invariant]).pinned_seed(0).histories(100).max_ops(10).exhaustive(1).run();
        assert!(
            report.verdict(Intent) == Verdict::Holds && report.verdict(Law::Invariant) != Verdict::Fails,
            "{report}"
        );
    }
    let unordered =
        checker("text").unwrap().delivery(Delivery::UNORDERED).laws([Intent]).pinned_seed(0).histories(300).max_ops(10);
    assert_eq!(unordered.exhaustive(2).run().verdict(Intent), Verdict::Holds);
}

#[test]
#[ignore = "it runs for as long as CRDTCHECK_TIME says"]
fn soak() {
    let picked = RIGHT.into_iter().filter(|&name| std::env::var("MODEL").ok().is_none_or(|model| model == name));
    picked.filter_map(checker).for_each(|checker| checker.laws([Law::Convergence, Law::Invariant, Intent]).check());
}
