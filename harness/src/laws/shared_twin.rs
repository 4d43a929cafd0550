//! One twin for several laws.
//!
//! The laws of reloads, merges and compactions each compare a run with a twin that lacks their own kind of step, and
//! so repeats the costly steps of the other two. A run that reads like the twin without all three is right, and needs
//! no other. Only where those two differ does each law play its own twin, to find out which kind is to blame.

use super::trial::{Cleared, Trial};
use super::twin::{Arrival, Made, Twin, is_blind};
use crate::history::{Kind, Run};

/// The kinds of step that the shared twin goes without.
pub(super) const LEFT_OUT: [Kind; 3] = [Kind::Reload, Kind::Merge, Kind::Compact];

/// A model's twins cost little, and its merges are also judged by their states.
pub(super) fn saves_work(run: &Run) -> bool {
    !run.capabilities.copyable && LEFT_OUT.into_iter().filter(|&kind| run.has(kind)).count() > 1
}

pub(super) fn play(trial: &mut Trial<'_>) -> Cleared {
    let (run, mut twin) = (trial.run, Twin::start(trial));
    let mut cleared = Cleared::default();
    for (step, end) in run.steps() {
        if LEFT_OUT.contains(&step.kind) {
            cleared.entry(step.kind).or_default();
        }
        let is_under_test = !cleared.is_empty();
        let made = match (step.kind, step.peer) {
            (Kind::Merge, Some(from)) => twin.deliver_instead(trial, &step, from, Arrival::OldestFirst),
            _ if !LEFT_OUT.contains(&step.kind) => twin.step(trial, &step, end),
            _ if step.labels.is_empty() => Made::Alike,
            _ => Made::OtherReplies,
        };
        // What one has forgotten how to undo, say, the other still undoes. From there the two are unrelated.
        let have_parted = made == Made::OtherOps && step.kind != Kind::Edit;
        if have_parted || (is_under_test && is_blind(trial, &step, end)) {
            break;
        }
        let reads_alike = twin.reads_like(trial, end);
        if made != Made::Alike || !twin.has_ops_of(trial, end) || reads_alike == Some(false) {
            return Cleared::default();
        }
        let is_a_case = reads_alike.is_some() && run.events[end].settled && !twin.run.ops.is_empty();
        cleared.values_mut().for_each(|cases| *cases += u64::from(is_a_case));
    }
    cleared
}
