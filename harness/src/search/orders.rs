//! The fast half of the exhaustive search for a live replica: does every order of arrival end at one value?
//!
//! A replica has no `==`, so no state stands for another. But under causal delivery a replica that lacks some op is
//! at the end of a shorter history. So each size reads only the replicas that have all its ops, and leans on the sizes
//! before. It keeps no record of a run. It proves or gives up: failures are for `enumerate` to find.

mod ends;
mod tree;

use tree::Tree;

use super::confluence::Judges;
use super::workers::Allowance;
use super::{Shard, Workers};
use crate::laws::{Evidence, Law, Setup};
use crate::subject::{Delivery, Hooks, Journals, guarded};

/// The pairs of ops must fit the bits of one word.
const MAX_OPS: usize = 8;
const TASKS: u64 = 48;

/// What was shown of all the histories of one size that have only edits and deliveries.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Orders {
    histories: u64,
    /// Comparisons of two replicas, and those of them where the last two ops came in opposite orders.
    comparisons: u64,
    swaps: u64,
    sampled: bool,
    value_changed: bool,
    /// Some edit made no op.
    pub met_attempts: bool,
    pub work: u64,
}

impl Orders {
    pub fn evidence_for(&self, law: Law) -> Evidence {
        let mut evidence = Evidence {
            enumerated_histories: self.histories,
            sampled: self.sampled,
            made_ops: self.histories > 0,
            value_changed: self.value_changed,
            ..Evidence::default()
        };
        evidence.tally.cases = match law {
            Law::Convergence => self.comparisons,
            Law::ConcurrentCommutativity => self.swaps,
            Law::Invariant | Law::Specification => self.histories,
            _ => 0,
        };
        evidence
    }
}

/// Whether edits and single deliveries are all that a history without side steps can have.
pub(super) fn suits(setup: &Setup<'_>, laws: &[Law], size: usize) -> bool {
    let Hooks { copyable, undo, batch, replies, clock, .. } = setup.hooks;
    let has_other_steps = undo || batch || replies || clock;
    setup.leans_on_confluence
        && !copyable
        && !has_other_steps
        && setup.delivery == Delivery::CAUSAL
        && laws.iter().all(|law| !law.is_from_paper())
        && (1..=MAX_OPS).contains(&size)
}

pub(super) struct Job<'a> {
    pub setup: &'a Setup<'a>,
    pub size: usize,
    pub judges: Judges,
    pub allowance: Allowance,
}

impl Job<'_> {
    /// `None`: it gave up.
    pub fn run(&self, workers: &Workers) -> Option<Orders> {
        let tasks = if self.size <= 2 || workers.are_one() { 1 } else { TASKS };
        let bar = workers.bar(tasks, || format!("all histories of {} ops", self.size));
        let parts = workers.map(tasks as usize, bar.as_ref(), |task| {
            guarded(|| self.task(Shard { index: task as u64, count: tasks })).ok()?
        });
        let mut total = Orders::default();
        for part in parts {
            let part = part?;
            total.histories += part.histories;
            total.comparisons += part.comparisons;
            total.swaps += part.swaps;
            total.work += part.work;
            total.sampled |= part.sampled;
            total.value_changed |= part.value_changed;
            total.met_attempts |= part.met_attempts;
        }
        Some(total)
    }

    fn task(&self, mine: Shard) -> Option<Orders> {
        self.allowance.spent()?;
        let journal = self.setup.journals.map(Journals::lend);
        journal.as_ref().inspect(|journal| journal.set_busy(true));
        let mut machine = self.setup.subject.machine();
        Tree::new(self, &mut *machine, journal.as_deref().map(|journal| &**journal), mine).explore()
    }
}
