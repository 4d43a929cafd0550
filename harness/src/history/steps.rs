//! A history as plain data, free of the subject's types.

use std::ops::Range;

use crate::subject::{Draw, ReplicaId};

/// Ops are named by labels, which stay put when the shrinker drops or moves steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Act {
    /// `label` is `None` for an attempt that made no op.
    Edit {
        label: Option<usize>,
        draws: Vec<Draw>,
    },
    /// Undoes the replica's latest edit not yet undone.
    Undo {
        labels: Range<usize>,
    },
    /// More than one op is a batch.
    Receive(Vec<usize>),
    Merge(ReplicaId),
    Reload,
}

impl Act {
    pub fn labels(&self) -> Range<usize> {
        match self {
            Self::Edit { label: Some(label), .. } => *label..label + 1,
            Self::Undo { labels } => labels.clone(),
            _ => 0..0,
        }
    }

    pub fn makes_ops(&self) -> bool {
        matches!(self, Self::Edit { .. } | Self::Undo { .. })
    }

    pub fn draws(&self) -> &[Draw] {
        if let Self::Edit { draws, .. } = self { draws } else { &[] }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub replica: ReplicaId,
    pub act: Act,
}

impl Step {
    pub fn receive(replica: ReplicaId, label: usize) -> Self {
        Self { replica, act: Act::Receive(vec![label]) }
    }

    /// The replica that acts, and the one that it merges.
    pub fn replicas(&self) -> [ReplicaId; 2] {
        [self.replica, if let Act::Merge(from) = self.act { from } else { self.replica }]
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct History {
    pub replicas: u32,
    pub steps: Vec<Step>,
}

/// The order of counterexamples. The fields after `draws` only break ties, so that one is first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub ops: usize,
    active_replicas: u32,
    deliveries: usize,
    batches: usize,
    replicas: u32,
    /// An undo draws nothing, and counts as a higher choice than any edit.
    undos: usize,
    draws: Vec<usize>,
    authors: Vec<ReplicaId>,
    layout: Vec<(u8, ReplicaId, usize)>,
}

impl History {
    pub fn op_count(&self) -> usize {
        self.steps.iter().map(|step| step.act.labels().len()).sum()
    }

    /// How many replicas do something.
    pub fn active_replicas(&self) -> u32 {
        self.steps.iter().flat_map(Step::replicas).fold(0_u64, |active, replica| active | 1 << replica).count_ones()
    }

    /// Drops the replicas above the highest that does something.
    pub fn fit_replicas(&mut self) {
        self.replicas = self.steps.iter().flat_map(Step::replicas).max().map_or(1, |highest| highest + 1);
    }

    pub fn rank(&self) -> Rank {
        let acts = || self.steps.iter().map(|step| &step.act);
        let weight = |act: &Act| match act {
            Act::Receive(labels) => labels.len(),
            _ => usize::from(act.labels().is_empty()),
        };
        let place = |step: &Step| match &step.act {
            Act::Edit { .. } => (0, step.replica, 0),
            Act::Undo { .. } => (1, step.replica, 0),
            Act::Receive(labels) => (2, step.replica, labels.first().copied().unwrap_or(0)),
            Act::Merge(from) => (3, step.replica, *from as usize),
            Act::Reload => (4, step.replica, 0),
        };
        Rank {
            ops: self.op_count(),
            active_replicas: self.active_replicas(),
            deliveries: acts().map(weight).sum(),
            batches: acts().filter(|act| weight(act) > 1).count(),
            replicas: self.replicas,
            undos: acts().filter(|act| matches!(act, Act::Undo { .. })).count(),
            draws: acts().flat_map(Act::draws).map(|draw| draw.value).collect(),
            authors: self.steps.iter().filter(|step| step.act.makes_ops()).map(|step| step.replica).collect(),
            layout: self.steps.iter().map(place).collect(),
        }
    }
}
