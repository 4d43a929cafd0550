//! The exhaustive search takes the histories of one size in tiers, the plainest first: with no side
//! steps, with those of one kind, and with two kinds together. Each history is in one tier.

use crate::history::{Bounds, Counts, Kind};

/// The most bounded steps in a history that has several kinds of them.
const MIXED_STEPS: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tier {
    Plain,
    Alone(Kind),
    Mixed,
}

/// Which bounded steps a tier's histories may have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    tier: Tier,
    each: Counts,
    in_all: u8,
}

pub(super) fn most(kind: Kind) -> u8 {
    kind.rules().limit.as_ref().map_or(0, |limit| limit.most)
}

impl Limits {
    pub const NONE: Self = Self { tier: Tier::Plain, each: [0; Kind::OF_REPLICAS.len()], in_all: 0 };

    /// `kinds` are the bounded kinds that the subject has, beside repeats.
    pub fn of(tier: Tier, kinds: &[Kind], repeats: u8) -> Self {
        let mut each = Counts::default();
        match tier {
            Tier::Plain => each[Kind::Receive as usize] = repeats,
            Tier::Alone(kind) => {
                each[Kind::Receive as usize] = repeats.min(1);
                each[kind as usize] = most(kind);
            }
            Tier::Mixed => kinds.iter().for_each(|&kind| each[kind as usize] = 1),
        }
        Self { tier, each, in_all: if tier == Tier::Mixed { MIXED_STEPS } else { u8::MAX } }
    }

    pub fn allow(&self, used: Counts, kind: Kind, more: u8) -> bool {
        more == 0
            || (used[kind as usize] + more <= self.each[kind as usize] && used.iter().sum::<u8>() + more <= self.in_all)
    }

    /// Whether a history with these steps is of this tier, rather than of a plainer one.
    pub fn are_filled_by(&self, used: Counts) -> bool {
        match self.tier {
            Tier::Plain => true,
            Tier::Alone(kind) => used[kind as usize] > 0,
            Tier::Mixed => used.iter().sum::<u8>() == MIXED_STEPS,
        }
    }
}

/// What the tiers of `searched` cover together.
pub(super) fn bounds(repeats: u8, searched: &[Kind]) -> Bounds {
    let repeats = if searched.is_empty() { repeats } else { repeats.min(1) };
    let mut each: Vec<(Kind, u8)> = Vec::from_iter((repeats > 0).then_some((Kind::Receive, repeats)));
    each.extend(searched.iter().map(|&kind| (kind, most(kind))));
    let sum: u8 = each.iter().map(|(_, most)| most).sum();
    Bounds { each, in_all: (searched.len() > 1 && sum > MIXED_STEPS).then_some(MIXED_STEPS) }
}
