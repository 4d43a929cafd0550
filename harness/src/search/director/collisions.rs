//! The plots in which replicas work on the same spot.

use super::Director;
use crate::history::Kind;
use crate::subject::{ReplicaId, Taste};

/// Draws that repeat the last edit's this often, in percent, but for its last `fresh` ones.
const fn echoing(echo: usize, fresh: usize) -> Taste {
    Taste { echo, fresh, ..Taste::UNIFORM }
}

/// Does something else in the same place, as the last draw mostly says what is written.
const SAME_PLACE: Taste = echoing(100, 1);

/// Does the same kind of thing anywhere, as the first draw mostly says what kind of edit it is.
const SAME_KIND: Taste = Taste { echoed: 1, ..echoing(100, 0) };

/// How many edits a replica makes before it unwinds them.
const UNWOUND_EDITS: [usize; 4] = [2, 3, 4, 5];
/// The chances, in percent, that those are all of one kind, that another replica edits after an undo or a redo, and
/// that the undos are redone in the end.
const UNWINDS_ONE_KIND: usize = 65;
const UNWINDING_IS_INTERRUPTED: usize = 70;
const UNWINDING_IS_REDONE: usize = 30;

const COLLIDING_TASTES: [Taste; 7] =
    [Taste::UNIFORM, Taste::UNIFORM, SAME_PLACE, SAME_PLACE, SAME_PLACE, echoing(100, 2), echoing(85, 0)];

impl Director<'_> {
    fn is_over(&self) -> bool {
        self.run.ops.len() >= self.style.length || self.deadline.has_passed()
    }

    /// Draws much as the last edit did, so as to land on the same spot, or else freely.
    fn colliding_taste(&mut self) -> Taste {
        self.dice.pick(&COLLIDING_TASTES)
    }

    fn edit_with(&mut self, replica: ReplicaId, taste: Taste) {
        self.weather.taste = taste;
        self.edit(replica);
    }

    pub(super) fn rounds(&mut self) {
        let own_taste = if self.dice.percent(30) { self.weather.taste } else { Taste::UNIFORM };
        for round in 0..self.style.length {
            if self.is_over() {
                break;
            }
            // A round of one author gives the next something to collide on.
            let is_solo = self.dice.percent(if round == 0 { 70 } else { 20 });
            let (first, colliding) = (self.anyone(), self.colliding_taste());
            for ahead in 0..if is_solo { 1 } else { self.style.replicas } {
                let replica = (first + ahead) % self.style.replicas;
                let turns = if is_solo || colliding.echo == 0 { self.dice.pick(&[1, 1, 2]) } else { 1 };
                for _ in 0..turns {
                    if self.run.is_present(replica) && !self.is_over() && !self.other_maker(replica) {
                        self.edit_with(replica, if ahead == 0 { own_taste } else { colliding });
                    }
                }
            }
            self.settle();
        }
    }

    pub(super) fn interrupted(&mut self) {
        let person = self.anyone();
        for _ in 0..self.dice.pick(&[1, 1, 2, 2, 3, 4]) {
            if !self.is_over() {
                self.edit_with(person, Taste::UNIFORM);
            }
        }
        if !self.is_over() && self.dice.percent(50) {
            self.interrupt(person);
        }
        for _ in 0..2 * self.style.length {
            if self.is_over() {
                break;
            }
            self.side_steps(person, |_| true);
            match self.dice.below(10) {
                0..=2 => self.interrupt(person),
                3 => self.edit_with(person, Taste::UNIFORM),
                roll => {
                    if self.dice.percent(55) {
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
        let taste = if self.dice.percent(UNWINDS_ONE_KIND) { SAME_KIND } else { Taste::UNIFORM };
        for _ in 0..self.dice.pick(&UNWOUND_EDITS) {
            if !self.is_over() {
                self.edit_with(person, taste);
            }
        }
        self.go_all_the_way(Kind::Undo, person);
        if self.dice.percent(UNWINDING_IS_REDONE) {
            self.go_all_the_way(Kind::Redo, person);
        }
        self.settle();
    }

    /// Undoes or redoes while it can, and mostly gets in between an edit that has seen the last such step.
    fn go_all_the_way(&mut self, kind: Kind, person: ReplicaId) {
        let other = (person + 1) % self.style.replicas;
        for _ in 0..self.style.length {
            if self.is_over() || !self.try_offered(kind, person) {
                break;
            }
            if !self.is_over() && self.dice.percent(UNWINDING_IS_INTERRUPTED) {
                self.catch_up(other, None);
                self.edit_with(other, Taste::UNIFORM);
                self.catch_up(person, None);
            }
        }
    }

    fn try_offered(&mut self, kind: Kind, replica: ReplicaId) -> bool {
        self.style.makers.iter().any(|&(offered, _)| offered == kind) && self.try_step(kind, replica)
    }

    /// Another replica edits, mostly after it has seen all that `person` did.
    fn interrupt(&mut self, person: ReplicaId) {
        let ahead = 1 + self.dice.below(self.style.replicas.saturating_sub(1) as usize) as ReplicaId;
        let other = self.present_from((person + ahead) % self.style.replicas);
        if self.dice.percent(80) {
            self.catch_up(other, None);
        }
        let taste = if self.dice.percent(30) { self.colliding_taste() } else { Taste::UNIFORM };
        self.edit_with(other, taste);
    }
}
