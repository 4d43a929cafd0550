//! The laws that compare a run with its twin: the same history without the steps under test.

use super::{Anomaly, Checked, Finding, Trial};
use crate::history::{Act, Keep, Kind, OpSet, Player, Run, Step, Story, same_text};
use crate::subject::ReplicaId;

struct Twin {
    run: Run,
    player: Player,
}

impl Twin {
    fn start(trial: &mut Trial<'_>) -> Self {
        let mut run = Run::new(trial.setup.subject, trial.run.delivery);
        let keep = Keep { values: true, befores: trial.setup.hooks.undo, ..Keep::default() };
        run.start(trial.machine, trial.run.lanes.len() as u32, keep);
        Self { run, player: Player::default() }
    }

    fn step(&mut self, trial: &mut Trial<'_>, step: &Step) {
        self.player.step(&mut self.run, trial.machine, step);
    }

    fn reads_like(&self, trial: &Trial<'_>, event: usize) -> bool {
        let event = &trial.run.events[event];
        let values = event.value.zip(self.run.lane(event.replica).value);
        values.is_some_and(|(a, b)| trial.machine.equal_values(a, b))
    }

    /// Whether the step that the twin just took made the ops that it made in the run.
    fn made_alike(&self, trial: &Trial<'_>, step: &Step, ops_before: usize) -> bool {
        let text = |run: &Run, op: usize| trial.machine.op_text(run.ops[op].handle);
        let (theirs, mine) = (step.act.labels(), ops_before..self.run.ops.len());
        theirs.len() == mine.len() && theirs.zip(mine).all(|(a, b)| same_text(&text(trial.run, a), &text(&self.run, b)))
    }

    /// Whether it has applied just the ops that the run had after `event`, of those that it knows.
    fn has_ops_of(&self, trial: &Trial<'_>, event: usize) -> bool {
        let wanted: OpSet = trial.run.sets[event].iter().filter_map(|label| self.player.op(label)).collect();
        let applied = &self.run.lane(trial.run.events[event].replica).applied;
        wanted.is_subset(applied) && applied.is_subset(&wanted)
    }

    fn finding(&self, trial: &Trial<'_>, anomaly: Anomaly, event: usize) -> Box<Finding> {
        let replica: ReplicaId = trial.run.events[event].replica;
        let mark = self.run.events.iter().rposition(|event| event.replica == replica);
        let mut finding = Finding::at(anomaly, &[event]);
        finding.twin = Some(Story::of(&self.run, trial.machine, mark.as_slice()));
        finding
    }
}

pub(super) fn undo_neutrality(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    for (index, event) in run.events.iter().enumerate() {
        let Kind::Undo { edit, ops, .. } = &event.kind else { continue };
        let pair: OpSet = ops.clone().chain([*edit]).collect();
        let depends = |op: usize| !pair.contains(op) && pair.iter().any(|own| run.past(op).contains(own));
        let refused = run.refused_undo.as_ref().is_some_and(|(event, ..)| *event == index);
        if !refused && !(edit + 1..run.ops.len()).any(depends) {
            without_pair(trial, *edit, index, &pair)?;
        }
    }
    Ok(())
}

fn without_pair(trial: &mut Trial<'_>, edit: usize, undo: usize, pair: &OpSet) -> Checked {
    let (run, mut twin) = (trial.run, Twin::start(trial));
    // An undo that sends nothing has reached those who have all that its author had.
    let undone = if run.applied_by(&run.events[undo]).is_empty() { &run.sets[undo] } else { pair };
    for (step, end) in run.history().steps.iter().zip(run.step_ends()) {
        // No op depends on the pair, so whatever a replica tried to make once it had any of it can go.
        if !(step.act.makes_ops() && pair.iter().any(|op| run.sets[end].contains(op))) {
            twin.step(trial, step);
        }
        if end < undo || !run.events[end].settled || !undone.is_subset(&run.sets[end]) || !twin.has_ops_of(trial, end) {
            continue;
        }
        if !twin.reads_like(trial, end) {
            let mut finding = twin.finding(trial, Anomaly::UndoLeavesTrace { edit }, end);
            let numbers: Vec<usize> = (0..run.ops.len()).filter(|&label| twin.player.op(label).is_some()).collect();
            let whole = Story::of(run, trial.machine, &[]);
            finding.twin = finding.twin.take().map(|story| story.renumbered(&numbers, &whole));
            return Err(finding);
        }
        trial.tally.cases += 1;
    }
    Ok(())
}

