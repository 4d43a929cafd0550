//! The paper's figure 1: an edit and its undo should leave no trace.

use super::twin::{Made, Twin};
use super::undo_restores::is_forgotten;
use super::{Anomaly, Checked, Definition, Depth, Trial, Unfit};
use crate::history::{History, Keep, Kind, OpSet, Outcome, Story};
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "an edit and its undo, on which no other op depends, change no value",
    consequence: Some(
        "Most right CRDTs fail this law: only counters can undo without a trace. For your users it means \
         that an edit which they undid can still override what someone else did at the same time.",
    ),
    lacks: |capabilities| Unfit::unless(capabilities, Method::Undo),
    about: Some(Kind::Undo),
    keep: |_| Keep { sets: true, ..Keep::VALUES },
    arrange: pair_last,
    check: Some(check),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    let mut pairs_left = if trial.depth == Depth::Sample { 3 } else { usize::MAX };
    for (index, undo) in run.events.iter().enumerate() {
        if !undo.is(Kind::Undo) || undo.outcome != Outcome::Done || !run.is_dense() || pairs_left == 0 {
            continue;
        }
        let edit = run.about(undo)[0];
        let pair: OpSet = undo.made().chain([edit]).collect();
        let depends = |op: usize| !pair.contains(op) && run.past(op).contains(edit);
        if !(edit + 1..run.ops.len()).any(depends) && !is_forgotten(run, run.ops[edit].event, index) {
            pairs_left -= 1;
            without_pair(trial, edit, index, &pair)?;
        }
    }
    Ok(())
}

fn without_pair(trial: &mut Trial<'_>, edit: usize, undo: usize, pair: &OpSet) -> Checked {
    let (run, mut twin) = (trial.run, Twin::start(trial));
    // An undo that sends nothing has reached those who have all that its author had.
    let undone = if run.events[undo].made().is_empty() { &run.sets[undo] } else { pair };
    for (step, end) in run.steps() {
        // No op depends on the pair, so whatever a replica tried in vain once it had any of it can go. An op that it
        // did make stays, though it may have let a waiting op of the pair in.
        let has_some_of_pair = pair.iter().any(|op| run.sets[end].contains(op));
        let is_of_pair = if step.labels.is_empty() { has_some_of_pair } else { pair.contains(step.labels.start) };
        let is_left_out = step.is_for_ops() && is_of_pair;
        if !is_left_out && twin.step(trial, &step, end) != Made::Alike {
            return Ok(());
        }
        twin.run.ticks += u32::from(is_left_out && !step.labels.is_empty());
        let wanted: OpSet = run.sets[end].iter().flat_map(|label| twin.player.ops(label)).collect();
        let applied = &twin.run.lane(step.replica).applied;
        let has_the_rest = wanted.is_subset(applied) && applied.is_subset(&wanted);
        if end < undo
            || run.events[end].value.is_none()
            || !run.events[end].settled
            || !undone.is_subset(&run.sets[end])
            || !has_the_rest
        {
            continue;
        }
        if twin.reads_like(trial, end) == Some(false) {
            let mut finding = twin.finding(trial, Anomaly::UndoLeavesTrace { edit }, end);
            let numbers: Vec<usize> = (0..run.ops.len()).filter(|&label| !twin.player.ops(label).is_empty()).collect();
            let whole = Story::of(run, trial.machine, &[]);
            finding.twin = finding.twin.take().map(|story| story.renumbered(&numbers, &whole));
            return Err(finding);
        }
        trial.tally.cases += 1;
    }
    Ok(())
}

/// Nothing depends on the pair, so the other ops can all be made before it.
fn pair_last(history: History, anomaly: &Anomaly) -> History {
    let Anomaly::UndoLeavesTrace { edit } = *anomaly else { return history };
    let steps = &history.steps;
    let Some(made_at) = steps.iter().position(|step| step.labels.contains(&edit)) else { return history };
    let author = steps[made_at].replica;
    let is_other_maker =
        |index: usize| !steps[index].labels.is_empty() && (steps[index].replica != author || index < made_at);
    let is_plain =
        steps.iter().all(|step| !step.kind.is_side_step() && (step.kind == Kind::Receive || step.ops.is_empty()));
    if !is_plain {
        return history;
    }
    let leads_to = |index: usize, is_goal: &dyn Fn(usize) -> bool| {
        (index..steps.len()).any(|later| steps[later].replica == steps[index].replica && is_goal(later))
    };
    let mut order: Vec<usize> = (0..steps.len()).collect();
    order.sort_by_key(|&index| {
        (!leads_to(index, &is_other_maker), !leads_to(index, &|later| steps[later].is_for_ops()))
    });
    history.reordered(&order)
}
