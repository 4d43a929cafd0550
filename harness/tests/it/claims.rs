//! What a report claims, against saved files that are written here at random.
//!
//! Nothing in it knows how the searches work: it reads the bounds out of the report's own words.

mod files;
mod recipes;
mod subjects;

use std::collections::BTreeMap;
use std::time::Instant;

use crdtcheck::{Checker, Law, Report, Saved, Subject, Verdict};
use files::{Counts, random_file};
use recipes::Recipe;

const LAWS: [Law; 11] = [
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
];

/// No file of up to `ops` ops fails, if its counts are within the bounds that `words` state.
struct Claim {
    law: Law,
    ops: usize,
    words: String,
}

impl Claim {
    fn of(report: &Report, law: Law) -> Option<Self> {
        let Some(found) = report.counterexample(law) else {
            let evidence = report.evidence(law);
            let (ops, words) = evidence.split_once("all histories of up to ")?.1.split_once(' ')?;
            return Some(Self { law, ops: ops.parse().ok()?, words: words.split(", then").next()?.to_owned() });
        };
        let text = found.to_string().replace('\n', " ");
        let words = text.split_once("no history of fewer ops")?.1.split_once("breaks this law")?.0;
        Some(Self { law, ops: found.op_count().checked_sub(1)?, words: words.to_owned() })
    }

    fn covers(&self, counts: &Counts) -> bool {
        let number_before = |noun: &str| -> Option<usize> {
            let before = self.words.split_once(noun)?.0;
            Some(before.trim_end().rsplit([' ', '(']).next()?.parse().unwrap_or(0))
        };
        let each = counts.iter().all(|(noun, count)| number_before(noun).is_none_or(|most| *count <= most));
        let bounded: usize =
            counts.iter().filter(|(noun, _)| number_before(noun).is_some()).map(|(_, count)| count).sum();
        each && number_before("of those in all").is_none_or(|most| bounded <= most)
    }
}

/// `seen` counts what was met, so that the test can tell that it was not empty.
fn test_subject(seed: u64, files: usize, seen: &mut BTreeMap<&'static str, usize>) {
    let recipe = Recipe::new(seed);
    let new = || -> Checker<Box<dyn Subject>> {
        Checker::new(recipe.subject())
            .laws(LAWS)
            .replicas(recipe.replicas)
            .delivery(recipe.delivery)
            .pinned_seed(seed)
            .threads(1)
    };
    // Half the reports are of the exhaustive search alone, so that no luck of the random one hides a gap in it.
    let checker = if seed.is_multiple_of(2) {
        new().histories(0).exhaustive(recipe.affordable_ops())
    } else {
        new().histories(150).max_ops(12)
    };
    let report = checker.run();
    if recipe.is_right() {
        assert!(
            report.laws().all(|law| report.verdict(law) != Verdict::Fails) && report.problems().is_empty(),
            "{recipe:?}\n{report}"
        );
        *seen.entry("right subjects").or_default() += 1;
    }
    let claims: Vec<Claim> = LAWS.iter().filter_map(|&law| Claim::of(&report, law)).collect();
    let mut rng = fastrand::Rng::with_seed(seed);
    for _ in 0..if claims.is_empty() { 0 } else { files } {
        let claim = &claims[rng.usize(..claims.len())];
        let (text, counts) = random_file(&recipe, claim.law, claim.ops + usize::from(rng.u8(..8) == 0), &mut rng);
        let Ok(outcome) =
            checker.replay(&Saved::from_bytes(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}")))
        else {
            continue;
        };
        for noun in counts.keys().filter(|_| claim.covers(&counts)) {
            *seen.entry(noun).or_default() += 1;
        }
        let Some(found) = outcome else { continue };
        *seen.entry("failing files").or_default() += 1;
        let contradicts = found.op_count() <= claim.ops && claim.covers(&counts);
        assert!(!contradicts && !recipe.is_right(), "seed {seed}: {recipe:?}\n{text}\n{found}\n\n{report}");
    }
}

#[test]
fn no_file_contradicts_a_claim_and_no_right_subject_fails() {
    let mut seen = BTreeMap::new();
    (0..48).for_each(|seed| test_subject(seed, 250, &mut seen));
    for what in ["right subjects", "failing files", "repeat", "edit that", "reload", "merge", "join", "compaction"] {
        assert!(seen.get(what).is_some_and(|&count| count >= 3), "{what}: {seen:?}");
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
