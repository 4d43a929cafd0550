//! A history as plain data, free of the subject's types.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::{Kind, OpSet, Role};
use crate::subject::{Draw, ReplicaId};

/// A number, and which of its kind's ways it is meant in. The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) struct Setting {
    pub way: u8,
    pub amount: i64,
}

/// One thing that one replica does. Each kind uses the fields that it needs.
///
/// Ops are named by labels, which stay put when the shrinker drops or moves steps. In the history of
/// a run, an op's label is its number.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) struct Step {
    pub replica: ReplicaId,
    pub kind: Kind,
    /// The ops that it is about.
    pub ops: SmallVec<[usize; 2]>,
    /// The other replica that it looks at.
    pub peer: Option<ReplicaId>,
    pub draws: Vec<Draw>,
    pub setting: Setting,
    /// The ops that it makes.
    pub labels: Range<usize>,
    /// The step's replica is not read after it.
    pub is_unread: bool,
}

impl Step {
    pub fn new(replica: ReplicaId, kind: Kind) -> Self {
        Self {
            replica,
            kind,
            ops: SmallVec::new(),
            peer: None,
            draws: Vec::new(),
            setting: Setting::default(),
            labels: 0..0,
            is_unread: false,
        }
    }

    pub fn receive(replica: ReplicaId, label: usize) -> Self {
        Self { ops: smallvec![label], ..Self::new(replica, Kind::Receive) }
    }

    /// The replica that acts, and the one that it looks at, as bits.
    pub fn replicas(&self) -> u64 {
        1 << self.replica | self.peer.map_or(0, |peer| 1 << peer)
    }

    pub fn is_for_ops(&self) -> bool {
        self.kind.rules().role == Role::MakesOps
    }

    /// What it adds to a counterexample beside ops.
    fn weight(&self) -> usize {
        match self.kind {
            Kind::Receive => self.ops.len(),
            _ => usize::from(!self.is_for_ops() || self.labels.is_empty()),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) struct History {
    pub replicas: u32,
    /// Replicas that take no step and are not even there, as bits.
    pub absent: u64,
    /// No replica is read before its first step.
    pub starts_unread: bool,
    /// What the peers of a network draw their random numbers from.
    pub seed: u32,
    pub steps: Vec<Step>,
}

/// What makes the history of a network longer, beside its edits. It is all zero for replicas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NetworkSize {
    pub faults: usize,
    pub steps: usize,
    peers: u32,
}

/// The order of counterexamples. The fields after `draws` only break ties, so that one is first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub ops: usize,
    network: NetworkSize,
    active_replicas: u32,
    deliveries: usize,
    /// Steps that neither make nor deliver ops: a failure that needs none is plainer.
    side_steps: usize,
    batches: usize,
    skipped_reads: usize,
    replicas: u32,
    absent: u64,
    /// An undo draws nothing, and counts as a higher choice than any edit.
    undos: usize,
    draws: Vec<usize>,
    settings: Vec<(u8, u64)>,
    authors: Vec<ReplicaId>,
    layout: Vec<(Kind, ReplicaId, usize)>,
    seed: u32,
}

impl History {
    pub fn empty(replicas: u32, absent: u64) -> Self {
        Self { replicas, absent, starts_unread: false, seed: 0, steps: Vec::new() }
    }

    pub fn op_count(&self) -> usize {
        self.steps.iter().map(|step| step.labels.len()).sum()
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.steps.iter().any(|step| step.kind == kind)
    }

    pub fn skips_reads(&self) -> bool {
        self.starts_unread || self.steps.iter().any(|step| step.is_unread)
    }

    /// The same steps, with every read or with only each replica's last.
    pub fn with_reads_skipped(&self, is_unread: bool) -> Self {
        let steps = self.steps.iter().map(|step| Step { is_unread, ..step.clone() }).collect();
        Self { steps, starts_unread: is_unread, ..*self }
    }

    /// The replicas that do something, as bits.
    pub fn active(&self) -> u64 {
        self.steps.iter().fold(0, |active, step| active | step.replicas())
    }

    /// The replicas that are not there at the start, as bits.
    pub fn late(&self) -> u64 {
        let (mut late, mut met) = (0, 0);
        for step in &self.steps {
            if step.kind.rules().brings_replica {
                late |= 1 << step.replica & !met;
            }
            met |= step.replicas();
        }
        late | (self.absent & !met)
    }

    pub fn active_replicas(&self) -> u32 {
        self.active().count_ones()
    }

    /// Without the replicas above the highest that does something.
    pub fn fitted(self) -> Self {
        let replicas = self.active().checked_ilog2().map_or(1, |highest| highest + 1);
        Self { replicas, absent: self.absent & u64::MAX >> (64 - replicas) & !self.active(), ..self }
    }

