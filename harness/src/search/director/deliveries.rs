//! How ops travel in a random history, and which side steps come between.

use super::Director;
use crate::history::{Kind, Role};
use crate::search::swarm::DeliveryRates;
use crate::subject::Decisions;
use crate::subject::ReplicaId;

/// How many more times everyone gets everything, if that was answered.
const REPLY_ROUNDS: usize = 4;

impl Director<'_> {
    /// What reaches a replica before it edits.
    pub(super) fn listen(&mut self, replica: ReplicaId) {
        let (roll, DeliveryRates { trickle, gossip, flush, .. }) = (self.rng.below(100), self.phase.rates);
        if roll < trickle {
            (0..=self.rng.below(2)).for_each(|_| self.trickle(replica));
        } else if roll < trickle + gossip {
            let peer = self.anyone();
            self.catch_up(replica, Some(peer));
        } else if roll < trickle + gossip + flush {
            self.catch_up(replica, None);
        }
        self.surprise(replica);
    }

    /// Perhaps a repeat or a side step.
    #[inline]
    fn surprise(&mut self, replica: ReplicaId) {
        if self.rng.percent(self.swarm.repeat) && !self.run.ops.is_empty() {
            let op = self.rng.below(self.run.ops.len());
            if self.run.may_repeat(replica, op) {
                self.run.receive(self.machine, replica, op);
            }
        }
        self.side_steps(replica, |_| true);
    }

    #[inline]
    pub(super) fn side_steps(&mut self, replica: ReplicaId, is_allowed: fn(Kind) -> bool) {
        for index in 0..self.swarm.side_steps.len() {
            let (kind, chance) = self.swarm.side_steps[index];
            if is_allowed(kind) && self.rng.percent(chance) {
                self.try_step(kind, replica);
            }
        }
    }

    #[inline]
    fn is_cut_off(&self, replica: ReplicaId, op: usize) -> bool {
        let side = self.phase.side;
        let held = |&held: &usize| held <= op && !self.run.lane(replica).arrived.contains(held);
        (side != 0 && (side >> replica ^ side >> self.run.ops[op].id.replica) & 1 == 1)
            || self.swarm.held.filter(held).is_some_and(|held| held == op || self.run.must_follow(op, held))
    }

    /// Delivers one op, if a random one is missing.
    fn trickle(&mut self, replica: ReplicaId) {
        let floor = self.run.lane(replica).arrived.first_missing();
        if floor < self.run.ops.len() {
            let (op, arrived) = (floor + self.rng.below(self.run.ops.len() - floor), &self.run.lane(replica).arrived);
            let op = if arrived.contains(op) { floor } else { self.run.first_needed(op, arrived).unwrap_or(op) };
            if !self.is_cut_off(replica, op) {
                self.run.receive(self.machine, replica, op);
            }
        }
    }

    /// Each replica gets the first few of the ops that it lacks.
    fn deliver_parts(&mut self) {
        for replica in self.run.replicas() {
            let missing = self.run.missing(replica);
            for &op in &missing[..self.rng.below(missing.len() + 1)] {
                if !self.is_cut_off(replica, op) {
                    self.run.receive_with_needed(self.machine, replica, op);
                }
            }
        }
    }

    /// Delivers all that `peer` has, or else everything.
    pub(super) fn catch_up(&mut self, replica: ReplicaId, peer: Option<ReplicaId>) {
        if self.run.has_everything(replica) || self.deadline.has_passed() || !self.run.is_present(replica) {
            return;
        }
        let mut missing = std::mem::take(&mut self.missing);
        missing.clear();
        let theirs = peer.map(|peer| &self.run.lane(peer).applied);
        self.run.lane(replica).arrived.push_missing(self.run.ops.len(), theirs, &mut missing);
        if self.phase.side != 0 || self.swarm.held.is_some() {
            missing.retain(|&op| !self.is_cut_off(replica, op));
        }
        if missing.len() > 1 {
            self.reorder(&mut missing);
        }
        let mut rest = &missing[..];
        while let Some(&op) = rest.first() {
            let mut taken = 1;
            if self.rng.percent(self.swarm.batch) {
                taken = rest.len().min(2 + self.rng.below(2 * rest.len()));
                let mut batch = rest[..taken].to_vec();
                batch.retain(|&op| !self.run.lane(replica).arrived.contains(op));
                if self.rng.percent(self.swarm.repeat) {
                    batch.insert(self.rng.below(batch.len() + 1), self.rng.below(op + 1));
                }
                if !self.run.deliver(self.machine, replica, &batch, true) {
                    // A refused batch costs a whole replica.
                    self.swarm.batch /= 2;
                }
            }
            while !self.run.lane(replica).arrived.contains(op) {
                let next = self.run.first_needed(op, &self.run.lane(replica).arrived).unwrap_or(op);
                self.run.receive(self.machine, replica, next);
                if (self.swarm.repeat > 0 || !self.swarm.side_steps.is_empty()) && self.rng.percent(50) {
                    self.surprise(replica);
                }
            }
            rest = &rest[taken..];
        }
        self.missing = missing;
    }

    fn reorder(&mut self, ops: &mut [usize]) {
        match self.rng.below(5) {
            0 => {}
            1 => ops.reverse(),
            2 => {
                let salt = self.rng.word();
                ops.sort_unstable_by_key(|&op| (salt.wrapping_mul(u64::from(self.run.ops[op].id.replica) + 1), op));
            }
            // One op overtakes others, or falls behind.
            3 => ops.swap(self.rng.below(ops.len()), self.rng.below(ops.len())),
            _ => (1..ops.len()).for_each(|last| ops.swap(last, self.rng.below(last + 1))),
        }
    }

    /// Partitions heal, the held op is let go, and everyone gets everything.
    pub(super) fn settle(&mut self) {
        let replicas = self.swarm.replicas;
        self.phase.side = 0;
        for index in 0..self.swarm.side_steps.len() {
            let (kind, _) = self.swarm.side_steps[index];
            // Whole states get their chance to bring what is missing, before the deliveries do.
            if kind.rules().role == Role::WithPeer && self.rng.percent(70) {
                // Two states that each hold a part of the other's ops are the hardest to merge.
                if self.rng.percent(50) {
                    self.deliver_parts();
                }
                for _ in 0..self.rng.pick(&[1, 3]) * replicas {
                    let replica = self.anyone();
                    self.try_step(kind, replica);
                }
            }
        }
        if self.swarm.held.is_some() {
            (0..replicas).for_each(|replica| self.catch_up(replica, None));
            self.swarm.held = None;
        }
        for replica in self.run.replicas() {
            self.catch_up(replica, None);
            self.surprise(replica);
        }
        // Replies travel too, but they may never end.
        for _ in 0..if self.run.has(Kind::Reply) { REPLY_ROUNDS } else { 0 } {
            for replica in 0..replicas {
                if self.run.ops.len() <= REPLY_ROUNDS * (self.swarm.length + 8) {
                    self.catch_up(replica, None);
                }
            }
        }
    }
}
