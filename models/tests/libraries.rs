//! What search finds in real libraries, from the general menus of edits, and where it stays quiet.

#![cfg(any(feature = "crdts", feature = "yrs", feature = "loro", feature = "automerge", feature = "past-releases"))]

mod corpus;

use crdtcheck::Law::{self, *};
use crdtcheck::{Counterexample, Delivery, Report, Verdict};
use crdtcheck_models::Bundled;

const CAUSAL: Delivery = Delivery::CAUSAL;

/// With `histories` of `None`, the default budgets.
fn search(model: &str, laws: &[Law], delivery: Delivery, histories: Option<usize>, seed: u64) -> Report {
    let checker = Bundled::named(model).unwrap().checker().laws(laws.to_vec()).delivery(delivery).pinned_seed(seed);
    histories.into_iter().fold(checker, |checker, histories| checker.histories(histories)).run()
}

/// The snapshot is of the saved history, since a library's hash order may steer a search to another.
fn pin(model: &str, law: Law, delivery: Delivery) -> Counterexample {
    let saved = corpus::replay(model, law, delivery);
    let text = saved.to_string();
    // What follows these is a count of replays, or states that print in hash order.
    let ends = [": this same history failed in", "Here s·a is"];
    let steady_part = &text[..ends.iter().filter_map(|end| text.find(end)).min().unwrap_or(text.len())];
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(format!("{model}-{law}"), steady_part);
    });
    saved
}

fn assert_found(model: &str, findings: &[(Law, Delivery, usize, Option<usize>)]) {
    for &(law, delivery, most_ops, histories) in findings {
        let report = search(model, &[law], delivery, histories, 0);
        assert!(report.counterexample(law).is_some_and(|found| found.op_count() <= most_ops), "{report}");
        assert!(pin(model, law, delivery).op_count() <= most_ops);
    }
}

fn assert_quiet(models: &[&str], laws: &[Law], delivery: Delivery, histories: Option<usize>) {
    for report in models.iter().map(|model| search(model, laws, delivery, histories, 0)) {
        assert!(laws.iter().all(|&law| report.verdict(law) == Verdict::Holds), "{report}");
    }
}

#[cfg(feature = "crdts")]
#[test]
#[ignore = "slow: .ci/slow runs it"]
fn the_maps_of_crdts_diverge() {
    let laws = [Convergence, ConcurrentCommutativity, Merge];
    for (model, delivery, sizes) in
        [("crdts-map-mvreg", CAUSAL, [4, 3, 2]), ("crdts-map-orswot", Delivery::FIFO, [3, 3, 3])]
    {
        // To prove them smallest would take a minute.
        let report = Bundled::named(model).unwrap().checker().laws(laws).pinned_seed(0).exhaustive(0).run();
        for (law, most_ops) in laws.into_iter().zip(sizes) {
            assert!(report.counterexample(law).is_some_and(|found| found.op_count() <= most_ops), "{report}");
            assert!(pin(model, law, delivery).op_count() <= most_ops);
        }
    }
}

#[cfg(feature = "crdts")]
#[test]
#[ignore = "slow: .ci/slow runs it"]
fn the_rest_of_crdts_is_right() {
    assert_quiet(&["crdts-orswot", "crdts-mvreg", "crdts-list"], &[Convergence], CAUSAL, Some(10_000));
    assert_quiet(
        &["crdts-orswot", "crdts-mvreg"],
        &[ConcurrentCommutativity, Specification, Reload, Merge],
        CAUSAL,
        None,
    );
    assert_quiet(&["crdts-list"], &[ConcurrentCommutativity, Specification, Reload], CAUSAL, None);
}

#[cfg(feature = "crdts")]
#[test]
fn the_rest_of_crdts_is_no_tuple_of_counters() {
    assert_found("crdts-orswot", &[(Commutativity, CAUSAL, 2, None)]);
    assert_found("crdts-mvreg", &[(Undoability, CAUSAL, 1, None)]);
    assert_found("crdts-list", &[(Commutativity, CAUSAL, 2, None)]);
}

#[cfg(feature = "past-releases")]
#[test]
fn the_bugs_of_past_releases_are_found() {
    assert_found("crdts-6-list", &[(Specification, CAUSAL, 3, None)]);
    assert_quiet(&["crdts-6-list"], &[Convergence], CAUSAL, None);
    assert_found("yrs-0-18-map", &[(Convergence, Delivery::UNORDERED, 3, None)]);
    assert_found("yrs-0-25-nested-map", &[(Convergence, CAUSAL, 4, None)]);
}

