//! What a report claims, against saved files that are written here at random.
//!
//! Nothing in it knows how the searches work: it knows only what a report says, and what was planted.

mod files;
mod recipes;
mod subjects;

use std::collections::BTreeMap;
use std::time::Instant;

use crdtcheck::{Checker, Coverage, Law, Report, Saved, StepKind, Subject, Verdict};
use files::{File, random_file};
use recipes::Recipe;

const LAWS: [Law; 14] = [
    Law::Convergence,
    Law::ConcurrentCommutativity,
    Law::Invariant,
    Law::UndoRestores,
    Law::UndoNeutrality,
    Law::Specification,
    Law::Reload,
    Law::Merge,
    Law::Join,
    Law::Compaction,
    Law::RedoRestores,
    Law::NoLostEdit,
    Law::NoDuplicate,
    Law::NoResurrection,
];

/// A file is small if it has up to so many ops, and so many of the steps that a claim may limit.
const SMALL: (usize, usize) = (3, 2);

/// What was met, so that the test can tell that it was not empty.
type Seen = BTreeMap<String, usize>;

fn note(seen: &mut Seen, what: impl ToString) {
    *seen.entry(what.to_string()).or_default() += 1;
}

/// A claim is about histories that are read after every step. That reading changes nothing is tested, not proven.
fn covers(claim: &Coverage, file: &File) -> bool {
    let limited = || file.counts.iter().filter_map(|(&kind, &count)| Some((count, claim.limit(kind)?)));
    !file.skips_reads
        && limited().all(|(count, most)| count <= most)
        && claim.limit_in_all().is_none_or(|most| limited().map(|(count, _)| count).sum::<usize>() <= most)
}

fn checker(recipe: Recipe) -> Checker<Box<dyn Subject>> {
    Checker::new(recipe.subject())
        .laws(if recipe.asks_one_law() { &LAWS[..1] } else { &LAWS }.to_vec())
        .replicas(recipe.replicas)
        .delivery(recipe.delivery)
        .pinned_seed(recipe.seed)
        .threads(1)
}

/// A search that is only as long as it has to be must find the fault as a failure of `law`.
fn demand_found(recipe: Recipe, report: &Report, law: Law, exposed_by: &str) {
    let finds = |checker: Checker<_>| checker.laws([law]).run().verdict(law) == Verdict::Fails;
    let is_found = report.verdict(law) == Verdict::Fails
        || finds(checker(recipe))
        || finds(checker(recipe).exhaustive(0).max_ops(5).histories(200_000));
    assert!(is_found, "no search finds that {law} fails: {recipe:?}\n{exposed_by}\n{report}");
}

fn test_subject(seed: u64, files: usize, seen: &mut Seen) {
    let recipe = Recipe::new(seed);
    // Half the reports are of the exhaustive search alone, so that no luck of the random one hides a gap in it.
    let checker = if seed.is_multiple_of(2) {
        checker(recipe).histories(0).exhaustive(recipe.affordable_ops())
    } else {
        checker(recipe).pinned_seed(seed).histories(150).max_ops(12)
    };
    let report = checker.run();
    assert!(report.is_deterministic(), "{recipe:?}\n{report}");
    for law in recipe.laws_that_apply() {
        assert_ne!(report.verdict(law), Verdict::NotApplicable, "{law}: {recipe:?}");
    }
    if recipe.is_right() {
        assert!(
            report.laws().all(|law| report.verdict(law) != Verdict::Fails) && report.problems().is_empty(),
            "{recipe:?}\n{report}"
        );
        note(seen, "right subjects");
    }
    if let Some(law) = recipe.law_that_must_fail() {
        demand_found(recipe, &report, law, "");
        note(seen, "plain faults");
    }
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut unexposed = recipe.laws_that_apply();
    for _ in 0..files {
        let law = rng.choice(recipe.laws_that_apply()).unwrap();
        let claim = report.coverage(law);
        let ops = claim.as_ref().map_or(SMALL.0, |claim| claim.ops() + usize::from(rng.u8(..8) == 0));
        let file = random_file(&recipe, law, ops, &mut rng);
        let saved = Saved::from_bytes(file.text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{}", file.text));
        let Ok(outcome) = checker.replay(&saved) else { continue };
        let claim = claim.filter(|claim| covers(claim, &file));
        file.counts.keys().filter(|_| claim.is_some()).for_each(|kind| note(seen, kind));
        let Some(found) = outcome else { continue };
        note(seen, "failing files");
        if recipe.takes_tokens && law >= Law::NoLostEdit {
            note(seen, "files that fail a law of tokens");
        }
        let contradicts = claim.is_some_and(|claim| found.op_count() <= claim.ops());
        assert!(!contradicts && !recipe.is_right(), "seed {seed}: {recipe:?}\n{}\n{found}\n\n{report}", file.text);
        if found.op_count() <= SMALL.0 && file.counts.values().sum::<usize>() <= SMALL.1 && unexposed.contains(&law) {
            unexposed.retain(|&other| other != law);
            demand_found(recipe, &report, law, &file.text);
            note(seen, "faults that a small file exposes");
        }
    }
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn no_file_contradicts_a_claim_and_no_right_subject_fails() {
    let mut seen = BTreeMap::new();
    (0..48).for_each(|seed| test_subject(seed, 250, &mut seen));
    let kinds =
        [StepKind::Receive, StepKind::Edit, StepKind::Reload, StepKind::Merge, StepKind::Join, StepKind::Compact];
    let outcomes = [
        "right subjects",
        "plain faults",
        "failing files",
        "faults that a small file exposes",
        "files that fail a law of tokens",
    ];
    for what in kinds.map(|kind| kind.to_string()).into_iter().chain(outcomes.map(String::from)) {
        assert!(seen.get(&what).is_some_and(|&count| count >= 3), "{what}: {seen:?}");
    }
}

/// `CLAIMS_MINUTES=30 cargo test --release -p crdtcheck -- --ignored --nocapture for_long`
#[test]
#[ignore = "it runs for as long as it is told to"]
fn no_file_contradicts_a_claim_for_long() {
    let number = |name: &str, default: u64| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (began, first, mut seen) = (Instant::now(), number("CLAIMS_SEED", 1_000), BTreeMap::new());
    let seeds = (first..).take_while(|_| began.elapsed().as_secs() < 60 * number("CLAIMS_MINUTES", 1));
    let subjects = seeds.map(|seed| test_subject(seed, 1_500, &mut seen)).count();
    println!("{subjects} subjects: {seen:?}");
}
