//! The character of one random history. Uniform noise finds little, so each history leans its own way.

use smallvec::SmallVec;

use crate::history::{Kind, Role};
use crate::laws::Setup;
use crate::subject::{Dice, Method, ReplicaId, Taste, mix};

/// The outline of a history.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Plot {
    /// Everyone edits, and in the end gets everything.
    Together,
    /// The same with nothing left out and no favourite draws. That meets most plain bugs at once.
    Broad,
    /// It ends with one replica that edits and undoes while nothing arrives.
    Alone,
    /// It ends with an edit and its undo, which no other op has seen.
    LastUndone,
    /// One replica edits, undoes and redoes, while others now and then edit what it has made.
    Interrupted,
    /// One replica takes back its edits one by one, and another works on what each undo has brought back.
    Unwinding,
    /// One replica makes nearly all the ops.
    Typing,
    /// Round after round, all edit at once from one state, and then get everything. So edits collide.
    Rounds,
}

impl Plot {
    /// That a history has all the replicas, rather than any number of them.
    fn chance_of_everyone(self) -> usize {
        match self {
            Self::Rounds => 85,
            Self::Interrupted => 0,
            _ => 50,
        }
    }
}

/// The chances, in percent, that a plot which not every seed has takes the place of another.
#[derive(Clone, Copy, Default)]
pub(super) struct NewPlots {
    pub broad_for_together: usize,
    pub broad_for_rounds: usize,
    pub unwinding_for_interrupted: usize,
}

impl NewPlots {
    /// It takes no dice, so that the other histories of a seed are the same with it and without.
    pub fn in_place_of(self, plot: Plot, seed: u64) -> Option<Plot> {
        let (new_plot, chance) = match plot {
            Plot::Together => (Plot::Broad, self.broad_for_together),
            Plot::Rounds => (Plot::Broad, self.broad_for_rounds),
            Plot::Interrupted => (Plot::Unwinding, self.unwinding_for_interrupted),
            _ => return None,
        };
        (mix(seed) % 100 < chance as u64).then_some(new_plot)
    }
}

/// What stays the same through a history. Chances are in percent.
#[derive(Clone)]
pub(super) struct Style {
    pub plot: Plot,
    pub replicas: u32,
    /// The replicas that are not there at the start, as bits.
    pub late: u64,
    pub length: usize,
    /// A replica that makes no edit.
    pub listener: Option<ReplicaId>,
    /// An op that nobody gets until the end.
    pub held: Option<usize>,
    /// The kinds that may take the place of an edit, with their chances.
    pub makers: SmallVec<[(Kind, usize); 2]>,
    /// The kinds of side step that are switched on, with their chances.
    pub side_steps: SmallVec<[(Kind, usize); 4]>,
    /// Whether it finds out which kinds of edit have no undo, and then leaves them out.
    pub careful: bool,
    pub repeat: usize,
    pub batch: usize,
    /// How many ops are made before the weather changes.
    pub spell: usize,
}

/// What changes from time to time within a history.
#[derive(Clone, Copy)]
pub(super) struct Weather {
    /// The chance that the same replica edits again.
    pub burst: usize,
    pub traffic: Traffic,
    /// The replicas on one side of a partition, as bits.
    pub side: u64,
    pub taste: Taste,
    /// Each replica leans its own way: one only adds, say, and another only removes.
    pub personal: bool,
}

/// How ops travel before each edit. Chances are in percent.
#[derive(Clone, Copy)]
pub(super) struct Traffic {
    /// That the editor gets a few ops; all that one peer has; or everything.
    pub trickle: usize,
    pub gossip: usize,
    pub flush: usize,
    /// That everyone gets everything.
    pub sync: usize,
}

const OFFLINE: Traffic = Traffic { trickle: 0, gossip: 0, flush: 0, sync: 0 };

const TRAFFIC: [Traffic; 10] = [
    OFFLINE,
    Traffic { flush: 100, ..OFFLINE },
    Traffic { flush: 80, sync: 5, ..OFFLINE },
    Traffic { flush: 30, sync: 5, ..OFFLINE },
    Traffic { sync: 25, ..OFFLINE },
    Traffic { gossip: 40, ..OFFLINE },
    Traffic { trickle: 25, ..OFFLINE },
    Traffic { trickle: 70, ..OFFLINE },
    Traffic { trickle: 25, gossip: 20, flush: 15, sync: 5 },
    Traffic { trickle: 25, gossip: 20, flush: 15, sync: 0 },
];

