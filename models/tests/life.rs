//! Replies, joins, compaction, clocks, deltas, redo and tokens: a wrong and a right twin for each.

use crdtcheck::Law::{self, *};
use crdtcheck::{Checker, Saved, Subject, Verdict};
use crdtcheck_models::Bundled;

/// The wrong model, its right twin, the law, the size, and words that its counterexample must use.
const TWINS: [(&str, &str, Law, usize, &str); 11] = [
    ("tombstone-set-wrong", "tombstone-set", Compaction, 2, "compacts"),
    ("slot-counter-wrong", "slot-counter", Specification, 2, "joins"),
    ("slot-counter-partial", "slot-counter", Join, 1, "joins"),
    ("wall-clock-wrong", "wall-clock", Specification, 2, "clock"),
    ("acknowledger-wrong", "acknowledger", Convergence, 2, "replies"),
    ("delta-set-wrong", "delta-set", Convergence, 2, "merges"),
    ("stack-counter-wrong", "stack-counter", RedoRestores, 3, "redoes"),
    ("notebook-lazy", "notebook", NoLostEdit, 2, "Ⓐ"),
    ("notebook-copying", "notebook", NoDuplicate, 3, "Replace"),
    ("checklist-copied", "checklist", NoLostEdit, 3, "Replace"),
    ("checklist-toggled", "checklist", NoResurrection, 3, "comes back"),
];

fn checker(name: &str, seed: u64) -> Checker<Box<dyn Subject>> {
    Bundled::named(name).unwrap().checker().pinned_seed(seed)
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn random_search_finds_each_wrong_twin_at_its_smallest_from_every_seed() {
    for (wrong, _, law, ops, words) in TWINS {
        for seed in 0..3 {
            let report = checker(wrong, seed).laws([law]).exhaustive(0).run();
            let found = report.counterexample(law).unwrap_or_else(|| panic!("{report}"));
            assert!(found.op_count() == ops && found.to_string().contains(words), "seed {seed}: {report}");
        }
    }
}

#[test]
fn the_exhaustive_search_finds_them_too_and_their_files_replay() {
    for (wrong, right, law, ops, _) in TWINS {
        let report = checker(wrong, 0).laws([law]).histories(0).exhaustive(ops).run();
        let found = report.counterexample(law).unwrap_or_else(|| panic!("{report}"));
        assert_eq!(found.op_count(), ops, "{report}");
        let saved = Saved::from_bytes(checker(wrong, 0).saved(found).to_string().as_bytes()).unwrap();
        assert_eq!(checker(wrong, 0).replay(&saved).unwrap().map(|again| again.op_count()), Some(ops), "{saved}");
        assert!(!matches!(checker(right, 0).replay(&saved), Ok(Some(_))), "{saved}");
    }
}

#[test]
fn the_right_twins_pass() {
    for (_, right, law, ..) in TWINS {
        let report = checker(right, 0).laws(Law::EXPECTED.to_vec()).run();
        assert!(report.laws().all(|law| report.verdict(law) != Verdict::Fails), "{report}");
        assert_eq!(report.verdict(law), Verdict::Holds, "{report}");
    }
}
