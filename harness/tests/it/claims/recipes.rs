//! Draws what a small subject is like: the methods that it has, and a fault in one of them or in two together.

use crdtcheck::{Delivery, Law};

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
    /// An undo of an edit that has been redone.
    UndoAgain,
    /// An op arrives when another has arrived since the last read.
    Unread,
    /// The clock is read, which is only when ops of three authors meet, and is behind.
    LateClock,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Miscounts,
    BreaksInvariant,
    LosesAnOp,
    Panics,
    /// It shows its first token once more.
    Doubles,
    /// What was read before is read again.
    KeepsCache,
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
    /// A read leaves its value in a cache, and notes that the ops so far have been read.
    pub minds_reads: bool,
    pub reads_clock: bool,
    /// Each edit adds a token, which the value shows beside the sum.
    pub takes_tokens: bool,
    /// Its optional methods call default ones.
    pub delegates: bool,
    /// If it has replies, the step that it answers beside the arrival of an edit.
    pub answers: Option<Hook>,
    pub fault: Option<Fault>,
}

const ANSWERABLE: [Hook; 9] = [
    Hook::Edit,
    Hook::Attempt,
    Hook::Repeat,
    Hook::Undo,
    Hook::Redo,
    Hook::Reload,
    Hook::Merge,
    Hook::Join,
    Hook::Compact,
];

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
            minds_reads: rng.u8(..3) == 0,
            reads_clock: false,
            takes_tokens: seed % 5 < 2,
            delegates: rng.bool(),
            answers: None,
            fault: None,
        };
        recipe.reads_clock = recipe.replicas == 3 && rng.u8(..4) == 0;
        if is_bare {
            recipe = Self { delivery: Delivery::CAUSAL, undoes: false, ..recipe };
        }
        let hooks = recipe.hooks();
        let mut effects = vec![
            Effect::Miscounts,
            Effect::Miscounts,
            Effect::Miscounts,
            Effect::BreaksInvariant,
            Effect::LosesAnOp,
            Effect::Panics,
        ];
        effects.extend([Effect::KeepsCache; 3].into_iter().filter(|_| recipe.minds_reads));
        effects.extend([Effect::LosesAnOp, Effect::Doubles].repeat(5).into_iter().filter(|_| recipe.takes_tokens));
        let fault = Fault {
            primer: rng.choice(hooks.clone()).filter(|_| rng.bool()),
            trigger: hooks[rng.usize(..hooks.len())],
            effect: effects[rng.usize(..effects.len())],
            fewest_ops: rng.usize(1..=2),
            rarity: [1, 1, 3, 8][rng.usize(..4)],
        };
        recipe.fault = (rng.u8(..5) > 0).then_some(fault);
        // Half the time it is the faulty step that is answered.
        let answered = if rng.bool() { fault.trigger } else { hooks[rng.usize(..hooks.len())] };
        recipe.answers = Some(answered).filter(|hook| recipe.replies() && ANSWERABLE.contains(hook));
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
            (Hook::UndoAgain, self.replies()),
            (Hook::Unread, self.minds_reads),
            (Hook::LateClock, self.reads_clock),
        ];
        all.into_iter().filter(|(_, is_there)| *is_there).map(|(hook, _)| hook).collect()
    }

    pub fn laws_that_apply(&self) -> Vec<Law> {
        let all = [
            (Law::Convergence, true),
            (Law::ConcurrentCommutativity, true),
            (Law::Invariant, true),
            (Law::Specification, !(self.is_model && self.is_rich)),
            (Law::UndoRestores, self.undoes),
            (Law::UndoNeutrality, self.undoes),
            (Law::RedoRestores, self.is_rich),
            (Law::Reload, self.reloads),
            (Law::Merge, self.merges),
            (Law::Join, self.joins),
            (Law::Compaction, self.is_rich),
            (Law::NoLostEdit, self.takes_tokens),
            (Law::NoDuplicate, self.takes_tokens),
        ];
        let is_asked = |law: Law| !self.asks_one_law() || law == Law::Convergence;
        all.into_iter().filter(|&(law, applies)| applies && is_asked(law)).map(|(law, _)| law).collect()
    }

    /// A check of convergence alone takes shortcuts that other laws rule out.
    pub fn asks_one_law(&self) -> bool {
        self.seed % 7 == 1
    }

    /// Where the fault is plain enough to say so without any search.
    pub fn law_that_must_fail(&self) -> Option<Law> {
        let fault = self.fault.filter(|fault| fault.primer.is_none() && fault.rarity == 1)?;
        match (fault.effect, fault.trigger) {
            (Effect::Miscounts, Hook::Reload) => Some(Law::Reload),
            (Effect::Miscounts, Hook::Merge) => Some(Law::Merge),
            (Effect::Miscounts, Hook::Join) => Some(Law::Join),
            (Effect::Miscounts, Hook::Compact) => Some(Law::Compaction),
            (Effect::Miscounts, Hook::Undo | Hook::UndoAgain) => Some(Law::UndoRestores),
            (Effect::Miscounts, Hook::Redo) => Some(Law::RedoRestores),
            (Effect::Miscounts, Hook::Unread | Hook::LateClock) | (Effect::Panics, _) => Some(Law::Convergence),
            // A reply is part of the step that it answers, and empties the cache before anyone can read.
            (Effect::KeepsCache, Hook::Apply | Hook::Edit) if !self.is_model && self.answers != Some(fault.trigger) => {
                Some(Law::Specification)
            }
            (Effect::LosesAnOp, Hook::Reload | Hook::Join) if self.takes_tokens && !self.replies() => {
                Some(Law::NoLostEdit)
            }
            (Effect::Doubles, Hook::Reload | Hook::Merge | Hook::Join) => Some(Law::NoDuplicate),
            (Effect::BreaksInvariant, _) => Some(Law::Invariant),
            _ => None,
        }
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
            + usize::from(self.delivery != Delivery::CAUSAL)
            + usize::from(self.minds_reads);
        [3, 3, 2, 2, 2, 2].get(load).copied().unwrap_or(1)
    }
}
