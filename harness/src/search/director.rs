//! Makes one random history, step by step, on a run.
//!
//! What a replica has received matters only when it next edits, so deliveries go to the replica that
//! is about to edit. The rest come at the end, each replica getting them in an order of its own.

mod collisions;
mod deliveries;

use super::Deadline;
use super::generator::Generator;
use super::swarm::{Phase, Swarm, Workload};
use crate::history::{Keep, Kind, Role, Run};
use crate::subject::{Bias, Decisions, Machine, ReplicaId, Rng, mix};

/// How many times an edit is tried before it is another replica's turn.
const ATTEMPTS: usize = 4;

struct Director<'a> {
    run: &'a mut Run,
    machine: &'a mut dyn Machine,
    /// A buffer for the ops that a replica lacks.
    missing: Vec<usize>,
    rng: Rng,
    swarm: Swarm,
    phase: Phase,
    deadline: Deadline,
}

pub(super) fn play(generator: &Generator<'_>, seed: u64, run: &mut Run, machine: &mut dyn Machine) {
    let mut rng = Rng::new(seed);
    let swarm = Swarm::roll(&mut rng, generator);
    let phase = Phase::roll(&mut rng, swarm.workload);
    let needed = Keep {
        // A side step leaves its replica at a set of ops that only it may have had.
        values: !swarm.side_steps.is_empty(),
        befores: !swarm.makers.is_empty() || swarm.workload == Workload::LastUndone,
        sparse: true,
        ..Keep::NOTHING
    };
    run.start(machine, swarm.replicas, swarm.late, generator.keep_for(seed).and(needed));
    let (missing, deadline) = (Vec::with_capacity(swarm.length), generator.deadline);
    Director { run, machine, missing, rng, swarm, phase, deadline }.play(generator.max_ops);
    run.world.finish(run, machine);
}