/// A broad history has this many ops, and these chances of a repeat, of a batch, of a step with a peer's whole state,
/// and of any other kind of step.
const BROAD_OPS: usize = 12;
const BROAD_REPEATS: usize = 30;
const BROAD_BATCHES: usize = 30;
const BROAD_WHOLE_STATES: usize = 30;
const BROAD_OTHERS: usize = 10;
const BROAD_WITH_JOINS: usize = 40;
const BROAD_TRAFFIC: Traffic = Traffic { trickle: 30, gossip: 10, flush: 15, sync: 0 };

/// The most ops of a history that unwinds.
const UNWINDING_OPS: usize = 16;

/// Draws that follow a favourite this often, in percent.
const fn biased(strength: usize) -> Taste {
    Taste { strength, ..Taste::UNIFORM }
}

/// Draws that repeat an earlier edit's this often, in percent.
const fn echoing(echo: usize) -> Taste {
    Taste { echo, ..Taste::UNIFORM }
}

const TASTES: [Taste; 10] = [
    Taste::UNIFORM,
    Taste::UNIFORM,
    echoing(50),
    biased(60),
    biased(85),
    biased(85),
    biased(100),
    biased(100),
    echoing(85),
    echoing(97),
];

pub(super) fn any_taste(dice: &mut Dice) -> Taste {
    Taste { salt: dice.word(), ..dice.pick(&TASTES) }
}

/// A typist mostly does one thing on and on.
const TYPING_TASTES: [Taste; 5] = [biased(100), biased(100), biased(90), echoing(97), Taste::UNIFORM];

impl Style {
    /// With nothing but edits and deliveries.
    fn plain(plot: Plot, replicas: u32, length: usize) -> Self {
        Self {
            plot,
            replicas,
            late: 0,
            length,
            listener: None,
            held: None,
            makers: SmallVec::new(),
            side_steps: SmallVec::new(),
            careful: false,
            repeat: 0,
            batch: 0,
            spell: usize::MAX,
        }
    }

    pub fn unwinding(setup: &Setup<'_>, max_ops: usize) -> Self {
        let makers = Kind::optional(&setup.hooks).filter(|kind| !kind.is_side_step()).map(|kind| (kind, 0)).collect();
        Self { makers, ..Self::plain(Plot::Unwinding, setup.replicas.min(2), UNWINDING_OPS.min(max_ops)) }
    }

    pub fn broad(dice: &mut Dice, setup: &Setup<'_>, max_ops: usize) -> Self {
        // A replica that comes late takes part in fewer conflicts, so only some histories have one.
        let has_joins = dice.percent(BROAD_WITH_JOINS);
        let kinds = Kind::optional(&setup.hooks).filter(|kind| has_joins || !kind.rules().brings_replica);
        let chance = |kind: Kind| if kind.rules().role == Role::WithPeer { BROAD_WHOLE_STATES } else { BROAD_OTHERS };
        let (side_steps, makers): (SmallVec<[_; 4]>, SmallVec<[_; 4]>) =
            kinds.map(|kind| (kind, chance(kind))).partition(|(kind, _)| kind.is_side_step());
        let mut style = Self {
            makers: SmallVec::from_slice(&makers),
            side_steps,
            repeat: if setup.delivery.repeats { BROAD_REPEATS } else { 0 },
            batch: if setup.hooks.has(Method::ApplyBatch) { BROAD_BATCHES } else { 0 },
            ..Self::plain(Plot::Broad, setup.replicas, BROAD_OPS.min(max_ops))
        };
        style.choose_late_replicas(dice);
        style
    }

