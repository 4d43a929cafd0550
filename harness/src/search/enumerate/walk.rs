//! Which steps may come next. A history is walked in this shape, where a *turn* is a step that other replicas can
//! notice, and a *local* step, such as a delivery or a reload, is any other:
//!
//! ```text
//! history = (local steps at the replicas that the turn involves, turn)*, ending
//! ending  = local steps at one replica, deliveries that bring a partner to the same ops
//! ```
//!
//! Each `each_…` method plays every alternative for one part of that shape, calls `visit` after it, and takes it back.
//! So `visit` stands for the rest of the history, and the nesting of the calls is the history so far.

use smallvec::SmallVec;

use super::explorer::Explorer;
use crate::history::{Kind, Outcome, Role, Step};
use crate::laws::Ending;
use crate::search::tier::Limits;
use crate::search::turns::{Set, members};
use crate::subject::{Method, ReplicaId, Walk};

type Visit<'v, 'a, 's> = &'v mut dyn FnMut(&mut Explorer<'a, 's>);

/// Which sequences of local steps to try at a replica.
#[derive(Clone, Copy)]
struct LocalRules {
    replica: ReplicaId,
    limits: Limits,
    every_order: bool,
    batches: bool,
    /// Only these ops may arrive.
    among: Set,
}

impl<'a, 's> Explorer<'a, 's> {
    /// Goes on from the last turn.
    pub(super) fn explore(&mut self) {
        if self.op_count() == self.job.size {
            let last_step = self.executor.run.events.iter().rposition(|event| event.is_step());
            self.check(last_step.unwrap_or(0));
            self.each_ending();
        }
        self.each_turn(&mut Self::explore);
    }

    fn any_local_steps(&self, replica: ReplicaId) -> LocalRules {
        LocalRules {
            replica,
            limits: self.job.limits,
            every_order: self.job.every_order,
            batches: true,
            among: Set::MAX,
        }
    }

    /// Calls `visit` after each sequence of local steps, the empty one first.
    fn each_local_sequence(&mut self, allowed: LocalRules, visit: Visit<'_, 'a, 's>) {
        visit(self);
        let op_count = self.op_count();
        for (step, cost) in self.local_options(allowed) {
            // Where one order stands for all, ops arrive oldest first.
            let later_ops = step.ops.last().map_or(Set::MAX, |op| Set::MAX << op << 1);
            let rest =
                if allowed.every_order { allowed } else { LocalRules { among: allowed.among & later_ops, ..allowed } };
            self.turns.used[step.kind as usize] += cost;
            self.with_step(&step, &mut |explorer, outcome| {
                // A step that is answered with ops is a turn, which `each_answered_step` takes.
                if outcome.is_some() && explorer.op_count() == op_count {
                    explorer.each_local_sequence(rest, visit);
                }
            });
            self.turns.used[step.kind as usize] -= cost;
        }
    }

    /// Each local step that may come next, and what it costs of its kind's limit.
    fn local_options(&self, allowed: LocalRules) -> SmallVec<[(Step, u8); 2]> {
        let (run, used, mut steps) = (&self.executor.run, self.turns.used, Vec::new());
        (Kind::Receive.rules().options)(run, allowed.replica, &mut steps);
        steps.retain(|step| {
            (allowed.batches || step.ops.len() == 1) && step.ops.iter().all(|op| allowed.among >> op & 1 == 1)
        });
        for &kind in &self.kinds {
            if kind.rules().role == Role::Local && allowed.limits.allow(used, kind, 1) {
                (kind.rules().options)(run, allowed.replica, &mut steps);
            }
        }
        let with_cost = |step: Step| {
            let cost = if step.kind == Kind::Receive { run.repeats_in(&step) } else { 1 };
            allowed.limits.allow(used, step.kind, cost).then_some((step, cost))
        };
        steps.into_iter().filter_map(with_cost).collect()
    }

    pub(super) fn each_turn(&mut self, visit: Visit<'_, 'a, 's>) {
        for replica in 0..self.job.setup.replicas {
            if !self.executor.run.is_present(replica) {
                self.each_other_turn(replica, visit);
            } else if self.may_have_turn(replica) {
                self.each_local_sequence(self.any_local_steps(replica), &mut |explorer| {
                    explorer.each_turn_of(replica, visit)
                });
            }
        }
    }

