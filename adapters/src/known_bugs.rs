//! The shapes of history by which a library's known bugs are recognised. `docs/findings.md` lists the bugs.

// automerge has no undo, which most of these are about.
#![cfg_attr(not(all(feature = "yrs", feature = "loro")), allow(dead_code))]

use crdtcheck::{Counterexample, FailureKind, Law, Step, StepKind};

/// Whether only the library can be at fault. The other laws judge what the app has made of it.
pub fn is_about_the_library(found: &Counterexample) -> bool {
    let is_about_the_app =
        matches!(found.law(), Law::Invariant | Law::Specification | Law::NoLostEdit | Law::NoDuplicate);
    found.kind() == FailureKind::Difference && !is_about_the_app
}

pub fn panics_with(found: &Counterexample, words: &str) -> bool {
    found.kind() == FailureKind::Panic && found.message().is_some_and(|message| message.contains(words))
}

/// Whether one replica takes a step of each of these sorts, in this order.
pub fn one_replica_takes(found: &Counterexample, sorts: &[&[StepKind]]) -> bool {
    found.steps().any(|first| {
        let mut own = found.steps().filter(|step| step.replica() == first.replica()).map(Step::kind);
        sorts.iter().all(|sort| own.any(|kind| sort.contains(&kind)))
    })
}

pub const UNDO: &[StepKind] = &[StepKind::Undo];
pub const REDO: &[StepKind] = &[StepKind::Redo];
pub const REVERSAL: &[StepKind] = &[StepKind::Undo, StepKind::Redo];
pub const ARRIVAL: &[StepKind] = &[StepKind::Receive, StepKind::Merge];

/// What an undo does depends on whether others' edits came one by one. A state that was merged may also have lost
/// deleted content in a reload.
pub fn undo_depends_on_merging(found: &Counterexample) -> Option<&'static str> {
    let matches =
        matches!(found.law(), Law::Merge | Law::Reload) && one_replica_takes(found, &[&[StepKind::Merge], REVERSAL]);
    matches.then_some("what an undo restores depends on whether others' edits came as updates or in a whole state")
}