    /// Drops the highest replicas while they are never there.
    pub fn drop_absent_tail(&mut self) {
        while self.replicas > 1 && (self.absent & !self.active()) >> (self.replicas - 1) == 1 {
            self.replicas -= 1;
            self.absent &= !(1 << self.replicas);
        }
    }

    pub fn changed(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut variant = self.clone();
        change(&mut variant);
        variant
    }

    /// The labels that have reached each replica before step `end`, in the order in which they did.
    pub fn had_before(&self, end: usize) -> Vec<Vec<usize>> {
        let mut had: Vec<Vec<usize>> = vec![Vec::new(); self.replicas as usize];
        for step in &self.steps[..end] {
            let mine = step.replica as usize;
            if let Some(peer) = step.peer {
                let known: OpSet = had[mine].iter().copied().collect();
                let brought: Vec<usize> =
                    had[peer as usize].iter().copied().filter(|&label| !known.contains(label)).collect();
                had[mine].extend(brought);
            }
            if step.kind == Kind::Receive {
                had[mine].extend(&step.ops);
            }
            had[mine].extend(step.labels.clone());
        }
        had
    }

    /// Ends with everyone getting everything: even replicas oldest first, odd ones newest first.
    pub(super) fn with_all_delivered(&self) -> Self {
        let labels: Vec<usize> = self.steps.iter().flat_map(|step| step.labels.clone()).collect();
        let (had, is_unread) = (self.had_before(self.steps.len()), self.skips_reads());
        self.changed(|history| {
            for (replica, had) in (0..).zip(had) {
                let had: OpSet = had.into_iter().collect();
                let mut due: Vec<usize> = labels.iter().copied().filter(|&label| !had.contains(label)).collect();
                if replica % 2 == 1 {
                    due.reverse();
                }
                history.steps.extend(due.into_iter().map(|label| Step { is_unread, ..Step::receive(replica, label) }));
            }
        })
    }

    /// The history's steps in this order, with the ops labelled in the order in which they are then made.
    pub fn reordered(&self, order: &[usize]) -> Self {
        let mut steps: Vec<Step> = order.iter().map(|&index| self.steps[index].clone()).collect();
        let labels: Vec<usize> = steps.iter().flat_map(|step| step.labels.clone()).collect();
        let renamed = |label: usize| labels.iter().position(|&other| other == label).unwrap_or(label);
        for step in &mut steps {
            step.ops.iter_mut().for_each(|label| *label = renamed(*label));
            if !step.labels.is_empty() {
                step.labels = renamed(step.labels.start)..renamed(step.labels.start) + step.labels.len();
            }
        }
        Self { steps, ..*self }
    }

    /// The start of its rank, which the order of its steps does not change.
    pub fn size(&self) -> (usize, u32, usize) {
        (self.op_count(), self.active_replicas(), self.steps.iter().map(Step::weight).sum())
    }

    pub fn network_size(&self) -> NetworkSize {
        if !self.steps.iter().any(|step| step.kind >= Kind::Send) {
            return NetworkSize::default();
        }
        let faults = self.steps.iter().filter(|step| (step.kind.rules().is_fault)(step)).count();
        NetworkSize { faults, steps: self.steps.len(), peers: self.replicas }
    }

    pub fn rank(&self) -> Rank {
        let count = |test: fn(&Step) -> bool| self.steps.iter().filter(|step| test(step)).count();
        let place = |step: &Step| {
            let object = step.ops.first().copied().or(step.peer.map(|peer| peer as usize));
            (step.kind, step.replica, object.unwrap_or(0))
        };
        let settings = self.steps.iter().map(|step| step.setting).filter(|setting| *setting != Setting::default());
        Rank {
            ops: self.op_count(),
            network: self.network_size(),
            active_replicas: self.active_replicas(),
            deliveries: self.steps.iter().map(Step::weight).sum(),
            side_steps: count(|step| step.kind.is_side_step()),
            batches: count(|step| step.weight() > 1),
            skipped_reads: count(|step| step.is_unread) + usize::from(self.starts_unread),
            replicas: self.replicas,
            absent: self.absent,
            undos: count(|step| step.is_for_ops() && step.kind != Kind::Edit),
            draws: self.steps.iter().flat_map(|step| &step.draws).map(|draw| draw.value).collect(),
            settings: settings.map(|setting| (setting.way, setting.amount.unsigned_abs())).collect(),
            authors: self.steps.iter().filter(|step| step.is_for_ops()).map(|step| step.replica).collect(),
            layout: self.steps.iter().map(place).collect(),
            seed: self.seed,
        }
    }
}