    pub fn roll(dice: &mut Dice, setup: &Setup<'_>, max_ops: usize, is_long: bool) -> Self {
        let plot = match if setup.hooks.has(Method::Undo) { dice.below(10) } else { 0 } {
            _ if is_long => dice.pick(&[Plot::Together, Plot::Typing]),
            0..=3 if dice.percent(50) => Plot::Rounds,
            0..=3 => Plot::Together,
            4..=6 => Plot::Alone,
            7 | 8 => Plot::Interrupted,
            _ if dice.percent(50) => Plot::Interrupted,
            _ => Plot::LastUndone,
        };
        let fewest = setup.replicas.min(2);
        let replicas = if dice.percent(plot.chance_of_everyone()) {
            setup.replicas
        } else {
            fewest + dice.below((setup.replicas - fewest + 1) as usize) as u32
        };
        let longest = match plot {
            _ if is_long => max_ops,
            Plot::Alone => dice.pick(&[8, 16, max_ops, max_ops]),
            Plot::Interrupted => dice.pick(&[8, 12, 16]),
            Plot::Rounds => dice.pick(&[6, 8, 12, 16, 16, max_ops]),
            _ => dice.pick(&[4, 8, 8, 16, 16, max_ops, max_ops]),
        };
        let longest = longest.min(max_ops);
        let length = longest - dice.below(longest.div_ceil(2));
        let mut style = Self {
            plot,
            replicas,
            late: 0,
            length,
            listener: (replicas > 1 && dice.percent(15)).then(|| dice.below(replicas as usize) as ReplicaId),
            held: dice.percent(15).then(|| dice.below(length.div_ceil(2))),
            makers: SmallVec::new(),
            side_steps: SmallVec::new(),
            careful: plot == Plot::Alone && dice.percent(60),
            repeat: if setup.delivery.repeats { dice.pick(&[0, 5, 20, 50]) } else { 0 },
            batch: if setup.hooks.has(Method::ApplyBatch) { dice.pick(&[0, 0, 50, 100]) } else { 0 },
            spell: if dice.percent(50) { usize::MAX } else { 1 + dice.below(length) },
        };
        style.switch_kinds_on(dice, setup);
        if is_long {
            // Each side step handles a whole state, so there should be no more of them than in a short history.
            style.side_steps.iter_mut().for_each(|(_, chance)| *chance = (*chance * 16).div_ceil(length.max(16)));
        }
        style.choose_late_replicas(dice);
        style
    }

    fn choose_late_replicas(&mut self, dice: &mut Dice) {
        if self.replicas > 1 && self.side_steps.iter().any(|(kind, _)| kind.rules().brings_replica) {
            let everyone = u64::MAX >> (64 - self.replicas);
            let founder = 1 << dice.below(self.replicas as usize);
            let late = everyone & !founder & dice.word();
            self.late = if late == 0 { everyone & !founder } else { late };
        }
    }

    /// A few, since steps of one kind crowd out what those of another would find.
    fn switch_kinds_on(&mut self, dice: &mut Dice, setup: &Setup<'_>) {
        let side_kinds = Kind::optional(&setup.hooks).filter(|kind| kind.is_side_step()).count();
        let share = match self.plot {
            _ if side_kinds == 0 => 0,
            Plot::Alone | Plot::Interrupted => dice.pick(&[0, 0, 0, 50]),
            Plot::Rounds => dice.pick(&[0, 0, 100 / side_kinds.max(2), 60]),
            _ => dice.pick(&[0, 100 / side_kinds.max(2), 60, 60]),
        };
        for kind in Kind::optional(&setup.hooks) {
            if kind.is_side_step() {
                if dice.percent(share) {
                    self.side_steps.push((kind, dice.pick(kind.rules().chances)));
                }
            } else if self.plot == Plot::Interrupted {
                self.makers.push((kind, 0));
            } else if self.plot == Plot::Alone && (kind == Kind::Undo || dice.percent(50)) {
                self.makers.push((kind, dice.pick(&[10, 25, 35, 50])));
            } else if dice.percent(if self.makers.is_empty() { 40 } else { 70 }) {
                self.makers.push((kind, dice.pick(kind.rules().chances)));
            }
        }
    }
}

impl Weather {
    pub fn roll(dice: &mut Dice, plot: Plot) -> Self {
        if matches!(plot, Plot::Broad | Plot::Unwinding) {
            return Self { burst: 0, traffic: BROAD_TRAFFIC, side: 0, taste: Taste::UNIFORM, personal: false };
        }
        let traffic = dice.pick(&TRAFFIC);
        let burst = if plot == Plot::Alone { dice.pick(&[70, 90, 100]) } else { dice.pick(&[0, 0, 0, 40, 70, 90]) };
        let taste = dice.pick(&TASTES);
        let taste = if plot == Plot::Typing { dice.pick(&TYPING_TASTES) } else { taste };
        Self {
            burst,
            traffic,
            side: if dice.percent(15) { dice.word() } else { 0 },
            taste: Taste { salt: dice.word(), gap: dice.pick(&[0, 0, 1, 1, 2]), ..taste },
            personal: dice.percent(25),
        }
    }
}
