//! The shape of a history in the making, by which the exhaustive search meets each history once.
//!
//! A *turn* is a step that other replicas can notice: it makes ops, or looks at another replica.
//! All other steps are put off until their replica is next part of a turn, or until the end.

use smallvec::SmallVec;

use crate::history::{Counts, Run};
use crate::subject::ReplicaId;

/// A set of ops or of replicas, as bits.
pub(super) type Set = u64;

pub(super) fn members(set: Set) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

#[derive(Clone, Copy)]
struct Turn {
    replica: ReplicaId,
    /// The replicas that it depends on, its own among them.
    involved: Set,
    made: Set,
    /// What those replicas had before it.
    had: Set,
}

#[derive(Clone, Default)]
pub(super) struct Turns {
    turns: SmallVec<[Turn; 8]>,
    /// The bounded steps so far, turns or not.
    pub used: Counts,
}

fn arrived(run: &Run, replicas: Set) -> Set {
    members(replicas).fold(0, |ops, replica| ops | run.lanes[replica].arrived.bits())
}

impl Turns {
    /// Notes the turn that `run` has just taken, whose first op is `first_op`.
    pub fn push(&mut self, run: &Run, replica: ReplicaId, involved: Set, first_op: usize) {
        let made = (first_op..run.ops.len()).map(|op| 1 << op).sum::<Set>();
        self.turns.push(Turn { replica, involved, made, had: arrived(run, involved) & !made });
    }

    pub fn pop(&mut self) {
        self.turns.pop();
    }

    /// Turns that do not depend on each other are kept in the order of their replicas.
    pub fn may_come_next(&self, run: &Run, replica: ReplicaId, involved: Set) -> bool {
        let had = arrived(run, involved);
        let is_independent = |turn: &&Turn| turn.involved & involved == 0 && turn.made & had == 0;
        // The clocks go on with each turn, so to a subject that reads them no two are independent.
        run.capabilities.seen.read_clock
            || self.turns.iter().rev().take_while(is_independent).all(|turn| turn.replica < replica)
    }

    /// Whether `ops` holds some of each turn that nothing followed. If not, a shorter history has that set too.
    pub fn is_new_set(&self, ops: Set) -> bool {
        let followed = self.turns.iter().fold(ops, |ops, turn| ops | turn.had);
        self.turns.iter().all(|turn| turn.made == 0 || turn.made & followed != 0)
    }

    /// The replicas that have been part of a turn.
    pub fn active(&self) -> Set {
        self.turns.iter().fold(0, |active, turn| active | turn.involved)
    }
}
