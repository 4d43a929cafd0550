//! A run's twin: the same history again, without the steps under test.

use super::witness::{Moment, is_unexplained};
use super::{Anomaly, Checked, Depth, Finding, Trial};
use crate::history::{Event, History, Keep, Kind, Outcome, Player, Run, Step, Story};
use crate::subject::{ReplicaId, ValueRef, Walk};

/// Each try rebuilds a replica, and a library's menu has hundreds. Where the two edits print alike they are nearly
/// always the same edit, so the shrinker tries only this many others. What it ends on is checked again with all.
const FEW_TRIES: usize = 32;

/// How the ops that a twin's step made compare in number with the run's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Made {
    Alike,
    OtherReplies,
    OtherOps,
}

/// The order in which a twin receives the ops that a merge brought.
#[derive(Clone, Copy)]
pub(super) enum Arrival {
    OldestFirst,
    NewestFirst,
    ByAuthor,
    ByAuthorReversed,
    AsTheSourceGotThem,
}

pub(super) struct Twin {
    pub run: Run,
    pub player: Player,
    /// How many events it had before its last step.
    events_before: usize,
    has_given_up: bool,
}

impl Twin {
    pub fn start(trial: &mut Trial<'_>) -> Self {
        let mut run = trial.run.another();
        // The twin is read when the run was, and in the same way, since reading may change a replica.
        let keep = Keep { values: true, sets: false, states: false, skipped_reads: 0, ..trial.run.keep };
        run.start(trial.machine, trial.run.lanes.len() as u32, trial.run.late(), keep);
        Self { run, player: Player::default(), events_before: 0, has_given_up: false }
    }

    /// Takes the step of the run that ended with event `end`.
    pub fn step(&mut self, trial: &mut Trial<'_>, step: &Step, end: usize) -> Made {
        let ops_before = self.run.ops.len();
        self.events_before = self.run.events.len();
        self.player.step(&mut self.run, trial.machine, step);
        let own_ops = |event: Option<&Event>| event.map_or(0, |event| event.made().len());
        let in_run = trial.run.events[..=end].iter().rfind(|event| event.is_step());
        let is_refused = in_run.is_some_and(|event| event.outcome == Outcome::Refused);
        if is_refused || own_ops(in_run) != own_ops(self.run.events.get(self.events_before)) {
            Made::OtherOps
        } else if self.run.ops.len() - ops_before != step.labels.len() {
            Made::OtherReplies
        } else {
            Made::Alike
        }
    }

    /// Hands over the ops that a merge of the run has brought.
    pub fn deliver_instead(&mut self, trial: &mut Trial<'_>, merge: &Step, from: ReplicaId, arrival: Arrival) -> Made {
        let ops_before = self.run.ops.len();
        let mut missing = self.run.missing(merge.replica);
        missing.retain(|&op| self.run.lane(from).applied.contains(op));
        let author = |op: usize| self.run.ops[op].id.replica;
        match arrival {
            Arrival::OldestFirst => {}
            Arrival::NewestFirst => missing.reverse(),
            Arrival::ByAuthor => missing.sort_by_key(|&op| author(op)),
            Arrival::ByAuthorReversed => missing.sort_by_key(|&op| std::cmp::Reverse(author(op))),
            Arrival::AsTheSourceGotThem => missing.sort_by_cached_key(|&op| when_got(&self.run, from, op)),
        }
        for op in missing {
            self.run.receive_with_needed(trial.machine, merge.replica, op);
        }
        if self.run.ops.len() == ops_before && merge.labels.is_empty() { Made::Alike } else { Made::OtherReplies }
    }

