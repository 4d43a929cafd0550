//! The shapes of history by which each library's known bugs are recognised, for the adapters of every language.
//! `docs/findings.md` lists the bugs.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Counterexample, FailureKind, Law, ReplicaId, Step, StepKind};

const UNDO: &[StepKind] = &[StepKind::Undo];
const REDO: &[StepKind] = &[StepKind::Redo];
const REVERSAL: &[StepKind] = &[StepKind::Undo, StepKind::Redo];
const ARRIVAL: &[StepKind] = &[StepKind::Receive, StepKind::Merge];

/// Describes the bug that a failure matches.
pub type Recogniser = fn(&Counterexample) -> Option<&'static str>;

/// The recogniser for the library of this name. `has_undo`: the app's replicas have undo managers.
pub fn of(library: &str, has_undo: bool) -> Option<Recogniser> {
    match library {
        "yrs" if !has_undo => Some(clean_up_depends_on_merging),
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
        undo_passes_over_a_void_edit(found).or(undo_depends_on_merging(found)).or(clean_up_depends_on_merging(found))
    }
}

fn yrs(found: &Counterexample) -> Option<&'static str> {
    // Any two runs of such a history may differ, so it can even look as if a reload had changed the value.
    if found.kind() == FailureKind::Difference && !found.is_deterministic() && one_replica_takes(found, &[UNDO]) {
        Some("an undo restores the parts of a nested type in an order that varies from run to run")
    } else if !is_about_the_library(found) {
        None
    } else if one_replica_takes(found, &[UNDO, UNDO]) {
        Some("an undo that follows another may restore too little, or not the same each time")
    } else if let Some(bug) = undo_passes_over_a_void_edit(found) {
        Some(bug)
    } else if found.law() == Law::Reload && shows_marks(found) && is_concurrent(found) {
        Some("the removed letters that an undo manager keeps stop a clean-up of marks, until a reload")
    } else {
        undo_depends_on_merging(found).or(clean_up_depends_on_merging(found))
    }
}

fn loro(found: &Counterexample) -> Option<&'static str> {
    let is_shallow = one_replica_takes(found, &[&[StepKind::Compact]]);
    let restores = is_about_restoring(found);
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
    } else if restores && one_replica_takes(found, &[ARRIVAL, UNDO]) && is_concurrent(found) && reorders_a_tree(found) {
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

/// A receiver takes away the marks of letters that are gone, unless the same update brings other letters to that place.
fn clean_up_depends_on_merging(found: &Counterexample) -> Option<&'static str> {
    // Letters come to such a place from one who has not seen them go, or by an undo or a redo.
    let may_bring_letters = is_concurrent(found) || one_replica_takes(found, &[REVERSAL]);
    let matches = is_about_the_library(found) && found.law() == Law::Merge && shows_marks(found) && may_bring_letters;
    matches
        .then_some("whether a mark outlasts its letters depends on whether edits came as updates or in a whole state")
}

/// No known bug makes a document read otherwise as soon as it is loaded. An app's own setup may. The laws about undo
/// mark a reload only as the moment before an edit.
fn is_about_the_library(found: &Counterexample) -> bool {
    let marks_a_reload = found.steps().any(|step| step.is_marked() && step.kind() == StepKind::Reload);
    found.kind() == FailureKind::Difference && (is_about_restoring(found) || !marks_a_reload)
}

fn is_about_restoring(found: &Counterexample) -> bool {
    matches!(found.law(), Law::UndoRestores | Law::RedoRestores)
}

/// Whether some replica made an op before another's had reached it.
fn is_concurrent(found: &Counterexample) -> bool {
    let (mut had, mut made) = (BTreeMap::<ReplicaId, BTreeSet<usize>>::new(), 0);
    found.steps().any(|step| {
        let brought = step.peer().and_then(|peer| had.get(&peer).cloned()).unwrap_or_default();
        let own = had.entry(step.replica()).or_default();
        own.extend(brought.into_iter().chain(step.about()));
        let lacks_some = own.len() < made;
        own.extend(made + 1..=made + step.made().len());
        made += step.made().len();
        lacks_some && !step.made().is_empty()
    })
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

fn shows_marks(found: &Counterexample) -> bool {
    found.steps().filter_map(Step::value).any(has_marks)
}

/// Marks print after their letters: as `"ab"{bold: true}` in Rust, and as `["a", {bold: true}]` or `('a', {'bold': True})`
/// in the clients. What a string holds is no mark, even if it is JSON.
fn has_marks(value: &str) -> bool {
    let mut rest = value;
    while let Some(start) = rest.find(['"', '\'']) {
        let (quote, mut is_escaped) = (char::from(rest.as_bytes()[start]), false);
        let is_the_end = |letter: char| {
            let was_escaped = is_escaped;
            is_escaped = letter == '\\' && !was_escaped;
            letter == quote && !was_escaped
        };
        let Some((letters, after)) = rest[start + 1..].split_once(is_the_end) else { return false };
        let is_one_letter = rest[..start].ends_with(['[', '(']) && letters.chars().count() == 1;
        if after.starts_with('{') || (is_one_letter && after.starts_with(", {") && !after.starts_with(", {}")) {
            return true;
        }
        rest = after;
    }
    false
}

/// Whether the two marked values are a tree with the same nodes. Every adapter prints a node with its `children`.
fn reorders_a_tree(found: &Counterexample) -> bool {
    let sorted = |value: &str| {
        let mut letters = Vec::from_iter(value.chars());
        letters.sort_unstable();
        letters
    };
    let marked = Vec::from_iter(found.steps().filter(|step| step.is_marked()).filter_map(Step::value));
    matches!(marked[..], [first, second] if first.contains("children: [") && sorted(first) == sorted(second))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_string_that_holds_json_has_no_marks() {
        let json = [r#"{note: "{\"a\":\"{b}\"}"}"#, r#"["{", "\\", "[\"a\", {b: 1}]"]"#, r#"{text: [["a", {}]]}"#];
        let marks =
            [r#"{text: "\\" "ab"{bold: true}}"#, r#"[["a", {}], ["b", {bold: true}]]"#, "[('a', {'bold': True})]"];
        assert_eq!([json, marks].map(|values| values.map(super::has_marks)), [[false; 3], [true; 3]]);
    }
}
