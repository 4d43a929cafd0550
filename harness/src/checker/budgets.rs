//! The counted budgets, by which a seed gives one report on any machine.
//!
//! A model's suit a run of about a second in a debug build. A live replica may cost a hundred times
//! as much for each op, so its are smaller, and `Live::slow` divides them further.

use crate::history::{History, Kind};
use crate::laws::{Law, Setup};
use crate::search::{Budget, Deadline, Effort, Reach, SHORT_OPS};

/// How much work goes into a failure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Care {
    Full,
    /// It will only be named.
    Brief,
}

/// The size at which a default exhaustive search ends, even if it has budget left.
const DEEPEST: usize = 8;

const NETWORK_HISTORIES: u64 = 2_000;
/// Each try of a network has heals, which take many calls.
const NETWORK_SHRINKING: Effort =
    Effort { descent: 500_000, wander: 50_000, fewest_tries: Effort::FEWEST_TRIES, time: None };

const BRIEF_SHRINKING: Effort = Effort { descent: 1_000, wander: 0, fewest_tries: 0, time: None };

fn scaled(setup: &Setup<'_>, model: u64, live: u64) -> u64 {
    if setup.capabilities.copyable { model } else { live.div_ceil(setup.declared.slowness.into()) }
}

/// Each kind of step that the subject offers has its share of the histories, so each adds to their number.
pub(super) fn histories(setup: &Setup<'_>, law: Law) -> u64 {
    if law.is_from_paper() && setup.capabilities.copyable {
        return 400;
    }
    if !setup.world().can_rewind() {
        return NETWORK_HISTORIES;
    }
    let more = |kind: Kind| if kind == Kind::Undo { scaled(setup, 2_000, 3_000) } else { scaled(setup, 500, 300) };
    scaled(setup, 3_000, 800) + Kind::optional(&setup.capabilities).map(more).sum::<u64>()
}

pub(super) fn determinism_replays(setup: &Setup<'_>) -> u32 {
    scaled(setup, 48, 20).max(4) as u32
}

/// A model needs few, since confluence sees in its `Debug` text whether reading changes it.
pub(super) fn reading_tests(setup: &Setup<'_>) -> u64 {
    scaled(setup, 32, 200)
}

pub(super) fn exhaustive(setup: &Setup<'_>, law: Law) -> Reach {
    // These laws share a faster search, so it may go on for longer.
    let model = if law.definition().provable.is_some() { 160_000 } else { 60_000 };
    let budget = Budget { plain: scaled(setup, model, 5_000), with_side_steps: scaled(setup, 100_000, 60_000) };
    Reach { ops: DEEPEST, budget: Some(budget), deadline: Deadline::NEVER }
}

/// Once a failure of `ops` ops is known, it is worth more to learn whether it is the smallest.
pub(super) fn exhaustive_after_failure(setup: &Setup<'_>, ops: usize) -> Reach {
    let budget = Budget { plain: scaled(setup, 2_000_000, 25_000), with_side_steps: scaled(setup, 2_000_000, 100_000) };
    Reach { ops: ops.min(DEEPEST), budget: Some(budget), deadline: Deadline::NEVER }
}

/// A long history gets more, since each try costs more and there is more to take away.
pub(super) fn shrinking(setup: &Setup<'_>, history: &History) -> Effort {
    let for_length = if history.op_count() > SHORT_OPS { 3_000 * history.steps.len() as u64 } else { 0 };
    if !setup.world().can_rewind() {
        return Effort { descent: NETWORK_SHRINKING.descent + for_length, ..NETWORK_SHRINKING };
    }
    let descent = scaled(setup, 5_000_000, 100_000).max(20_000) + for_length;
    Effort { descent, wander: scaled(setup, 400_000, 20_000), fewest_tries: Effort::FEWEST_TRIES, time: None }
}

/// For a failure that a test only names. A model's calls cost so little that it loses nothing.
pub(super) fn brief_shrinking(setup: &Setup<'_>, history: &History) -> Effort {
    if setup.capabilities.copyable { shrinking(setup, history) } else { BRIEF_SHRINKING }
}