    fn may_edit(&self) -> bool {
        self.op_count() < self.job.size || self.job.limits.allow(self.turns.used, Kind::Edit, 1)
    }

    /// Once all ops are made, only a turn that makes none can follow.
    fn may_have_turn(&self, replica: ReplicaId) -> bool {
        self.may_edit() || !self.turn_options(replica).is_empty()
    }

    /// The turns other than edits.
    fn turn_options(&self, replica: ReplicaId) -> Vec<Step> {
        let mut steps = Vec::new();
        for &kind in &self.kinds {
            let rules = kind.rules();
            let is_possible =
                rules.role != Role::Local && (rules.brings_replica || self.executor.run.is_present(replica));
            if is_possible && self.job.limits.allow(self.turns.used, kind, u8::from(rules.limit.is_some())) {
                (rules.options)(&self.executor.run, replica, &mut steps);
            }
        }
        steps
    }

    fn each_turn_of(&mut self, replica: ReplicaId, visit: Visit<'_, 'a, 's>) {
        if self.may_edit() && self.turns.may_come_next(&self.executor.run, replica, 1 << replica) {
            self.each_edit(replica, visit);
        }
        if self.job.setup.capabilities.has(Method::Replies) && self.op_count() < self.job.size {
            self.each_answered_step(replica, visit);
        }
        self.each_other_turn(replica, visit);
    }

    fn each_other_turn(&mut self, replica: ReplicaId, visit: Visit<'_, 'a, 's>) {
        for step in self.turn_options(replica) {
            let everyone = self.executor.run.replicas().map(|other| 1 << other).sum::<Set>();
            let involved = if step.kind.rules().role == Role::WithEveryone { everyone } else { step.replicas() };
            self.each_local_sequence_at(involved & !(1 << replica), &mut |explorer| {
                if explorer.turns.may_come_next(&explorer.executor.run, replica, involved) {
                    explorer.take_turn(&step, involved, visit);
                }
            });
        }
    }

    /// The local steps that the replica answers with ops.
    fn each_answered_step(&mut self, replica: ReplicaId, visit: Visit<'_, 'a, 's>) {
        let first_op = self.op_count();
        for (step, cost) in self.local_options(self.any_local_steps(replica)) {
            self.with_step(&step, &mut |explorer, outcome| {
                explorer.charge(true);
                let is_answered = outcome.is_some() && explorer.op_count() > first_op;
                if is_answered && explorer.turns.may_come_next(&explorer.executor.run, replica, 1 << replica) {
                    explorer.visit_turn(&step, 1 << replica, first_op, cost, visit);
                }
            });
        }
    }

    /// Calls `visit` after each combination of local steps at `replicas`.
    fn each_local_sequence_at(&mut self, replicas: Set, visit: Visit<'_, 'a, 's>) {
        let Some(first) = members(replicas).next() else { return visit(self) };
        let rest = replicas & !(1 << first);
        self.each_local_sequence(self.any_local_steps(first as ReplicaId), &mut |explorer| {
            explorer.each_local_sequence_at(rest, visit)
        });
    }

    fn take_turn(&mut self, step: &Step, involved: Set, visit: Visit<'_, 'a, 's>) {
        let (first_op, cost) = (self.op_count(), u8::from(step.kind.rules().limit.is_some()));
        self.with_step(step, &mut |explorer, outcome| {
            explorer.charge(true);
            if outcome.is_some() {
                explorer.visit_turn(step, involved, first_op, cost, visit);
            }
        });
    }

    fn each_edit(&mut self, replica: ReplicaId, visit: Visit<'_, 'a, 's>) {
        let (first_op, mut walk, mut has_more) = (self.op_count(), Walk::default(), true);
        let mut step = Step::new(replica, Kind::Edit);
        while has_more && self.has_work {
            step.draws.clear();
            step.draws.extend_from_slice(walk.script());
            self.with_step(&step, &mut |explorer, outcome| {
                has_more = walk.advance(&explorer.executor.run.choices);
                explorer.charge(true);
                let is_attempt = outcome == Some(Outcome::Declined);
                explorer.met_attempts |= is_attempt;
                if outcome.is_none() {
                    explorer.evidence.iter_mut().for_each(|evidence| explorer.executor.note(evidence));
                } else if explorer.job.limits.allow(explorer.turns.used, Kind::Edit, u8::from(is_attempt)) {
                    explorer.visit_turn(&step, 1 << replica, first_op, u8::from(is_attempt), visit);
                }
            });
        }
        self.evidence.iter_mut().for_each(|evidence| evidence.sampled |= walk.sampled);
    }