    /// Whether the run's replica reads after `event` what its own ops do not account for, unlike the twin's.
    pub fn shows_more_than_ops(&self, trial: &mut Trial<'_>, event: usize) -> bool {
        let lane = self.run.lane(trial.run.events[event].replica);
        is_unexplained(
            trial,
            Moment::after(trial.run, event),
            Moment { run: &self.run, ops: &lane.applied, value: lane.value },
        )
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
    pub fn has_only_drawn_otherwise(&mut self, trial: &mut Trial<'_>, step: &Step, end: usize) -> bool {
        let values = (trial.run.events[end].value, self.run.lane(step.replica).value);
        let (Kind::Edit, (Some(run_reads), Some(twin_reads))) = (step.kind, values) else { return false };
        let before = |run: &Run, events: usize| History {
            steps: run.steps().take_while(|(_, last)| *last < events).map(|(step, _)| step).collect(),
            ..run.history()
        };
        let (run_before, twin_before) = (before(trial.run, end), before(&self.run, self.events_before));
        let is_reduced = trial.depth == Depth::Thorough && !trial.setup.has_full_limits && self.prints_like(trial, end);
        let tries = if is_reduced { FEW_TRIES } else { usize::MAX };
        [(run_before, twin_reads), (twin_before, run_reads)].into_iter().all(|(before, wanted)| {
            let can_read = can_read(trial, &before, step.replica, wanted, tries);
            self.has_given_up |= can_read.is_none();
            can_read == Some(true)
        })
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
        finding.is_provisional = self.has_given_up;
        finding
    }
}

fn when_got(run: &Run, replica: ReplicaId, op: usize) -> Option<usize> {
    run.events
        .iter()
        .position(|event| event.replica == replica && (event.made().contains(&op) || run.about(event).contains(&op)))
}

/// Whether the step makes ops and went unread just before or after. Nobody could then tell if the twin's are others.
pub(super) fn is_blind(trial: &Trial<'_>, step: &Step, end: usize) -> bool {
    let events = &trial.run.events;
    !step.labels.is_empty() && (events[end].value.is_none() || events[events[end].previous()].value.is_none())
}

/// Whether some edit of `replica` after `history` leaves it reading `wanted`, or one that was not tried might.
/// `None`: the tries ran out.
fn can_read(
    trial: &mut Trial<'_>,
    history: &History,
    replica: ReplicaId,
    wanted: ValueRef,
    tries: usize,
) -> Option<bool> {
    let (mut run, mut walk) = (trial.run.another(), Walk::default());
    run.play(trial.machine, history, trial.setup.reading());
    for _ in 0..tries {
        let checkpoint = run.checkpoint(trial.machine, replica);
        run.take(trial.machine, &Step { draws: walk.script().to_vec(), ..Step::new(replica, Kind::Edit) });
        if run.lane(replica).value.is_some_and(|value| trial.machine.equal_values(value, wanted)) {
            return Some(true);
        }
        if !walk.advance(&run.choices) {
            return Some(walk.sampled);
        }
        trial.machine.release(checkpoint.mark);
        run.rewind(checkpoint);
    }
    None
}

/// A new replica takes such a step, so one that declines it later has stopped working.
pub(super) fn demand_taken(trial: &Trial<'_>, kind: Kind) -> Checked {
    match trial.run.events.iter().position(|event| event.is(kind) && event.outcome == Outcome::Declined) {
        Some(event) => Err(Finding::at(Anomaly::StoppedWorking(kind), &[event])),
        None => Ok(()),
    }
}

/// Whether the steps under test may change the ops that are made after them, in ways that no edit shows at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LaterOps {
    MayDiffer,
    StayTheSame,
}

/// Demands that the run reads the same at every step, with its steps of this kind and without them.
pub(super) fn demand_no_effect(trial: &mut Trial<'_>, kind: Kind, later_ops: LaterOps, anomaly: Anomaly) -> Checked {
    if trial.takes_cases_of(kind) {
        return Ok(());
    }
    let (run, mut twin) = (trial.run, Twin::start(trial));
    // Once the two have different ops, a difference counts only if those do not account for it.
    let (mut is_under_test, mut have_other_ops) = (false, false);
    for (step, end) in run.steps() {
        is_under_test |= step.kind == kind;
        if is_under_test && is_blind(trial, &step, end) {
            return Ok(());
        }
        let made = match step.kind == kind {
            true if step.labels.is_empty() => Made::Alike,
            true => Made::OtherReplies,
            false => twin.step(trial, &step, end),
        };
        let is_edit = step.kind == Kind::Edit;
        // What one has forgotten how to undo, say, the other still undoes. From there the two are unrelated.
        if made == Made::OtherOps && !is_edit {
            return Ok(());
        }
        // An edit is to do for its author what it would have done, whatever is in its op.
        let ops_may_explain = made == Made::OtherReplies || (have_other_ops && !is_edit);
        match twin.reads_like(trial, end).filter(|_| is_under_test) {
            Some(false) if ops_may_explain && !twin.shows_more_than_ops(trial, end) => return Ok(()),
            Some(false) if twin.has_only_drawn_otherwise(trial, &step, end) => return Ok(()),
            Some(false) => return Err(twin.finding(trial, anomaly, end)),
            Some(true) => trial.tally.cases += u64::from(!twin.run.ops.is_empty()),
            None => {}
        }
        if made == Made::OtherOps {
            return Ok(());
        }
        let may_be_another_op = later_ops == LaterOps::MayDiffer && is_under_test && !step.labels.is_empty();
        have_other_ops |= made == Made::OtherReplies || may_be_another_op;
    }
    Ok(())
}