/// Each is hidden behind a smaller bug that the current release still has.
#[cfg(all(feature = "past-releases", feature = "yrs"))]
#[test]
fn ignoring_what_yrs_still_does_uncovers_what_it_has_mended() {
    let rows = [
        ("yrs-0-17-map", UndoRestores, CAUSAL, 7, "undoes"),
        // The line that pull 625 mends.
        ("yrs-0-27-map", Convergence, Delivery::UNORDERED, 4, "block_store.rs:318"),
    ];
    for (model, law, delivery, most_ops, words) in rows {
        let still_fails = move |found: &Counterexample| {
            let current = Bundled::named("yrs-map").unwrap().checker().delivery(delivery);
            found.to_string().contains("redo") || !matches!(current.replay(&current.saved(found)), Ok(None))
        };
        let checker = Bundled::named(model).unwrap().checker().laws([law]).delivery(delivery).pinned_seed(0);
        let is_another = move |found: &Counterexample| !found.to_string().contains(words);
        let report = checker.exhaustive(0).histories(10_000).ignore(still_fails).ignore(is_another).run();
        assert!(report.counterexample(law).is_some_and(|found| found.op_count() <= most_ops), "{report}");
    }
}

#[cfg(feature = "yrs")]
#[test]
fn bold_text_in_yrs_converges_once_its_clean_ups_travel() {
    assert_quiet(&["yrs-bold"], &[Convergence], CAUSAL, Some(5_000));
}

