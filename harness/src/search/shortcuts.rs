//! The two fast halves of the exhaustive search. Each proves the histories of one size right, or gives up: failures
//! are for `enumerate` to find. `docs/soundness.md` says why each is sound, what it assumes and how that is checked.

mod alike;
mod confluence;
mod orders;
mod placed;
mod proven;
mod walk;

use std::sync::Arc;

pub(super) use alike::Strictness;
use confluence::Confluence;
use orders::Orders;
pub(super) use proven::Proven;
pub(crate) use proven::state_checks;
use walk::{States, Walker};

use super::workers::Allowance;
use super::{Shard, Workers};
use crate::laws::Setup;
use crate::subject::{ClockWatch, Delivery, Journal, Journals, Method, Methods, guarded};

/// How many parts a size is split into for threads to share.
const TASKS: u64 = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shortcut {
    /// For a model: does each set of ops lead to one state?
    Confluence(Strictness),
    /// For a live replica: does every order of arrival end at one value?
    Orders,
}

impl Shortcut {
    /// Whether it has a chance at the histories of this size.
    pub fn suits(self, setup: &Setup<'_>, size: usize) -> bool {
        let capabilities = setup.capabilities;
        let suits_subject = match self {
            Self::Confluence(_) => capabilities.copyable && setup.replicas > 1 && size <= confluence::MAX_OPS,
            Self::Orders => {
                let has_other_steps = [Method::Undo, Method::ApplyBatch, Method::Replies]
                    .into_iter()
                    .any(|method| capabilities.has(method));
                !capabilities.copyable
                    && !has_other_steps
                    && setup.delivery == Delivery::CAUSAL
                    && (1..=orders::MAX_OPS).contains(&size)
            }
        };
        suits_subject && setup.takes_shortcuts && !capabilities.seen.read_clock && !capabilities.seen.reading_mattered
    }
}

/// One try at proving one size.
pub(super) struct Proof<'a> {
    pub setup: &'a Setup<'a>,
    pub shortcut: Shortcut,
    pub size: usize,
    pub shard: Shard,
    pub checks: Methods,
    pub allowance: Allowance,
}

impl Proof<'_> {
    /// `None`: it gave up.
    pub fn run(&self, workers: &Workers) -> Option<Proven> {
        // A small size is over before threads would have started.
        let is_small = self.size <= if self.shortcut == Shortcut::Orders { 2 } else { 3 };
        let tasks = if is_small || workers.are_one() { 1 } else { TASKS };
        let bar = workers.bar(tasks, || format!("all histories of {} ops", self.size));
        let parts = workers.map(tasks as usize, bar.as_ref(), |task| {
            let mine =
                Shard { index: task as u64 * self.shard.count + self.shard.index, count: tasks * self.shard.count };
            let journal = self.setup.journals.map(Journals::lend);
            Journal::watching(journal.as_deref(), || guarded(|| self.task(mine, journal.as_ref()))).ok()?
        });
        self.allowance.spent()?;
        parts.into_iter().try_fold(Proven::default(), |total, part| Some(total.and(part?)))
    }

    fn task(&self, mine: Shard, journal: Option<&Arc<Journal>>) -> Option<Proven> {
        self.allowance.spent()?;
        let (mut machine, clock_watch) = (self.setup.subject.machine(journal.cloned()), ClockWatch::start());
        let walker = Walker::new(self.setup, self.size, self.checks, &self.allowance, mine);
        let mut proven = match self.shortcut {
            Shortcut::Confluence(strictness) => {
                let prints_by_chance = || self.setup.prints_by_chance(journal);
                Confluence::new(walker, machine.copyable()?, strictness, &prints_by_chance).ok()?.explore()?
            }
            Shortcut::Orders => Orders::new(walker, &mut *machine).ok()?.explore()?,
        };
        proven.surprises.read_clock = clock_watch.saw_a_reading();
        Some(proven)
    }
}
