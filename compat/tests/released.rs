//! What a user's tests did with the first release.

use std::panic::{RefUnwindSafe, UnwindSafe, catch_unwind};

use crdtcheck::{Checker, Delivery, Law, Live, Saved, Scenario, Subject, Verdict};
use crdtcheck::{assert_counterexample_snapshot, assert_verdicts_snapshot};
use crdtcheck_compat::{Counter, Fault, Flag, Register, Tally};

const RIGHT: Register = Register { breaks_ties: true };
const WRONG: Register = Register { breaks_ties: false };

const FAULTS: [(Fault, Law); 6] = [
    (Fault::TakesStaleTotals, Law::Convergence),
    (Fault::ShortBatch, Law::Convergence),
    (Fault::UndoesOne, Law::UndoRestores),
    (Fault::SavesOwnTotal, Law::Reload),
    (Fault::MergeOverwrites, Law::Merge),
    (Fault::Overflows, Law::Convergence),
];

fn tally(fault: Fault) -> Checker<impl Subject + Send + UnwindSafe + RefUnwindSafe> {
    Checker::new(Live::new(move |id| Tally::new(id, fault))).without_files()
}

fn message_of(call: impl FnOnce() + UnwindSafe) -> String {
    *catch_unwind(call).unwrap_err().downcast::<String>().unwrap()
}

#[test]
fn right_subjects_pass() {
    crdtcheck::check(RIGHT);
    crdtcheck::check(Live::new(|id| Tally::new(id, Fault::None)).slow(2));
    crdtcheck::check_undoable(Counter);
    Checker::new(Flag).replicas(2).threads(1).exhaustive(2).histories(50).max_ops(8).shard(1, 2).name("flag").check();
}

#[test]
fn a_failing_check_names_the_law_at_fault() {
    for (fault, law) in FAULTS {
        let checker = tally(fault).seed(1);
        assert!(message_of(|| checker.check()).contains(&format!("{law} fails")), "{fault:?}");
    }
}

#[test]
fn a_checker_crosses_threads() {
    fn assert_shared(_: &(impl Send + Sync + UnwindSafe + RefUnwindSafe)) {}
    let checker = Checker::new(WRONG).laws([Law::Convergence]);
    let report = checker.run();
    assert_shared(&checker);
    assert_shared(&report);
    assert_shared(&checker.saved(report.counterexample(Law::Convergence).unwrap()));
}

#[test]
fn reports_answer() {
    let report = Checker::new(WRONG).laws([Law::Convergence, Law::Merge]).pinned_seed(7).run();
    let found = report.counterexample(Law::Convergence).unwrap();
    assert_eq!((found.law(), found.op_count(), found.replica_count()), (Law::Convergence, 2, 2));
    assert!(found.is_proven_smallest() && found.is_deterministic() && report.problems().is_empty());
    assert_eq!((report.seed(), report.verdict(Law::Merge)), (Some(7), Verdict::NotApplicable));
    assert!(found.to_svg().contains("<svg") && report.to_html().contains("<svg"));
    assert_eq!(Checker::new(RIGHT).exhaustive(3).run().complete_up_to(Law::Convergence), Some(3));
    assert_eq!(tally(Fault::None).survey_delivery().verdict(Delivery::FIFO), Verdict::Holds);
    assert_eq!(crdtcheck::classify(&Counter).unwrap().rank(), 1);
    assert!(crdtcheck::equivalent(&Counter, &Counter).is_ok());
    assert_eq!("undo-restores".parse(), Ok(Law::UndoRestores));
}

#[test]
fn snapshots_of_models() {
    assert_counterexample_snapshot!("register-convergence", WRONG, Law::Convergence);
    assert_counterexample_snapshot!("register-commutativity", WRONG, Law::ConcurrentCommutativity);
    assert_counterexample_snapshot!("flag-neutrality", Flag, Law::UndoNeutrality);
    assert_counterexample_snapshot!("flag-undoability", Flag, Law::Undoability);
    assert_counterexample_snapshot!("flag-inverse", Flag, Law::Inverse);
    assert_verdicts_snapshot!("counter", Counter);
    assert_verdicts_snapshot!("flag", Flag);
    assert_verdicts_snapshot!("register", Checker::new(WRONG).laws(Law::EXPECTED.to_vec()));
}

#[test]
fn snapshots_of_replicas() {
    assert_verdicts_snapshot!("tally", tally(Fault::None));
    for (fault, law) in FAULTS {
        assert_counterexample_snapshot!(format!("tally-{fault:?}"), tally(fault), law);
    }
    let repeating = tally(Fault::TakesStaleTotals).delivery(Delivery::FIFO.at_least_once());
    assert_counterexample_snapshot!("tally-repeats", repeating, Law::Convergence);
}

#[test]
fn saved_files_replay() {
    for (fault, law) in FAULTS {
        let path = format!("{}/tests/saved/{fault:?}.toml", env!("CARGO_MANIFEST_DIR"));
        let checker = tally(fault).laws([law]).pinned_seed(0);
        let saved = Saved::read(&path).unwrap();
        assert_eq!(checker.replay(&saved).unwrap().map(|found| found.law()), Some(law));

        let folder = tempfile::tempdir().unwrap();
        saved.write_into(&folder).unwrap();
        let guarded = tally(fault).save_in(folder.path());
        assert!(message_of(|| guarded.check()).contains("Replayed from"));
    }
}

proptest::proptest! {
    #[test]
    fn with_proptest(scenario: Scenario) {
        Checker::new(Flag).check_scenario(&scenario);
    }
}

quickcheck::quickcheck! {
    fn with_quickcheck(scenario: Scenario) -> () {
        tally(Fault::None).check_scenario(&scenario);
    }
}

#[test]
fn with_bolero() {
    bolero::check!().with_type::<Scenario>().with_iterations(200).for_each(|scenario| {
        Checker::new(RIGHT).check_scenario(scenario);
    });
}

#[test]
fn with_arbitrary() {
    // r0 writes x, and r1 writes y.
    let bytes = [[0; 16], [0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]].concat();
    let scenario: Scenario = arbitrary::Unstructured::new(&bytes).arbitrary().unwrap();
    Checker::new(RIGHT).check_scenario(&scenario);
    assert!(message_of(|| Checker::new(WRONG).check_scenario(&scenario)).contains("convergence fails"));
}