pub(super) fn reload(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    if !run.events.iter().any(|event| event.kind == Kind::Reload) {
        return Ok(());
    }
    let (mut twin, mut reloaded) = (Twin::start(trial), false);
    for (step, end) in run.history().steps.iter().zip(run.step_ends()) {
        let ops_before = twin.run.ops.len();
        if step.act == Act::Reload {
            reloaded = true;
        } else {
            twin.step(trial, step);
        }
        if !reloaded {
            continue;
        }
        if !twin.made_alike(trial, step, ops_before) {
            return Err(twin.finding(trial, Anomaly::ReloadChangesOp, end));
        }
        if !twin.reads_like(trial, end) {
            return Err(twin.finding(trial, Anomaly::ReloadChangesValue, end));
        }
        trial.tally.cases += u64::from(!twin.run.ops.is_empty());
    }
    Ok(())
}

pub(super) fn merge(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    let Some(first) = run.events.iter().position(|event| matches!(event.kind, Kind::Merge { .. })) else {
        return Ok(());
    };
    like_delivery(trial, first)?;
    // Merging in another order, in another grouping or once more ends at the same set of ops.
    let has_merged = |last: usize| {
        let mut events = run.events[..=last].iter();
        events.any(|event| event.replica == run.events[last].replica && matches!(event.kind, Kind::Merge { .. }))
    };
    for (index, event) in run.events.iter().enumerate().skip(first) {
        if let Some(met) =
            event.met.filter(|&met| !trial.read_alike(met, index) && (has_merged(met) || has_merged(index)))
        {
            return Err(Finding::at(Anomaly::MergeOrderMatters, &[met, index]));
        }
    }
    Ok(())
}

fn like_delivery(trial: &mut Trial<'_>, first_merge: usize) -> Checked {
    let (run, mut twin) = (trial.run, Twin::start(trial));
    for (step, end) in run.history().steps.iter().zip(run.step_ends()) {
        let ops_before = twin.run.ops.len();
        if let Act::Merge(from) = step.act {
            let arrived = &twin.run.lane(step.replica).arrived;
            let missing: Vec<usize> = twin.run.lane(from).applied.iter().filter(|&op| !arrived.contains(op)).collect();
            twin.run.deliver(trial.machine, step.replica, &missing, false);
        } else {
            twin.step(trial, step);
        }
        // An edit may rightly depend on the order in which ops came. From there the runs are unrelated.
        let is_unsure = step.act.makes_ops() && !run.events[end].settled;
        if is_unsure || !twin.made_alike(trial, step, ops_before) || !twin.has_ops_of(trial, end) {
            return Ok(());
        }
        if end < first_merge || !run.events[end].settled {
            continue;
        }
        let (values_agree, state) = (twin.reads_like(trial, end), twin.run.lane(step.replica).state);
        if !values_agree || !(run.live || trial.machine.same(run.states[end], state)) {
            let mut finding = twin.finding(trial, Anomaly::MergeUnlikeDelivery { values_agree }, end);
            if values_agree {
                finding.sides =
                    vec![trial.state_side("merged", &[], run.states[end]), trial.state_side("received", &[], state)];
            }
            return Err(finding);
        }
        trial.tally.cases += u64::from(!twin.run.ops.is_empty());
    }
    Ok(())
}