impl Director<'_> {
    fn play(&mut self, max_ops: usize) {
        match self.swarm.workload {
            Workload::Together | Workload::Broad => {
                self.edits(self.swarm.length);
                self.settle();
            }
            Workload::Rounds => self.rounds(),
            Workload::Interrupted => self.interrupted(),
            Workload::Unwinding => self.unwinding(),
            Workload::Typing => {
                let shared = self.rng.pick(&[0, 0, 4]);
                let typist = self.edits(shared);
                let left_for_all = self.rng.pick(&[0, 2, 6]);
                self.type_on(typist, self.swarm.length.saturating_sub(left_for_all));
                self.phase = Phase::roll(&mut self.rng, Workload::Together);
                if self.rng.percent(70) {
                    self.run.replicas().for_each(|replica| self.catch_up(replica, None));
                }
                self.edits(self.swarm.length);
                self.settle();
            }
            Workload::Alone => {
                let length = self.swarm.length - self.swarm.length / 3;
                let shared = self.rng.pick(&[0, 0, length / 3, length / 2, length]);
                let last = self.edits(shared);
                if shared < length && self.rng.percent(70) {
                    self.catch_up(last, None);
                }
                self.edits_alone(last, length);
                while self.run.ops.len() < max_ops && self.run.undo(self.machine, last) {}
                for (kind, _) in self.swarm.makers.clone().into_iter().filter(|(kind, _)| *kind != Kind::Undo) {
                    while self.run.ops.len() < max_ops && self.try_step(kind, last) {}
                }
                if self.rng.percent(25) {
                    self.settle();
                }
            }
            Workload::LastUndone => {
                self.edits(self.swarm.length.saturating_sub(2));
                self.undo_pair();
                self.settle();
            }
        }
    }

    #[inline]
    fn anyone(&mut self) -> ReplicaId {
        let replica = self.rng.below(self.swarm.replicas as usize) as ReplicaId;
        self.present_from(replica)
    }

    #[inline]
    fn present_from(&self, mut replica: ReplicaId) -> ReplicaId {
        while !self.run.is_present(replica) {
            replica = (replica + 1) % self.swarm.replicas;
        }
        replica
    }

    /// Makes about `length` ops, and returns the replica that acted last.
    fn edits(&mut self, length: usize) -> ReplicaId {
        let (mut replica, mut change_at) = (self.anyone(), self.swarm.phase_length);
        for _ in 0..3 * length {
            if self.run.ops.len() >= length || self.deadline.has_passed() {
                break;
            }
            if self.run.ops.len() >= change_at {
                self.phase = Phase::roll(&mut self.rng, self.swarm.workload);
                change_at += self.swarm.phase_length;
            }
            if self.rng.percent(self.phase.rates.sync) {
                (0..self.swarm.replicas).for_each(|replica| self.catch_up(replica, None));
            }
            if !self.rng.percent(self.phase.burst) {
                replica = self.anyone();
            }
            if self.swarm.listener == Some(replica) {
                replica = self.present_from((replica + 1) % self.swarm.replicas);
            }
            self.listen(replica);
            if !self.other_maker(replica) {
                self.edit(replica);
            }
        }
        replica
    }

    /// Perhaps an undo or the like, in place of an edit. `false`: the replica made nothing.
    #[inline]
    fn other_maker(&mut self, replica: ReplicaId) -> bool {
        for index in 0..self.swarm.makers.len() {
            let (kind, chance) = self.swarm.makers[index];
            if self.rng.percent(chance) && self.try_step(kind, replica) {
                if self.swarm.makers.len() > 1 {
                    self.go_back_and_forth(replica, index);
                }
                return true;
            }
        }
        false
    }

    /// A person undoes several times and then redoes some of it, with others' ops coming in between.
    fn go_back_and_forth(&mut self, replica: ReplicaId, mut index: usize) {
        while self.run.ops.len() < self.swarm.length && self.rng.percent(65) {
            if self.rng.percent(40) {
                index = (index + 1) % self.swarm.makers.len();
            }
            if self.swarm.workload != Workload::Alone && self.rng.percent(20) {
                self.listen(replica);
            }
            self.try_step(self.swarm.makers[index].0, replica);
        }
    }

    fn try_step(&mut self, kind: Kind, replica: ReplicaId) -> bool {
        self.run.take_any(self.machine, kind, replica, &mut self.rng)
    }

    /// One author edits on and on in much the same way, which is how structures grow until they change shape.
    fn type_on(&mut self, typist: ReplicaId, length: usize) {
        for _ in 0..2 * length {
            if self.run.ops.len() >= length || self.deadline.has_passed() {
                break;
            }
            if self.rng.percent(self.phase.rates.sync) {
                self.run.replicas().for_each(|replica| self.catch_up(replica, None));
            }
            if !self.edit(typist) {
                self.phase.bias.salt = self.rng.word();
            }
        }
    }

    /// An undo is judged only if nothing has arrived since its edit, so here nothing arrives.
    fn edits_alone(&mut self, replica: ReplicaId, length: usize) {
        let mut tried = 0;
        self.run.choices.is_watched = self.swarm.careful;
        for _ in 0..3 * length {
            if self.run.ops.len() >= length || self.deadline.has_passed() {
                break;
            }
            self.side_steps(replica, |kind| kind.rules().role != Role::WithPeer);
            if !self.other_maker(replica) && self.edit(replica) {
                // An edit without an undo puts all before it out of reach. The first draw mostly says what
                // kind of edit it is, so a careful history undoes each kind once, and shuns those that stay.
                let first_draw = self.run.choices.current().first().filter(|draw| draw.value < 64);
                let kind = first_draw.map_or(0, |draw| 1 << draw.value);
                if self.swarm.careful && kind & !tried != 0 && self.run.ops.len() < length {
                    tried |= kind;
                    if !self.run.undo(self.machine, replica) {
                        self.phase.bias.shunned |= kind;
                    }
                }
            }
        }
    }

    fn edit(&mut self, replica: ReplicaId) -> bool {
        let mut bias = self.phase.bias;
        if self.phase.personal {
            bias.salt ^= mix(u64::from(replica));
        }
        (0..ATTEMPTS).any(|attempt| {
            // The favoured edit may be impossible here.
            self.run
                .choices
                .roll(if attempt < 2 { bias } else { Bias { shunned: bias.shunned, ..Bias::UNIFORM } }, &mut self.rng);
            self.run.edit(self.machine, replica)
        })
    }

    fn undo_pair(&mut self) {
        let replica = self.anyone();
        if self.rng.percent(50) {
            self.listen(replica);
        }
        if self.edit(replica) {
            if self.rng.percent(50) {
                self.phase = Phase::roll(&mut self.rng, self.swarm.workload);
                self.listen(replica);
            }
            self.run.undo(self.machine, replica);
        }
    }
}
