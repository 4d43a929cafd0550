//! The default budgets. All are counts, so that a seed gives one report on any machine.
//!
//! A model's suit a `check` of about a second in a debug build. A live replica may cost a hundred
//! times as much for each op, so its are smaller, and `Live::slow` divides them further.

use crate::history::Family;
use crate::laws::{Law, Setup};
use crate::search::{Bound, Effort};

/// The size at which a default exhaustive search ends, even if it has budget left.
const DEEPEST: usize = 8;

fn scaled(setup: &Setup<'_>, model: u64, live: u64) -> u64 {
    if setup.live { live.div_ceil(setup.subject.slowness().into()) } else { model }
}

pub(super) fn histories(setup: &Setup<'_>, law: Law) -> u64 {
    match law.needs(setup.live).family {
        _ if law.is_from_paper() => 300,
        Family::Ordinary if law == Law::ConcurrentCommutativity => scaled(setup, 500, 800),
        Family::Ordinary => scaled(setup, 3_000, 800),
        // These histories end at one replica, so they cost a fraction of the others.
        Family::Undoing => scaled(setup, 2_000, 3_000),
        Family::UndoPair => scaled(setup, 1_000, 600),
        _ => scaled(setup, 1_000, 150),
    }
}

pub(super) fn steadiness_replays(setup: &Setup<'_>) -> u32 {
    scaled(setup, 48, 20).max(4) as u32
}

pub(super) fn exhaustive(setup: &Setup<'_>, law: Law) -> Bound {
    // These laws mostly share one search, so it may cost more.
    let model = if law.needs(setup.live).follows_from_confluence { 160_000 } else { 60_000 };
    Bound { ops: DEEPEST, budget: Some(scaled(setup, model, 5_000)) }
}

/// Once a failure of `ops` ops is known, it is worth more to learn whether it is the smallest.
pub(super) fn exhaustive_after_failure(setup: &Setup<'_>, ops: usize) -> Bound {
    Bound { ops: ops.min(DEEPEST), budget: Some(scaled(setup, 2_000_000, 25_000)) }
}

pub(super) fn shrinking(setup: &Setup<'_>) -> Effort {
    Effort { descent: scaled(setup, 5_000_000, 100_000).max(20_000), wander: scaled(setup, 400_000, 20_000) }
}
