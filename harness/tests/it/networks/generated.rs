//! Generated networks. A right one never fails, and one with a fault does, in a history that replays from its file.

use std::time::{Duration, Instant};

use crdtcheck::network::Topology;
use crdtcheck::{Checker, Choices, Law, Saved, Verdict};

use super::peers::{Fault, Recipe, Sending, Storing};

fn right_recipe(choices: &mut Choices) -> Recipe {
    let sendings = [
        Sending::Eager,
        Sending::Retrying(1),
        Sending::Retrying(37),
        Sending::Gossip(3),
        Sending::Gossip(140),
        Sending::Padded(90),
        Sending::BackingOff,
        Sending::Heartbeats(4),
        Sending::Heartbeats(12),
    ];
    let sending = *choices.pick(&sendings).unwrap();
    let crashes = choices.flip() || choices.flip();
    Recipe {
        sending,
        storing: *choices.pick(&[Storing::Never, Storing::Through, Storing::Debounced, Storing::LoadsLate(9)]).unwrap(),
        topology: *choices.pick(&[Topology::Mesh, Topology::Star, Topology::Line]).unwrap(),
        is_lossy: matches!(sending, Sending::Retrying(_) | Sending::Gossip(_) | Sending::BackingOff) && choices.flip(),
        crashes,
        has_backups: crashes && choices.flip(),
        has_wide_menu: choices.flip(),
        waits_for_echo: choices.flip() && choices.flip(),
        reads_clock: choices.flip(),
        has_wild_drop: choices.flip(),
        fault: None,
    }
}

/// A right recipe with a fault and what it needs to show, and the law that it breaks.
fn faulty_recipe(choices: &mut Choices) -> (Recipe, Law) {
    let right = right_recipe(choices);
    let stored = |storing| Recipe { storing, crashes: true, waits_for_echo: false, ..right };
    let eager = Recipe { sending: Sending::Eager, is_lossy: false, storing: Storing::Through, ..right };
    let faults = [
        (Fault::NoHandshake, Recipe { waits_for_echo: false, ..eager }, Law::Convergence),
        (Fault::Echoes, Recipe { topology: Topology::Line, ..eager }, Law::Quiescence),
        (Fault::SyncsInDrop, stored(Storing::Through), Law::NoLostEdit),
        (Fault::RemovesFirst, stored(Storing::Debounced), Law::NoLostEdit),
        (Fault::ReaddsOnLoad, stored(Storing::Through), Law::NoDuplicate),
        (Fault::Overwrites, Recipe { waits_for_echo: false, ..right }, Law::NoLostEdit),
    ];
    let (fault, recipe, law) = *choices.pick(&faults).unwrap();
    (Recipe { fault: Some(fault), ..recipe }, law)
}

fn right_one_holds(seed: u64) {
    let recipe = right_recipe(&mut Choices::from_seed(seed));
    let report = Checker::new(recipe.network()).pinned_seed(seed).histories(60).max_ops(6).threads(1).run();
    assert!(report.problems().is_empty(), "{recipe:?}\n{report}");
    assert!(report.laws().all(|law| report.verdict(law) != Verdict::Fails), "{recipe:?}\n{report}");
    let is_held = |law| report.verdict(law) == Verdict::Holds;
    assert!(
        [Law::Convergence, Law::Quiescence, Law::NoLostEdit, Law::NoDuplicate].into_iter().all(is_held),
        "{recipe:?}\n{report}"
    );
}

fn faulty_one_fails(seed: u64) {
    let (recipe, law) = faulty_recipe(&mut Choices::from_seed(seed));
    let checker = Checker::new(recipe.network()).laws([law]).pinned_seed(seed).histories(5_000).max_ops(6).threads(1);
    let report = checker.run();
    let found = report.counterexample(law).unwrap_or_else(|| panic!("{recipe:?}\n{report}"));
    assert!(found.is_deterministic() && !found.is_proven_smallest() && found.op_count() <= 2, "{recipe:?}\n{found}");
    let saved = Saved::from_bytes(checker.saved(found).to_string().as_bytes()).unwrap();
    let again = checker.replay(&saved).unwrap().unwrap_or_else(|| panic!("{recipe:?}\n{saved}"));
    assert_eq!(again.kind(), found.kind(), "{recipe:?}\n{found}\n{again}");
    let mended = Checker::new(Recipe { fault: None, ..recipe }.network()).replay(&saved);
    assert!(!matches!(mended, Ok(Some(_))), "{recipe:?}\n{saved}\n{mended:?}");
}

#[test]
fn right_networks_hold() {
    (0..40).for_each(right_one_holds);
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn faulty_networks_fail() {
    (0..18).for_each(faulty_one_fails);
}

#[test]
#[ignore = "it runs for CLAIMS_MINUTES"]
fn generated_networks_keep_their_claims_at_length() {
    let minutes = std::env::var("CLAIMS_MINUTES").map_or(1, |minutes| minutes.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(60 * minutes);
    let seeds = (1_000..).take_while(|_| Instant::now() < end);
    let count = seeds.inspect(|&seed| right_one_holds(seed)).inspect(|&seed| faulty_one_fails(seed)).count();
    println!("{count} right networks held, and as many with a fault failed");
}
