//! A run's twin: the same history again, without the steps under test.

use super::{Anomaly, Checked, Depth, Finding, Trial};
use crate::history::{History, Keep, Kind, Outcome, Player, Run, Step, Story};
use crate::subject::{ReplicaId, ValueRef, Walk};

/// Each try rebuilds a replica, and a library's menu has hundreds. Where the two edits print alike they are nearly
/// always the same edit, so a random search and its shrinker try only this many others.
const FEW_TRIES: usize = 32;

pub(super) struct Twin {
    pub run: Run,
    pub player: Player,
    /// How many events it had before its last step.
    events_before: usize,
}

impl Twin {
    pub fn start(trial: &mut Trial<'_>) -> Self {
        let mut run = trial.run.another();
        // It is read when the run was, and in the same way, since reading may change a replica.
        let keep = Keep { values: true, sets: false, states: false, skipped_reads: 0, ..trial.run.keep };
        run.start(trial.machine, trial.run.lanes.len() as u32, trial.run.late(), keep);
        Self { run, player: Player::default(), events_before: 0 }
    }

    /// Takes a step of the run, and says whether it made as many ops as it did there.
    pub fn step(&mut self, trial: &mut Trial<'_>, step: &Step) -> bool {
        let ops_before = self.run.ops.len();
        self.events_before = self.run.events.len();
        self.player.step(&mut self.run, trial.machine, step);
        self.run.ops.len() - ops_before == step.labels.len()
    }

    /// Whether its replica now reads what the run's did after `event`. `None`: one of them was not read.
    pub fn reads_like(&self, trial: &Trial<'_>, event: usize) -> Option<bool> {
        let event = &trial.run.events[event];
        Some(trial.machine.equal_values(event.value?, self.run.lane(event.replica).value?))
    }

    /// Whether its replica has applied the ops that the run's had after `event`.
    pub fn has_ops_of(&self, trial: &Trial<'_>, event: usize) -> bool {
        let event = &trial.run.events[event];
        self.run.events[self.run.lane(event.replica).last_event].fingerprint == event.fingerprint
    }

    /// The same draws need not mean the same edit: a menu may list things in an order that no user sees.
    /// So the last step shows a difference only if one side cannot come to the other's value by any draws.
    pub fn has_only_drawn_otherwise(&self, trial: &mut Trial<'_>, step: &Step, end: usize) -> bool {
        let values = (trial.run.events[end].value, self.run.lane(step.replica).value);
        let (Kind::Edit, (Some(run_reads), Some(twin_reads))) = (step.kind, values) else { return false };
        let before = |run: &Run, events: usize| History {
            steps: run.steps().take_while(|(_, last)| *last < events).map(|(step, _)| step).collect(),
            ..run.history()
        };
        let (run_before, twin_before) = (before(trial.run, end), before(&self.run, self.events_before));
        let is_hurried = trial.depth != Depth::Complete && self.prints_like(trial, end);
        let tries = if is_hurried { FEW_TRIES } else { usize::MAX };
        can_read(trial, &run_before, step.replica, twin_reads, tries)
            && can_read(trial, &twin_before, step.replica, run_reads, tries)
    }

    /// Whether the op of its last step prints as that of `event` does.
    fn prints_like(&self, trial: &Trial<'_>, event: usize) -> bool {
        let text = |run: &Run, event: usize| {
            run.events.get(event)?.made().next().map(|op| trial.machine.op_text(run.ops[op].handle))
        };
        text(trial.run, event) == text(&self.run, self.events_before)
    }

    pub fn finding(&self, trial: &Trial<'_>, anomaly: Anomaly, event: usize) -> Box<Finding> {
        let mark = self.run.lane(trial.run.events[event].replica).last_event;
        let mut finding = Finding::at(anomaly, &[event]);
        finding.twin = Some(Story::of(&self.run, trial.machine, &[mark]));
        finding
    }
}

/// Whether some edit of `replica` after `history` leaves it reading `wanted`, or one that was not tried might.
fn can_read(trial: &mut Trial<'_>, history: &History, replica: ReplicaId, wanted: ValueRef, tries: usize) -> bool {
    let (mut run, mut walk) = (trial.run.another(), Walk::default());
    run.play(trial.machine, history, trial.setup.reading());
    for _ in 0..tries {
        let checkpoint = run.checkpoint(trial.machine, replica);
        run.take(trial.machine, &Step { draws: walk.script().to_vec(), ..Step::new(replica, Kind::Edit) });
        if run.lane(replica).value.is_some_and(|value| trial.machine.equal_values(value, wanted)) {
            return true;
        }
        if !walk.advance(&run.choices) {
            return walk.sampled;
        }
        trial.machine.release(checkpoint.mark);
        run.rewind(checkpoint);
    }
    false
}

/// A new replica takes such a step, so one that declines it later has stopped working.
pub(super) fn demand_taken(trial: &Trial<'_>, kind: Kind) -> Checked {
    match trial.run.events.iter().position(|event| event.is(kind) && event.outcome == Outcome::Declined) {
        Some(event) => Err(Finding::at(Anomaly::StoppedWorking(kind), &[event])),
        None => Ok(()),
    }
}

/// Demands that the run reads the same at every step, with its steps of this kind and without them.
pub(super) fn demand_no_effect(trial: &mut Trial<'_>, kind: Kind, anomaly: Anomaly) -> Checked {
    let (run, mut twin) = (trial.run, Twin::start(trial));
    let mut is_under_test = false;
    for (step, end) in run.steps() {
        is_under_test |= step.kind == kind;
        let made_alike = if step.kind == kind { step.labels.is_empty() } else { twin.step(trial, &step) };
        // What one has forgotten how to undo, say, the other still undoes. From there the two are unrelated.
        if !made_alike && step.kind != Kind::Edit {
            return Ok(());
        }
        match twin.reads_like(trial, end).filter(|_| is_under_test) {
            Some(false) if twin.has_only_drawn_otherwise(trial, &step, end) => return Ok(()),
            Some(false) => return Err(twin.finding(trial, anomaly, end)),
            Some(true) => trial.tally.cases += u64::from(!twin.run.ops.is_empty()),
            None => {}
        }
        if !made_alike {
            return Ok(());
        }
    }
    Ok(())
}