    fn visit_turn(&mut self, step: &Step, involved: Set, first_op: usize, cost: u8, visit: Visit<'_, 'a, 's>) {
        self.turns.push(&self.executor.run, step.replica, involved, first_op);
        self.turns.used[step.kind as usize] += cost;
        visit(self);
        self.turns.used[step.kind as usize] -= cost;
        self.turns.pop();
    }

    /// The local steps after the last turn.
    fn each_ending(&mut self) {
        // Where one order stands for all, deliveries are known not to panic, and so matter only to a law.
        let has_no_cases = self.ending == Ending::None || (!self.job.every_order && !self.has_cases());
        if has_no_cases && !self.job.every_order {
            return;
        }
        let first_new = self.executor.run.events.len();
        for replica in self.executor.run.replicas() {
            self.each_local_sequence(self.any_local_steps(replica), &mut |explorer| {
                explorer.end_at(replica, first_new)
            });
        }
    }

    fn end_at(&mut self, replica: ReplicaId, first_new: usize) {
        let ops = self.executor.run.lane(replica).arrived.bits();
        if !self.job.limits.are_filled_by(self.turns.used) {
            return self.charge(false);
        }
        let is_new = self.turns.is_new_set(ops);
        let partners = if is_new && self.ending >= Ending::TwoReplicas { self.partners(replica, ops) } else { 0 };
        if partners == 0 && (is_new || self.ending == Ending::AnySet) {
            self.check_ending(first_new);
        }
        for partner in members(partners) {
            self.meet(partner as ReplicaId, ops, first_new);
        }
    }

    fn check_ending(&mut self, first_new: usize) {
        if self.executor.run.events.len() > first_new {
            self.charge(self.ending != Ending::None && self.has_cases());
            self.check(first_new);
        }
    }

    /// Who to compare `replica` with at `ops`: each replica that has acted and can get there, or else one that has not.
    fn partners(&self, replica: ReplicaId, ops: Set) -> Set {
        let run = &self.executor.run;
        let count = run.lanes.len() as ReplicaId;
        let others = (1..count).map(|ahead| (replica + ahead) % count).filter(|&other| run.is_present(other));
        let mut able = others.filter(|&other| run.lane(other).arrived.bits() & !ops == 0).map(|other| 1 << other);
        match able.clone().sum::<Set>() & self.turns.active() {
            0 => able.next().unwrap_or(0),
            active => active,
        }
    }

    /// Brings `partner` to `ops`. Each replica takes its turn at every order, so here one is enough,
    /// unless a refusal keeps that one from getting there.
    fn meet(&mut self, partner: ReplicaId, ops: Set, first_new: usize) {
        if self.meet_oldest_first(partner, ops, first_new) {
            return;
        }
        self.check_ending(first_new);
        let allowed =
            LocalRules { replica: partner, limits: Limits::NONE, every_order: true, batches: false, among: ops };
        self.each_local_sequence(allowed, &mut |explorer| {
            if explorer.executor.run.lane(partner).arrived.bits() == ops {
                explorer.check_ending(first_new);
            }
        });
    }

    /// `false`: `partner` has not applied all of `ops` at the end.
    fn meet_oldest_first(&mut self, partner: ReplicaId, ops: Set, first_new: usize) -> bool {
        let lane = self.executor.run.lane(partner);
        let Some(next) = members(ops & !lane.arrived.bits()).next() else {
            let has_all = lane.applied.bits() == ops;
            self.check_ending(first_new);
            return has_all;
        };
        let mut has_all = false;
        self.with_step(&Step::receive(partner, next), &mut |explorer, outcome| {
            has_all = outcome.is_some() && explorer.meet_oldest_first(partner, ops, first_new);
        });
        has_all
    }
}
