//! Draws what a small subject is like: the methods that it has, and a fault in one of them or in two together.

use crdtcheck::Delivery;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hook {
    Edit,
    Attempt,
    Apply,
    Repeat,
    Batch,
    Undo,
    Redo,
    Reload,
    Merge,
    Join,
    Compact,
    Reply,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Miscounts,
    BreaksInvariant,
    LosesAnOp,
    Panics,
}

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    /// What must have been called before, if anything.
    pub primer: Option<Hook>,
    pub trigger: Hook,
    pub effect: Effect,
    /// It needs a state of so many ops, and then one such state in `rarity`.
    pub fewest_ops: usize,
    pub rarity: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub seed: u64,
    pub is_model: bool,
    /// It also has redo, any edit's undo and compaction; and as a replica, replies.
    pub is_rich: bool,
    /// A replica under causal delivery with no undo and no batches, which has a search of its own.
    pub is_bare: bool,
    pub is_cloned: bool,
    pub replicas: usize,
    pub delivery: Delivery,
    pub undoes: bool,
    pub reloads: bool,
    pub merges: bool,
    pub joins: bool,
    pub attempts: bool,
    pub fault: Option<Fault>,
}

impl Recipe {
    pub fn new(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let (is_model, is_rich) = (rng.u8(..3) == 0, rng.u8(..3) == 0);
        let is_bare = !is_model && !is_rich && seed % 8 < 3;
        let mut recipe = Self {
            seed,
            is_model,
            is_rich,
            is_bare,
            is_cloned: seed.is_multiple_of(3),
            replicas: rng.usize(2..=3),
            delivery: Delivery::ALL[rng.usize(..6)],
            undoes: is_rich || rng.bool(),
            reloads: rng.bool(),
            merges: rng.bool(),
            joins: !is_model && rng.u8(..3) == 0,
            attempts: !is_model && rng.u8(..3) == 0,
            fault: None,
        };
        if is_bare {
            recipe = Self { delivery: Delivery::CAUSAL, undoes: false, ..recipe };
        }
        let hooks = recipe.hooks();
        let effects =
            [Effect::Miscounts, Effect::Miscounts, Effect::BreaksInvariant, Effect::LosesAnOp, Effect::Panics];
        let fault = Fault {
            primer: rng.choice(hooks.clone()).filter(|_| rng.bool()),
            trigger: hooks[rng.usize(..hooks.len())],
            effect: effects[rng.usize(..effects.len())],
            fewest_ops: rng.usize(1..=2),
            rarity: [1, 1, 3, 8][rng.usize(..4)],
        };
        recipe.fault = (rng.u8(..5) > 0).then_some(fault);
        recipe
    }

    fn hooks(&self) -> Vec<Hook> {
        let all = [
            (Hook::Edit, !self.is_model),
            (Hook::Apply, true),
            (Hook::Attempt, self.attempts),
            (Hook::Repeat, self.delivery == self.delivery.at_least_once()),
            (Hook::Batch, !self.is_model && !self.is_bare),
            (Hook::Undo, self.undoes),
            (Hook::Redo, self.is_rich),
            (Hook::Reload, self.reloads),
            (Hook::Merge, self.merges),
            (Hook::Join, self.joins),
            (Hook::Compact, self.is_rich),
            (Hook::Reply, self.replies()),
        ];
        all.into_iter().filter(|(_, is_there)| *is_there).map(|(hook, _)| hook).collect()
    }

    pub fn is_right(&self) -> bool {
        self.fault.is_none()
    }

    pub fn replies(&self) -> bool {
        self.is_rich && !self.is_model
    }

    /// As many as an exhaustive search gets through in a moment.
    pub fn affordable_ops(&self) -> usize {
        let kinds = [self.reloads, self.merges, self.merges, self.joins, self.attempts, self.is_rich, self.is_rich];
        let load = kinds.iter().filter(|is_there| **is_there).count()
            + 3 * (self.replicas - 2)
            + usize::from(self.delivery != Delivery::CAUSAL);
        [3, 3, 2, 2, 2, 2].get(load).copied().unwrap_or(1)
    }
}
