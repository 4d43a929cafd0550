//! The fast half of the exhaustive search: does each set of ops lead a model to one state?
//!
//! It enumerates who saw what, and keeps one state for each set of ops that the network allows. A set
//! is checked once for each op that can come last in it; by induction that covers every order. Only
//! sets with all the ops that no other op saw are checked, for the rest belong to a shorter history.
//! So each size leans on the one before. It proves or gives up: failures are for `enumerate` to find.
//!
//! A side step that leaves each set at its one state is *inert*: any number of them change nothing.

mod alike;
mod checks;
mod lattice;

use alike::Likeness;
use lattice::Lattice;

use super::workers::Allowance;
use super::{Shard, Workers};
use crate::history::Kind;
use crate::laws::{Evidence, Law, Setup};
use crate::subject::{Hooks, Journals, guarded};

/// There is a state for each set of ops, so memory doubles with each op.
const MAX_OPS: usize = 16;
const TASKS: u64 = 48;

/// How alike two states must be to count as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Proof {
    /// They are `==` and read the same, which is enough where no op follows.
    SameNow,
    /// They also print the same. `==` alone may pass over what a later op brings to light.
    SameFuture,
}

/// The methods of the subject that judge each state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Judges {
    pub invariant: bool,
    pub specification: bool,
}

impl Judges {
    /// Those that these laws ask, and that the subject has.
    pub fn of(laws: &[Law], hooks: &Hooks) -> Self {
        Self {
            invariant: hooks.invariant && laws.contains(&Law::Invariant),
            specification: hooks.specification && laws.contains(&Law::Specification),
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self { invariant: self.invariant | other.invariant, specification: self.specification | other.specification }
    }
}

/// What was shown of all the histories of one size.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Confluence {
    pub histories: u64,
    /// Comparisons of the two orders of concurrent ops.
    pub swaps: u64,
    pub sampled: bool,
    pub value_changed: bool,
    /// The laws that a method of the subject objected to, of those that it judges state by state.
    pub objections: Judges,
    /// The kinds of side step that turned out not to be inert, as bits.
    pub active: u32,
    pub work: u64,
}

impl Confluence {
    pub fn is_inert(&self, kind: Kind) -> bool {
        kind.rules().on_states.is_some() && self.active >> kind as u32 & 1 == 0
    }

    /// What this shows of `law` in histories whose side steps are inert, unless those must be enumerated.
    pub fn evidence_for(&self, law: Law, hooks: &Hooks) -> Option<Evidence> {
        let definition = law.definition();
        let keep = (definition.keep)(hooks);
        let asked = Judges::of(&[law], hooks);
        let is_objected_to =
            (asked.invariant && self.objections.invariant) || (asked.specification && self.objections.specification);
        if !definition.follows_from_confluence || is_objected_to {
            return None;
        }
        let mut evidence = Evidence {
            enumerated_histories: self.histories,
            sampled: self.sampled,
            made_ops: self.histories > 0,
            value_changed: self.value_changed,
            ..Evidence::default()
        };
        evidence.tally.cases = match definition.about {
            Some(kind) if !self.is_inert(kind) => 0,
            None if keep.states => self.swaps,
            _ => self.histories,
        };
        Some(evidence)
    }
}

/// Whether confluence has a chance at the histories of this size.
pub(super) fn suits(setup: &Setup<'_>, size: usize) -> bool {
    setup.leans_on_confluence && setup.hooks.copyable && !setup.hooks.clock && setup.replicas > 1 && size <= MAX_OPS
}

pub(super) struct Job<'a> {
    pub setup: &'a Setup<'a>,
    pub size: usize,
    pub proof: Proof,
    pub shard: Shard,
    pub judges: Judges,
    pub allowance: Allowance,
}

impl Job<'_> {
    pub fn run(&self, workers: &Workers) -> Option<Confluence> {
        let tasks = if self.size <= 3 || workers.are_one() { 1 } else { TASKS };
        let bar = workers.bar(tasks, || format!("all histories of {} ops", self.size));
        let parts = workers.map(tasks as usize, bar.as_ref(), |task| guarded(|| self.task(task as u64, tasks)).ok()?);
        self.allowance.spent()?;
        let mut total = Confluence::default();
        for part in parts {
            let part = part?;
            total.histories += part.histories;
            total.swaps += part.swaps;
            total.work += part.work;
            total.sampled |= part.sampled;
            total.value_changed |= part.value_changed;
            total.objections = total.objections.or(part.objections);
            total.active |= part.active;
        }
        Some(total)
    }

    fn task(&self, task: u64, tasks: u64) -> Option<Confluence> {
        let journal = self.setup.journals.map(Journals::lend);
        journal.as_ref().inspect(|journal| journal.set_busy(true));
        let mut machine = self.setup.subject.machine();
        let machine = machine.copyable()?;
        let prints_by_chance = || self.setup.prints_by_chance();
        let likeness = Likeness::new(self.proof, &prints_by_chance);
        let mine = Shard { index: task * self.shard.count + self.shard.index, count: tasks * self.shard.count };
        Lattice::new(self, machine, journal.as_deref().map(|journal| &**journal), likeness, mine).explore()
    }
}
