//! The shapes of history by which each library's known bugs are recognised, for the adapters of every language.
//! `docs/findings.md` lists the bugs.

use crdtcheck::{Counterexample, FailureKind, Law, Step, StepKind};

const UNDO: &[StepKind] = &[StepKind::Undo];
const REDO: &[StepKind] = &[StepKind::Redo];
const REVERSAL: &[StepKind] = &[StepKind::Undo, StepKind::Redo];
const ARRIVAL: &[StepKind] = &[StepKind::Receive, StepKind::Merge];

/// Describes the bug that a failure matches.
pub type Recogniser = fn(&Counterexample) -> Option<&'static str>;

/// The recogniser for the library of this name. `has_undo`: the app's replicas have undo managers.
pub fn of(library: &str, has_undo: bool) -> Option<Recogniser> {
    match library {
        "yjs" | "yrs" if !has_undo => Some(|_| None),
        "yjs" => Some(yjs),
        "yrs" => Some(yrs),
        "loro" => Some(loro),
        "automerge" => Some(automerge),
        _ => None,
    }
}

fn yjs(found: &Counterexample) -> Option<&'static str> {
    let is_in_yjs = comes_from(found, "yjs.mjs:") || comes_from(found, "yjs.cjs:");
    let is_in_reversal = ends_with(found, REVERSAL) && one_replica_takes(found, &[UNDO, REVERSAL]);
    if panics_with(found, "TypeError") && is_in_yjs && is_in_reversal {
        Some("an undo throws in a map that an undo restored and a peer then overwrote")
    } else if !is_about_the_library(found) {
        None
    } else if one_replica_takes(found, &[UNDO, UNDO]) {
        Some("an undo that follows another may restore too little")
    } else {
        undo_passes_over_a_void_edit(found).or(undo_depends_on_merging(found))
    }
}

fn yrs(found: &Counterexample) -> Option<&'static str> {
    if !is_about_the_library(found) {
        None
    } else if one_replica_takes(found, &[UNDO, UNDO]) {
        Some("an undo that follows another may restore too little, or not the same each time")
    } else if let Some(bug) = undo_passes_over_a_void_edit(found) {
        Some(bug)
    } else if !found.is_deterministic() && one_replica_takes(found, &[UNDO]) {
        Some("an undo restores the parts of a nested type in an order that varies from run to run")
    } else if found.law() == Law::Reload && found.steps().filter_map(Step::value).any(has_marks) {
        Some("the removed letters that an undo manager keeps stop a clean-up of marks, until a reload")
    } else {
        undo_depends_on_merging(found)
    }
}

fn loro(found: &Counterexample) -> Option<&'static str> {
    let is_shallow = one_replica_takes(found, &[&[StepKind::Compact]]);
    let restores = matches!(found.law(), Law::UndoRestores | Law::RedoRestores);
    // Rust prints the name of loro's error, and JavaScript its message.
    let is_out_of_bound = panics_with(found, "OutOfBound") || panics_with(found, "out of bound");
    if panics_with(found, "counter should be continuous") {
        Some("a peer id that is used again after a reload can make an import panic")
    } else if is_out_of_bound && ends_with(found, UNDO) && one_replica_takes(found, &[UNDO, ARRIVAL, UNDO]) {
        Some("an undo fails once another peer has emptied a restored list")
    } else if panics_with(found, "on a `None` value") && comes_from(found, "dag.rs:") && is_shallow {
        Some("in a shallow document, resolving a cursor whose letter was removed panics")
    } else if !is_about_the_library(found) {
        None
    } else if restores && one_replica_takes(found, &[ARRIVAL, UNDO]) && differs_only_in_order(found) {
        Some("an undo or a redo puts a node on the other side of a sibling that was made concurrently")
    } else if restores && one_replica_takes(found, &[REVERSAL; 3]) {
        Some("an undo or a redo passes over an edit in a container that has been restored twice")
    } else if found.law() == Law::RedoRestores && one_replica_takes(found, &[ARRIVAL, UNDO, REDO]) {
        Some("a redo passes over an undo that others have made void, and brings back another edit")
    } else {
        undo_depends_on_merging(found)
    }
}

fn automerge(found: &Counterexample) -> Option<&'static str> {
    panics_with(found, "exposed value must record the value it replaces")
        .then_some("a document that keeps patches panics when two overwrite one letter and one of them removes it")
}

fn undo_passes_over_a_void_edit(found: &Counterexample) -> Option<&'static str> {
    let matches = found.law() == Law::RedoRestores && one_replica_takes(found, &[ARRIVAL, UNDO, REDO]);
    matches.then_some("an undo passes over an edit that others have made void, and the redo brings back another")
}

/// What an undo does depends on whether others' edits came one by one. A state that was merged may also have lost
/// deleted content in a reload.
fn undo_depends_on_merging(found: &Counterexample) -> Option<&'static str> {
    let matches =
        matches!(found.law(), Law::Merge | Law::Reload) && one_replica_takes(found, &[&[StepKind::Merge], REVERSAL]);
    matches.then_some("what an undo restores depends on whether others' edits came as updates or in a whole state")
}

/// Whether only the library can be at fault. The other laws judge what the app has made of it.
fn is_about_the_library(found: &Counterexample) -> bool {
    let is_about_the_app =
        matches!(found.law(), Law::Invariant | Law::Specification | Law::NoLostEdit | Law::NoDuplicate);
    found.kind() == FailureKind::Difference && !is_about_the_app
}

fn panics_with(found: &Counterexample, words: &str) -> bool {
    let has_words = |message: &str| message.to_lowercase().contains(&words.to_lowercase());
    found.kind() == FailureKind::Panic && found.message().is_some_and(has_words)
}

fn comes_from(found: &Counterexample, file: &str) -> bool {
    found.origin().is_some_and(|origin| origin.starts_with(file))
}

fn ends_with(found: &Counterexample, sort: &[StepKind]) -> bool {
    found.steps().last().is_some_and(|step| sort.contains(&step.kind()))
}

/// Whether one replica takes a step of each of these sorts, in this order.
fn one_replica_takes(found: &Counterexample, sorts: &[&[StepKind]]) -> bool {
    found.steps().any(|first| {
        let mut own = found.steps().filter(|step| step.replica() == first.replica()).map(Step::kind);
        sorts.iter().all(|sort| own.any(|kind| sort.contains(&kind)))
    })
}

/// Marks print right after their letters, as in `"ab"{bold: true}`. A string that begins with a brace is no mark.
fn has_marks(value: &str) -> bool {
    value.match_indices("\"{").any(|(place, _)| place > 0 && !value[..place].ends_with([' ', '[']))
}

fn differs_only_in_order(found: &Counterexample) -> bool {
    let sorted = |value: &str| {
        let mut letters = Vec::from_iter(value.chars());
        letters.sort_unstable();
        letters
    };
    let marked = found.steps().filter(|step| step.is_marked()).filter_map(Step::value);
    matches!(&Vec::from_iter(marked.map(sorted))[..], [first, second] if first == second)
}