/// yjs issues 514 and 472. Sooner found is an undo that passes over an edit which others have made void.
#[cfg(feature = "yrs")]
#[test]
fn the_undo_and_the_redo_of_yrs_lose_keys() {
    assert_found("yrs-map", &[(Specification, CAUSAL, 4, None)]);
    let is_passed_over = |found: &Counterexample| {
        let text = found.to_string();
        !text.contains("gone after the undo") || (text.contains(" a = ") && text.contains(" b = "))
    };
    let checker = Bundled::named("yrs-map").unwrap().checker().laws([Specification]).delivery(CAUSAL).pinned_seed(0);
    let report = checker.exhaustive(0).histories(20_000).ignore(is_passed_over).run();
    assert!(report.counterexample(Specification).is_some_and(|found| found.op_count() <= 4), "{report}");
    let checker = Bundled::named("yrs-nested-map").unwrap().checker().laws([Specification]).delivery(CAUSAL);
    let is_another = |found: &Counterexample| {
        let text = Vec::from_iter(found.to_string().split_whitespace()).join(" ");
        !["a", "b"].iter().any(|field| text.contains(&format!(r#", "{field}"] is gone after the redo"#)))
    };
    let report = checker.pinned_seed(0).exhaustive(0).histories(100_000).max_ops(8).ignore(is_another).run();
    assert!(report.counterexample(Specification).is_some_and(|found| found.op_count() <= 4), "{report}");
    assert_eq!(corpus::replay("yrs-nested-map", Specification, CAUSAL).op_count(), 4);
}

#[cfg(all(feature = "yrs", feature = "loro"))]
#[test]
fn figure_1_is_a_failure_of_fact_5() {
    assert_found("yrs-map", &[(Inverse, CAUSAL, 3, None)]);
    assert_found("loro-map", &[(Inverse, CAUSAL, 3, None)]);
    assert_quiet(&["loro-counter"], &[Inverse], CAUSAL, None);
}

/// `releases/` finds issues 905, 924 and 1068 with the same adapter.
#[cfg(feature = "loro")]
#[test]
fn loro_has_mended_its_shallow_snapshots_and_the_undo_of_its_counter() {
    use crdtcheck::{Checker, Live};
    use crdtcheck_models::libraries::loro_shallow::Shallow;

    assert_quiet(&["loro-shallow"], &[Convergence, Specification, Join], CAUSAL, None);
    let hasty = Checker::new(Live::new(Shallow::hasty).slow(8)).laws([Convergence]).pinned_seed(0);
    let report = hasty.ignore(|found| !found.to_string().contains("PANIC")).run();
    assert!(report.counterexample(Convergence).is_none() && report.ignored(Convergence) > 0, "{report}");
}

#[cfg(feature = "yrs")]
#[test]
fn yrs_converges_under_causal_delivery_only() {
    let models = ["yrs-text", "yrs-array", "yrs-map", "yrs-nested-map", "yrs-saved"];
    assert_quiet(&models, &[Convergence, Join], CAUSAL, None);
    assert_quiet(&["yrs-array", "yrs-saved"], &[Specification], CAUSAL, None);
    assert_quiet(&["yrs-saved"], &[Reload, Merge], CAUSAL, None);
    assert_found("yrs-map", &[(Convergence, Delivery::UNORDERED, 4, None)]);
    assert_found("yrs-saved", &[(Reload, Delivery::UNORDERED, 3, None)]);
}

#[cfg(feature = "yrs")]
#[test]
fn a_copy_of_a_yrs_document_reads_the_same_unless_an_update_waits() {
    let models = ["yrs-text", "yrs-array", "yrs-nested-map", "yrs-saved", "yrs-xml"];
    assert_quiet(&models, &[Invariant], CAUSAL, Some(1_000));
    let report = search("yrs-saved", &[Invariant], Delivery::UNORDERED, None, 0);
    assert!(report.counterexample(Invariant).is_some_and(|found| found.to_string().contains("a copy by")), "{report}");
}

#[cfg(feature = "yrs")]
#[test]
fn the_undo_of_yrs_misses() {
    assert_found("yrs-map", &[(UndoRestores, CAUSAL, 7, None), (UndoNeutrality, CAUSAL, 4, None)]);
    assert_found("yrs-text", &[(UndoRestores, CAUSAL, 7, None), (UndoNeutrality, CAUSAL, 4, None)]);
    // Its size varies, since the non-deterministic undo below breaks this law too.
    assert_eq!(search("yrs-nested-map", &[Merge], CAUSAL, Some(60_000), 1).verdict(Merge), Verdict::Fails);
    assert_eq!(pin("yrs-nested-map", Merge, CAUSAL).op_count(), 5);
}

/// Arrays have a steady undo bug too, which some seeds meet first.
#[cfg(feature = "yrs")]
#[test]
fn the_undo_of_a_nested_yrs_array_is_reported_as_non_deterministic() {
    let is_listed = |found: &Counterexample| !found.is_deterministic() && found.op_count() <= 6;
    let mut reports = (0..20).map(|seed| search("yrs-array", &[UndoRestores], CAUSAL, None, seed));
    let report = reports.find(|report| report.counterexample(UndoRestores).is_some_and(is_listed)).unwrap();
    assert!(!report.is_deterministic() && report.to_string().contains("non-deterministic"));
    assert!(is_listed(&pin("yrs-array", UndoRestores, CAUSAL)));
}

#[cfg(feature = "loro")]
#[test]
fn loro_converges_but_for_fractions() {
    let models = ["loro-text", "loro-map", "loro-list", "loro-tree", "loro-counter", "loro-saved"];
    assert_quiet(&models, &[Convergence, Specification], Delivery::UNORDERED.at_least_once(), None);
    assert_quiet(&["loro-saved"], &[Reload, Merge], Delivery::UNORDERED, None);
    assert_found("loro-counter-fractions", &[(Convergence, CAUSAL, 3, None)]);
}

#[cfg(feature = "loro")]
#[test]
fn loro_is_not_asked_for_an_undo_that_an_edit_has_used_up() {
    let saved = crdtcheck::Saved::from_bytes(include_bytes!("corpus/idle-undo.toml")).unwrap();
    let replayed = Bundled::named("loro-map").unwrap().checker().delivery(CAUSAL).replay(&saved).unwrap();
    assert_eq!(replayed.map(|found| found.to_string()), None);
}

#[cfg(feature = "loro")]
#[test]
fn only_the_counter_of_loro_undoes_without_a_trace() {
    assert_quiet(&["loro-counter"], &[UndoRestores, UndoNeutrality], CAUSAL, None);
    assert_quiet(&["loro-map", "loro-text"], &[UndoRestores], CAUSAL, None);
    assert_found("loro-map", &[(UndoNeutrality, CAUSAL, 4, None)]);
    assert_found("loro-text", &[(UndoNeutrality, CAUSAL, 4, None)]);
    let checker = Bundled::named("loro-text").unwrap().checker().laws([Merge]).delivery(CAUSAL).pinned_seed(1);
    let report = checker.replicas(2).exhaustive(0).histories(20_000).max_ops(12).run();
    assert!(report.counterexample(Merge).is_some_and(|found| found.op_count() <= 6), "{report}");
    pin("loro-text", Merge, CAUSAL);
    assert_found("loro-text-one-manager", &[(UndoRestores, CAUSAL, 3, Some(2_000))]);
    assert_found("loro-tree", &[(UndoRestores, CAUSAL, 4, Some(2_000))]);
    assert_found("loro-list", &[(Invariant, CAUSAL, 6, Some(50_000))]);
}

#[cfg(feature = "automerge")]
#[test]
fn automerge_is_right_but_for_counters_in_conflict_in_a_list() {
    let laws = [Convergence, Specification, Reload, Merge];
    assert_quiet(&["automerge-map", "automerge-text"], &laws, Delivery::UNORDERED.at_least_once(), None);
    let report = search("automerge-list", &[Convergence], CAUSAL, Some(6_000), 0);
    assert!(report.counterexample(Convergence).is_some_and(|found| found.op_count() <= 5), "{report}");
    pin("automerge-list", Convergence, CAUSAL);
}
