//! A run as plain text and numbers, which outlives the subject and crosses threads.

use super::{Fate, Kind, Run};
use crate::subject::{Machine, ReplicaId, guarded};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Deed {
    Start,
    Edit,
    Undo { edit: usize },
    Receive(Fate),
    Retry,
    Merge { from: ReplicaId },
    Reload,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub replica: ReplicaId,
    pub deed: Deed,
    /// The ops made or received.
    pub ops: Vec<usize>,
    /// What the replica read afterwards; `None` if it panicked.
    pub value: Option<String>,
    /// Whether this is where the law is broken.
    pub marked: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Story {
    pub replicas: u32,
    /// The author and text of each op.
    pub ops: Vec<(ReplicaId, String)>,
    pub rows: Vec<Row>,
}

impl Story {
    /// Tells `run`, with the events in `marks` marked. Starts are told only where marked.
    pub fn of(run: &Run, machine: &dyn Machine, marks: &[usize]) -> Self {
        let text = |print: &dyn Fn() -> String| guarded(print).unwrap_or_else(|_| "(its Debug panicked)".to_owned());
        let mut rows = Vec::new();
        for (index, event) in run.events.iter().enumerate() {
            let (marked, mut ops) = (marks.contains(&index), run.applied_by(event));
            let deed = match event.kind {
                Kind::Start if !marked => continue,
                Kind::Start => Deed::Start,
                Kind::Edit { .. } => Deed::Edit,
                Kind::Undo { edit, .. } => Deed::Undo { edit },
                Kind::Receive { op, fate } => {
                    ops = vec![op];
                    Deed::Receive(fate)
                }
                Kind::Batch(_) => Deed::Receive(Fate::Applied),
                Kind::Retry { .. } => Deed::Retry,
                Kind::Merge { from } => Deed::Merge { from },
                Kind::Reload => Deed::Reload,
            };
            let value = event.value.map(|value| text(&|| machine.value_text(value)));
            rows.push(Row { replica: event.replica, deed, ops, value, marked });
        }
        let ops = run.ops.iter().map(|op| (op.id.replica, text(&|| machine.op_text(op.handle)))).collect();
        Self { replicas: run.lanes.len() as u32, ops, rows }
    }

    /// The replicas that take part, in order.
    pub fn active(&self) -> Vec<ReplicaId> {
        let takes_part = |&replica: &ReplicaId| {
            self.rows.iter().any(|row| row.replica == replica || row.deed == Deed::Merge { from: replica })
        };
        (0..self.replicas).filter(takes_part).collect()
    }

    /// The replicas from which something comes in this row.
    pub fn senders(&self, row: &Row) -> Vec<ReplicaId> {
        let mut senders = match row.deed {
            Deed::Receive(_) => row.ops.iter().map(|&op| self.ops[op].0).collect(),
            Deed::Merge { from } => vec![from],
            _ => Vec::new(),
        };
        senders.sort_unstable();
        senders.dedup();
        senders
    }

    /// Gives the ops the numbers that they have in `other`, a story with more ops: `numbers[i]` for op `i`.
    pub fn renumbered(mut self, numbers: &[usize], other: &Self) -> Self {
        let mut ops = other.ops.clone();
        for (op, &number) in self.ops.drain(..).zip(numbers) {
            ops[number] = op;
        }
        for row in &mut self.rows {
            row.ops.iter_mut().for_each(|op| *op = numbers[*op]);
            if let Deed::Undo { edit } = &mut row.deed {
                *edit = numbers[*edit];
            }
        }
        Self { ops, ..self }
    }
}
