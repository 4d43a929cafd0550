//! The character of one random history. Uniform noise finds little, so each history leans its own way.

use crate::history::Family;
use crate::laws::Setup;
use crate::subject::{Dice, ReplicaId, Taste};

/// What stays the same through a history. Chances are in percent.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub replicas: u32,
    pub length: usize,
    /// A replica that makes no edit.
    pub listener: Option<ReplicaId>,
    /// An op that nobody gets until the end.
    pub held: Option<usize>,
    pub undo: usize,
    /// Whether it finds out which kinds of edit have no undo, and then leaves them out.
    pub careful: bool,
    pub repeat: usize,
    pub batch: usize,
    /// The chance of a reload or merge, in a family that has them.
    pub special: usize,
    /// How many ops are made before the weather changes.
    pub spell: usize,
}

/// What changes from time to time within a history.
#[derive(Clone, Copy)]
pub(super) struct Weather {
    /// The chance that the same replica edits again.
    pub burst: usize,
    /// Chances that, before it edits, a replica gets a few ops; all that one peer has; everything.
    pub trickle: usize,
    pub gossip: usize,
    pub flush: usize,
    /// The chance that everyone gets everything.
    pub sync: usize,
    /// The replicas on one side of a partition, as bits.
    pub side: u64,
    pub taste: Taste,
    /// Each replica leans its own way: one only adds, say, and another only removes.
    pub personal: bool,
}

impl Style {
    pub fn roll(dice: &mut Dice, setup: &Setup<'_>, family: Family, max_ops: usize) -> Self {
        let fewest = setup.replicas.min(2);
        let replicas = if dice.percent(50) {
            setup.replicas
        } else {
            fewest + dice.below((setup.replicas - fewest + 1) as usize) as u32
        };
        let longest = match family {
            Family::Undoing => dice.pick(&[8, 16, max_ops, max_ops]),
            _ => dice.pick(&[4, 8, 8, 16, 16, max_ops, max_ops]),
        };
        let longest = longest.min(max_ops);
        let length = longest - dice.below(longest.div_ceil(2));
        let undo = match family {
            Family::Undoing => dice.pick(&[10, 25, 35, 50]),
            _ if family.is_plain() && setup.hooks.undo => dice.pick(&[0, 0, 0, 10, 30]),
            _ => 0,
        };
        Self {
            replicas,
            length,
            listener: (replicas > 1 && dice.percent(15)).then(|| dice.below(replicas as usize) as ReplicaId),
            held: dice.percent(15).then(|| dice.below(length.div_ceil(2))),
            undo,
            careful: family == Family::Undoing && dice.percent(60),
            repeat: if setup.delivery.repeats { dice.pick(&[0, 5, 20, 50]) } else { 0 },
            batch: if setup.hooks.batch && family.is_plain() { dice.pick(&[0, 0, 50, 100]) } else { 0 },
            special: if family.is_plain() { 0 } else { dice.pick(&[10, 25, 60]) },
            spell: if dice.percent(50) { usize::MAX } else { 1 + dice.below(length) },
        }
    }
}

impl Weather {
    pub fn roll(dice: &mut Dice, family: Family) -> Self {
        let (trickle, gossip, flush, sync) = dice.pick(&[
            (0, 0, 0, 0),
            (0, 0, 100, 0),
            (0, 0, 80, 5),
            (0, 0, 30, 5),
            (0, 0, 0, 25),
            (0, 40, 0, 0),
            (25, 0, 0, 0),
            (70, 0, 0, 0),
            (25, 20, 15, 5),
            (25, 20, 15, 0),
        ]);
        let burst =
            if family == Family::Undoing { dice.pick(&[70, 90, 100]) } else { dice.pick(&[0, 0, 0, 40, 70, 90]) };
        let (strength, echo) =
            dice.pick(&[(0, 0), (0, 0), (0, 50), (60, 0), (85, 0), (85, 0), (100, 0), (100, 0), (0, 85), (0, 97)]);
        Self {
            burst,
            trickle,
            gossip,
            flush,
            sync,
            side: if dice.percent(15) { dice.word() } else { 0 },
            taste: Taste { salt: dice.word(), strength, echo, gap: dice.pick(&[0, 0, 1, 1, 2]), shunned: 0 },
            personal: dice.percent(25),
        }
    }
}
