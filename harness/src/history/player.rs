//! From a history to a run, and back.
//!
//! Any history can be played: a step that has become impossible is skipped, and an op brings along
//! what must precede it. The run's own history is then the exact form of what happened.

use std::ops::Range;

use super::{History, Keep, Kind, Outcome, Role, Run, Step};
use crate::subject::Machine;

/// A history that is given is read at every step up to this many ops.
const DENSE_REPLAY: usize = 2_500;

/// Knows which ops of a run each label has come to mean.
#[derive(Debug, Default)]
pub(crate) struct Player {
    meanings: Vec<Range<usize>>,
}

impl Player {
    pub fn ops(&self, label: usize) -> Range<usize> {
        self.meanings.get(label).cloned().unwrap_or_default()
    }

    pub fn step(&mut self, run: &mut Run, machine: &mut dyn Machine, step: &Step) {
        let first_op = run.ops.len();
        if step.ops.is_empty() {
            run.take(machine, step);
        } else {
            let ops = step.ops.iter().flat_map(|&label| self.ops(label)).collect();
            let numbered = Step { ops, ..step.clone() };
            if !numbered.ops.is_empty() {
                run.take(machine, &numbered);
            }
        }
        self.assign(step.labels.clone(), first_op..run.ops.len());
    }

    /// If the step has made more ops than it has labels, the last label stands for the rest.
    fn assign(&mut self, labels: Range<usize>, ops: Range<usize>) {
        if self.meanings.len() < labels.end {
            self.meanings.resize(labels.end, 0..0);
        }
        for (offset, label) in labels.clone().enumerate() {
            let start = (ops.start + offset).min(ops.end);
            let end = if label + 1 == labels.end { ops.end } else { (start + 1).min(ops.end) };
            self.meanings[label] = start..end;
        }
    }
}

impl Run {
    /// Starts the replicas of `history`, keeping what its steps need beside `keep`.
    pub fn start_for(&mut self, machine: &mut dyn Machine, history: &History, keep: Keep) {
        let needed = Keep {
            befores: history.has(Kind::Undo),
            sparse: history.op_count() > DENSE_REPLAY,
            starts_unread: history.starts_unread,
            ..Keep::NOTHING
        };
        self.seed = history.seed;
        self.start(machine, history.replicas, history.late(), keep.and(needed));
    }

    pub fn play(&mut self, machine: &mut dyn Machine, history: &History, keep: Keep) {
        self.start_for(machine, history, keep);
        let mut player = Player::default();
        for (index, step) in history.steps.iter().enumerate() {
            self.net.is_ending = index + 1 == history.steps.len();
            player.step(self, machine, step);
        }
        self.world.finish(self, machine);
    }

    /// The replicas that were not there at the start, as bits.
    pub fn late(&self) -> u64 {
        let started = self.events.iter().take_while(|event| event.kind.is_none());
        started.fold(u64::MAX >> (64 - self.lanes.len()), |late, start| late & !(1 << start.replica))
    }

    /// What happened, with each op's number as its label.
    pub fn history(&self) -> History {
        History {
            replicas: self.lanes.len() as u32,
            absent: self.absent,
            starts_unread: self.events.iter().take_while(|event| event.kind.is_none()).any(|start| start.is_unread),
            seed: self.seed,
            steps: self.steps().map(|(step, _)| step).collect(),
        }
    }

    /// The history up to the step of this event.
    pub fn history_up_to(&self, event: usize) -> History {
        let mut history = self.history();
        history.steps.truncate(self.events[..=event].iter().filter(|event| event.is_step()).count());
        history
    }

    /// Each step, beside the last event that it led to.
    pub fn steps(&self) -> impl Iterator<Item = (Step, usize)> + '_ {
        self.events.iter().enumerate().filter_map(|(index, event)| {
            let kind = event.kind.filter(|_| event.is_step())?;
            let retries = self.events[index + 1..].iter().take_while(|later| !later.is_step()).count();
            Some((self.step_of(kind, index, index + retries), index + retries))
        })
    }

    fn step_of(&self, kind: Kind, first: usize, last: usize) -> Step {
        let (event, last) = (&self.events[first], &self.events[last]);
        // An op that was being made when the subject panicked, or that it refused, counts as one.
        let is_cut_short = matches!(event.outcome, Outcome::Unfinished | Outcome::Refused);
        let unmade = usize::from(is_cut_short && kind.rules().role == Role::MakesOps);
        let made = event.made().start..last.replies().end;
        Step {
            replica: event.replica,
            kind,
            ops: (kind.rules().named_ops)(self, event).into(),
            peer: event.peer,
            setting: self.setting_of(first),
            draws: self.draws(event).to_vec(),
            is_unread: last.is_unread,
            labels: if made.len() + unmade == 0 { 0..0 } else { made.start..made.end + unmade },
        }
    }
}
