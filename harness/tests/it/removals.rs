//! The laws about removals: on generated designs whose removals have side effects, and on their faulty twins.

mod designs;
mod peers;
mod replicas;

use std::time::{Duration, Instant};

use crdtcheck::{Checker, Counterexample, Law, Report, Saved, Subject, Verdict};

fn assert_right(report: &Report, design: impl std::fmt::Debug) {
    let fails = report.laws().any(|law| report.verdict(law) == Verdict::Fails);
    assert!(!fails && report.problems().is_empty(), "{design:?}\n{report}");
}

/// The counterexample to `law`, whose saved file fails for the `wrong` subject and not for the `right` one.
fn found_in(wrong: Checker<impl Subject>, right: impl Subject, law: Law) -> Counterexample {
    let wrong = wrong.laws([law]);
    let report = wrong.run();
    let found = report.counterexample(law).unwrap_or_else(|| panic!("{report}"));
    let saved = Saved::from_bytes(wrong.saved(found).to_string().as_bytes()).unwrap();
    assert!(found.is_deterministic() && wrong.replay(&saved).unwrap().is_some(), "{found}\n{saved}");
    assert!(!matches!(Checker::new(right).replay(&saved), Ok(Some(_))), "{saved}");
    found.clone()
}

/// `CLAIMS_MINUTES=30 cargo test --release -p crdtcheck -- --ignored --nocapture no_false_alarm`
#[test]
#[ignore = "it runs for CLAIMS_MINUTES"]
fn generated_designs_raise_no_false_alarm() {
    let number = |name: &str, default: u64| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(60 * number("CLAIMS_MINUTES", 1));
    let seeds = (number("CLAIMS_SEED", 1_000)..).take_while(|_| Instant::now() < end);
    let (mut designs, mut histories) = (0, 0);
    for seed in seeds {
        histories += replicas::right_one_holds(seed, 1_500).histories(Law::NoLostEdit);
        histories += peers::right_one_holds(seed, 400).histories(Law::NoLostEdit);
        designs += 2;
    }
    println!("{designs} designs held in {histories} histories");
}
