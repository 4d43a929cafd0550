//! The workloads in which replicas work on the same spot.

use super::Director;
use crate::history::Kind;
use crate::subject::Decisions;
use crate::subject::{Bias, ReplicaId};

/// Draws that repeat the last edit's this often, in percent, but for its last `fresh` ones.
const fn echoing(echo: usize, fresh: usize) -> Bias {
    Bias { echo, fresh, ..Bias::UNIFORM }
}

/// Does something else in the same place, as the last draw mostly says what is written.
const SAME_PLACE: Bias = echoing(100, 1);

/// Does the same kind of thing anywhere, as the first draw mostly says what kind of edit it is.
const SAME_KIND: Bias = Bias { echoed: 1, ..echoing(100, 0) };

/// How many edits a replica makes before it unwinds them.
const UNWOUND_EDITS: [usize; 4] = [2, 3, 4, 5];
/// The chances, in percent, that those are all of one kind, that another replica edits after an undo or a redo, and
/// that the undos are redone in the end.
const UNWINDS_ONE_KIND: usize = 65;
const UNWINDING_IS_INTERRUPTED: usize = 70;
const UNWINDING_IS_REDONE: usize = 30;

const COLLIDING_BIASES: [Bias; 7] =
    [Bias::UNIFORM, Bias::UNIFORM, SAME_PLACE, SAME_PLACE, SAME_PLACE, echoing(100, 2), echoing(85, 0)];

impl Director<'_> {
    fn is_over(&self) -> bool {
        self.run.ops.len() >= self.swarm.length || self.deadline.has_passed()
    }

    /// Draws much as the last edit did, so as to land on the same spot, or else freely.
    fn colliding_bias(&mut self) -> Bias {
        self.rng.pick(&COLLIDING_BIASES)
    }

    fn edit_with(&mut self, replica: ReplicaId, bias: Bias) {
        self.phase.bias = bias;
        self.edit(replica);
    }

    pub(super) fn rounds(&mut self) {
        let own_bias = if self.rng.percent(30) { self.phase.bias } else { Bias::UNIFORM };
        for round in 0..self.swarm.length {
            if self.is_over() {
                break;
            }
            // A round of one author gives the next something to collide on.
            let is_solo = self.rng.percent(if round == 0 { 70 } else { 20 });
            let (first, colliding) = (self.anyone(), self.colliding_bias());
            for ahead in 0..if is_solo { 1 } else { self.swarm.replicas } {
                let replica = (first + ahead) % self.swarm.replicas;
                let turns = if is_solo || colliding.echo == 0 { self.rng.pick(&[1, 1, 2]) } else { 1 };
                for _ in 0..turns {
                    if self.run.is_present(replica) && !self.is_over() && !self.other_maker(replica) {
                        self.edit_with(replica, if ahead == 0 { own_bias } else { colliding });
                    }
                }
            }
            self.settle();
        }
    }

    pub(super) fn interrupted(&mut self) {
        let person = self.anyone();
        for _ in 0..self.rng.pick(&[1, 1, 2, 2, 3, 4]) {
            if !self.is_over() {
                self.edit_with(person, Bias::UNIFORM);
            }
        }
        if !self.is_over() && self.rng.percent(50) {
            self.interrupt(person);
        }
        for _ in 0..2 * self.swarm.length {
            if self.is_over() {
                break;
            }
            self.side_steps(person, |_| true);
            match self.rng.below(10) {
                0..=2 => self.interrupt(person),
                3 => self.edit_with(person, Bias::UNIFORM),
                roll => {
                    if self.rng.percent(55) {
                        self.catch_up(person, None);
                    }
                    let [first, second] = if roll < 8 { [Kind::Undo, Kind::Redo] } else { [Kind::Redo, Kind::Undo] };
                    if !self.try_offered(first, person) {
                        self.try_offered(second, person);
                    }
                }
            }
        }
        self.settle();
    }

    pub(super) fn unwinding(&mut self) {
        let person = self.anyone();
        let bias = if self.rng.percent(UNWINDS_ONE_KIND) { SAME_KIND } else { Bias::UNIFORM };
        for _ in 0..self.rng.pick(&UNWOUND_EDITS) {
            if !self.is_over() {
                self.edit_with(person, bias);
            }
        }
        self.go_all_the_way(Kind::Undo, person);
        if self.rng.percent(UNWINDING_IS_REDONE) {
            self.go_all_the_way(Kind::Redo, person);
        }
        self.settle();
    }

    /// Undoes or redoes while it can, and mostly gets in between an edit that has seen the last such step.
    fn go_all_the_way(&mut self, kind: Kind, person: ReplicaId) {
        let other = (person + 1) % self.swarm.replicas;
        for _ in 0..self.swarm.length {
            if self.is_over() || !self.try_offered(kind, person) {
                break;
            }
            if !self.is_over() && self.rng.percent(UNWINDING_IS_INTERRUPTED) {
                self.catch_up(other, None);
                self.edit_with(other, Bias::UNIFORM);
                self.catch_up(person, None);
            }
        }
    }

    fn try_offered(&mut self, kind: Kind, replica: ReplicaId) -> bool {
        self.swarm.makers.iter().any(|&(offered, _)| offered == kind) && self.try_step(kind, replica)
    }

    /// Another replica edits, mostly after it has seen all that `person` did.
    fn interrupt(&mut self, person: ReplicaId) {
        let ahead = 1 + self.rng.below(self.swarm.replicas.saturating_sub(1) as usize) as ReplicaId;
        let other = self.present_from((person + ahead) % self.swarm.replicas);
        if self.rng.percent(80) {
            self.catch_up(other, None);
        }
        let bias = if self.rng.percent(30) { self.colliding_bias() } else { Bias::UNIFORM };
        self.edit_with(other, bias);
    }
}
