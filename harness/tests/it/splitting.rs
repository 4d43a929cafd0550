//! Seeds, threads and shards change nothing that they should not.

use crdtcheck::{Checker, Law, Report, Scenario, Verdict};

use crate::interleavings::Random;
use crate::toys::{COUNTER, Toy, add};

fn checker(seed: u64) -> Checker<Random> {
    let model = Random::new(seed);
    Checker::new(model).replicas(model.replicas).delivery(model.delivery)
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn a_seed_gives_one_report_for_any_number_of_threads() {
    for seed in 0..2 {
        let report = |threads: usize| checker(seed).pinned_seed(seed).histories(200).threads(threads).run().to_string();
        assert_eq!(report(1), report([2, 7][seed as usize % 2]));
    }
}

#[test]
fn each_run_takes_a_fresh_seed() {
    let checker = Checker::new(COUNTER).laws([Law::Convergence]).histories(1).exhaustive(0);
    assert_ne!(checker.run().seed(), checker.run().seed());
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn within_the_exhaustive_bound_every_search_prints_the_same_text() {
    let mut compared = 0;
    for model in 0..24 {
        let new = || checker(model).laws([Law::Convergence]);
        let text = |report: Report| report.counterexample(Law::Convergence).map(ToString::to_string);
        let Some(first) = text(new().exhaustive(3).histories(0).run()) else { continue };
        assert!(first.contains("Proven smallest"));
        assert_eq!(text(new().seed(model).run()).as_ref(), Some(&first));
        let engine = new();
        for from_engine in (0..300).filter_map(|seed| text(engine.run_scenario(&Scenario::from_seed(seed, 32)))).take(2)
        {
            assert_eq!(from_engine, first);
            compared += 1;
        }
    }
    assert!(compared > 10);
}

#[test]
fn the_shards_together_cover_exactly_the_whole() {
    let laws = [Law::Convergence, Law::Commutativity, Law::DoTwice];
    let new = || Checker::new(COUNTER).laws(laws).pinned_seed(3).exhaustive(4).histories(500);
    let whole = new().run();
    for count in [2, 3, 7] {
        let parts: Vec<Report> = (1..=count).map(|index| new().shard(index, count).run()).collect();
        for law in laws {
            assert_eq!(parts.iter().map(|part| part.cases(law)).sum::<u64>(), whole.cases(law), "{law}");
            assert_eq!(parts.iter().map(|part| part.histories(law)).sum::<u64>(), whole.histories(law), "{law}");
            assert!(parts.iter().all(|part| part.histories(law) < whole.histories(law)));
        }
    }
}

#[test]
fn some_shard_finds_what_the_whole_finds() {
    for seed in 0..20 {
        let size = |checker: Checker<Random>| {
            let report = checker.laws([Law::Convergence]).exhaustive(3).histories(0).run();
            report.counterexample(Law::Convergence).map(|found| found.op_count())
        };
        assert_eq!((1..=3).filter_map(|index| size(checker(seed).shard(index, 3))).min(), size(checker(seed)));
    }
}

#[test]
fn replicas_are_not_taken_to_be_interchangeable() {
    let prepare = |_: &i64, id: crdtcheck::OpId, _: &mut crdtcheck::Choices| Some(i64::from(id.replica));
    let toy =
        Toy { initial: 0, prepare, apply: |count, author| add(count, &if *author == 2 { *count } else { *author }) };
    let verdict = |replicas: usize| {
        Checker::new(toy.clone()).replicas(replicas).histories(0).exhaustive(2).run().verdict(Law::Convergence)
    };
    assert_eq!((verdict(2), verdict(3)), (Verdict::Holds, Verdict::Fails));
}
