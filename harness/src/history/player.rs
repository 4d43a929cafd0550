//! From a history to a run, and back.
//!
//! Any history can be played: a step that has become impossible is skipped, and an op brings along
//! what must precede it. The run's own history is then the exact form of what happened.

use super::{Act, History, Keep, Kind, Run, Step};
use crate::subject::Machine;

/// Knows which op of a run each label has come to mean.
#[derive(Debug, Default)]
pub(crate) struct Player {
    ops: Vec<Option<usize>>,
}

impl Player {
    pub fn op(&self, label: usize) -> Option<usize> {
        self.ops.get(label).copied().flatten()
    }

    pub fn step(&mut self, run: &mut Run, machine: &mut dyn Machine, Step { replica, act }: &Step) {
        let first = run.ops.len();
        match act {
            Act::Edit { draws, .. } => {
                run.choices.follow(draws.iter().map(|draw| draw.value));
                run.edit(machine, *replica);
            }
            Act::Undo { .. } => _ = run.undo(machine, *replica),
            Act::Receive(labels) => {
                let ops: Vec<usize> = labels.iter().filter_map(|&label| self.op(label)).collect();
                run.deliver(machine, *replica, &ops, labels.len() > 1);
            }
            Act::Merge(from) => run.merge(machine, *replica, *from),
            Act::Reload => run.reload(machine, *replica),
        }
        for (label, op) in act.labels().zip(first..run.ops.len()) {
            self.ops.resize(self.ops.len().max(label + 1), None);
            self.ops[label] = Some(op);
        }
    }
}

impl Run {
    pub fn play(&mut self, machine: &mut dyn Machine, history: &History, keep: Keep) {
        let undoes = history.steps.iter().any(|step| matches!(step.act, Act::Undo { .. }));
        self.start(machine, history.replicas, Keep { befores: keep.befores || undoes, ..keep });
        let mut player = Player::default();
        history.steps.iter().for_each(|step| player.step(self, machine, step));
    }

    /// What happened, with each op's number as its label. An edit or undo that panicked counts as one op.
    pub fn history(&self) -> History {
        let log = self.choices.log();
        let mut steps: Vec<Step> = Vec::new();
        for (index, event) in self.events.iter().enumerate() {
            let unfinished = self.making && index + 1 == self.events.len();
            let refused = self.refused_undo.as_ref().is_some_and(|(event, ..)| *event == index);
            let act = match &event.kind {
                Kind::Start | Kind::Retry { .. } => continue,
                Kind::Edit { op, draws } => Act::Edit {
                    label: op.or(unfinished.then_some(self.ops.len())),
                    draws: log[draws.start..draws.end.min(log.len())].to_vec(),
                },
                Kind::Undo { ops, .. } => Act::Undo { labels: ops.start..ops.end + usize::from(unfinished || refused) },
                Kind::Receive { op, .. } => Act::Receive(vec![*op]),
                Kind::Batch(span) => Act::Receive(self.batched[span.clone()].to_vec()),
                Kind::Merge { from } => Act::Merge(*from),
                Kind::Reload => Act::Reload,
            };
            steps.push(Step { replica: event.replica, act });
        }
        History { replicas: self.lanes.len() as u32, steps }
    }

    /// For each step of the history, the last event that it led to.
    pub fn step_ends(&self) -> Vec<usize> {
        let starts = (0..self.events.len()).filter(|&event| self.events[event].is_step());
        let ends = starts.chain([self.events.len()]).skip(1);
        ends.map(|next| next - 1).collect()
    }
}
