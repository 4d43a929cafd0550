//! Each engine finds a planted bug, and ends on the counterexample that the exhaustive search gives.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;

use crdtcheck::{Checker, Choices, Law, Model, OpId, Refused, Scenario, Verdict};
use crdtcheck_models::designs::lww_map::LwwMap;
use crdtcheck_models::planted::MagicRegister;
use proptest::prelude::*;

fn smallest() -> String {
    let report = Checker::new(LwwMap::Wrong).laws([Law::Convergence]).exhaustive(3).histories(0).run();
    report.counterexample(Law::Convergence).unwrap().to_string()
}

fn check(model: LwwMap, scenario: &Scenario) {
    Checker::new(model).check_scenario(scenario);
}

/// Runs `engine` on the mended model, which must pass, and on the wrong one.
fn assert_finds_the_smallest(engine: impl Fn(LwwMap)) {
    engine(LwwMap::Mended);
    let payload = catch_unwind(AssertUnwindSafe(|| engine(LwwMap::Wrong))).unwrap_err();
    let message = payload.downcast::<String>().unwrap();
    let escaped = format!("{:?}", smallest());
    assert!(message.contains(&smallest()) || message.contains(escaped.trim_matches('"')), "{message}");
}

#[test]
fn proptest_finds_it() {
    assert_finds_the_smallest(|model| {
        let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
        proptest!(ProptestConfig { failure_persistence: None, rng_seed, ..ProptestConfig::default() }, |(scenario: Scenario)| check(model, &scenario));
    });
}

#[test]
fn quickcheck_finds_it() {
    assert_finds_the_smallest(|model| {
        let wrong: fn(Scenario) = |scenario| check(LwwMap::Wrong, &scenario);
        let mended: fn(Scenario) = |scenario| check(LwwMap::Mended, &scenario);
        quickcheck::QuickCheck::new().tests(1000).quickcheck(if model == LwwMap::Wrong { wrong } else { mended });
    });
}

#[test]
fn arbitrary_finds_it() {
    assert_finds_the_smallest(|model| {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..600 {
            let bytes: Vec<u8> = (0..length).map(|_| rng.u8(..)).collect();
            check(model, &arbitrary::Unstructured::new(&bytes).arbitrary().unwrap());
        }
    });
}

#[test]
#[ignore = "`bolero_finds_it` runs it in a process of its own, since bolero prints the failure itself"]
fn bolero_child() {
    bolero::check!().with_type::<Scenario>().with_iterations(1000).for_each(|scenario| check(LwwMap::Wrong, scenario));
}

#[test]
fn bolero_finds_it() {
    let output =
        Command::new(std::env::current_exe().unwrap()).args(["--ignored", "--exact", "bolero_child"]).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(!output.status.success() && text.contains(&smallest()), "{text}");
}

#[test]
fn insta_pins_it_and_fails_once_it_is_gone() {
    let begins_right = |text: String| assert!(text.starts_with(&smallest()), "{text}");
    Checker::new(LwwMap::Wrong).pin_counterexample(Law::Convergence, ["", ""], None, begins_right);
    crdtcheck::assert_verdicts_snapshot!("lww-map-wrong", LwwMap::Wrong);
    let payload =
        catch_unwind(|| crdtcheck::assert_counterexample_snapshot!(LwwMap::Mended, Law::Convergence)).unwrap_err();
    assert!(payload.downcast::<String>().unwrap().contains("the verdict is now \"holds\""));
}

#[test]
fn a_scenario_that_trips_a_later_law_first_ends_on_the_same_counterexample() {
    let checker = Checker::new(LwwMap::Wrong).laws([Law::Convergence, Law::ConcurrentCommutativity]);
    let trips_later_law = |scenario: &Scenario| {
        let report = checker.run_scenario(scenario);
        report.verdict(Law::Convergence) != Verdict::Fails
            && report.verdict(Law::ConcurrentCommutativity) == Verdict::Fails
    };
    let scenario = (0..10_000).map(|seed| Scenario::from_seed(seed, 8)).find(trips_later_law).unwrap();
    assert_finds_the_smallest(|model| check(model, &scenario));
}

#[test]
fn a_fuzzers_bytes_hold_a_wide_draw_as_it_is() {
    let edit = |replica: u8, number: u32| [&[0, replica][..], &number.to_le_bytes(), &[0; 10]].concat();
    let verdict = |number: u32| {
        let scenario = Scenario::from_bytes(&[edit(0, number), edit(1, u32::MAX - 9)].concat());
        Checker::new(MagicRegister).run_scenario(&scenario).verdict(Law::Convergence)
    };
    assert_eq!([MagicRegister::MAGIC, MagicRegister::MAGIC ^ 1].map(verdict), [Verdict::Fails, Verdict::Holds]);
}

/// Keeps the largest number, but of two from 100 up the later one.
struct Generated(fn(&mut Choices) -> Option<u8>);

impl Model for Generated {
    type State = u8;
    type Op = u8;
    type Value = u8;

    fn initial(&self) -> u8 {
        0
    }
    fn prepare(&self, _: &u8, _: OpId, choices: &mut Choices) -> Option<u8> {
        self.0(choices)
    }
    fn apply(&self, kept: &mut u8, number: &u8) -> Result<(), Refused> {
        *kept = if *number >= 100 { *number } else { *number.max(kept) };
        Ok(())
    }
    fn value(&self, kept: &u8) -> u8 {
        *kept
    }
}

#[test]
fn users_generators_are_drawn_from_and_reported_as_sampled() {
    for draw in [|choices: &mut Choices| choices.strategy(0..200_u8), Choices::arbitrary::<u8>] {
        let checker = Checker::new(Generated(draw)).laws([Law::Convergence]).seed(1);
        let report = checker.run();
        let found = report.counterexample(Law::Convergence).unwrap();
        assert!(found.op_count() == 2 && found.to_string().contains("sampled"), "{found}");
        assert!(checker.replay(&checker.saved(found)).unwrap().is_some());
    }
    let report = Checker::new(Generated(|choices| choices.strategy(0..9_u8))).laws([Law::Convergence]).run();
    assert_eq!((report.verdict(Law::Convergence), report.complete_up_to(Law::Convergence)), (Verdict::Holds, None));
    assert!(report.evidence(Law::Convergence).contains("sampled"));
}
