//! The counted budgets, by which a seed gives one report on any machine.
//!
//! A model's suit a run of about a second in a debug build. A live replica may cost a hundred times
//! as much for each op, so its are smaller, and `Live::slow` divides them further.

use crate::history::Kind;
use crate::laws::{Law, Setup};
use crate::search::{Budget, Reach};

/// The size at which a default exhaustive search ends, even if it has budget left.
const DEEPEST: usize = 8;
/// A client gets the calls of the exhaustive search one by one, where each costs about so many times as much.
const UNBATCHED_COST: u64 = 20;
/// To triage a live subject's failure costs about as much as so many of its histories.
const HISTORIES_FOR_A_FAILURE: u64 = 8;
const NETWORK_HISTORIES: u64 = 2_000;
const PAPER_HISTORIES: u64 = 400;

/// Each kind of step that the subject offers has its share of the histories, so each adds to their number.
pub(super) fn histories(setup: &Setup<'_>, law: Law) -> u64 {
    if law.is_from_paper() && setup.capabilities.copyable {
        return PAPER_HISTORIES;
    }
    let more = |kind: Kind| if kind == Kind::Undo { setup.scaled(2_000, 3_000) } else { setup.scaled(500, 300) };
    let of_replicas = setup.scaled(3_000, 800) + Kind::optional(&setup.capabilities).map(more).sum::<u64>();
    setup.declared.network.map_or(of_replicas, |_| NETWORK_HISTORIES)
}

/// Where no clock ends the search for other bugs, so many failures do. One costs much more in a client or a network.
pub(super) fn failures(setup: &Setup<'_>, asked: Option<u64>) -> u64 {
    let is_costly = setup.subject.remote().is_some() || !setup.world().can_rewind();
    let most = if is_costly { 32 } else { setup.scaled(2_000, 500) };
    asked
        .filter(|_| !setup.capabilities.copyable)
        .map_or(most, |asked| most.min(asked.div_ceil(HISTORIES_FOR_A_FAILURE)))
}

pub(super) fn determinism_replays(setup: &Setup<'_>) -> u32 {
    setup.scaled(48, 20).max(4) as u32
}

/// A model needs few, since confluence sees in its `Debug` text whether reading changes it.
pub(super) fn reading_tests(setup: &Setup<'_>) -> u64 {
    setup.scaled(32, 200)
}

/// `asked` is the number of random histories that the user has set. A live replica that gets fewer than usual is
/// probably slow, so its other budgets are cut in proportion.
fn in_proportion(setup: &Setup<'_>, law: Law, asked: Option<u64>, budget: u64) -> u64 {
    let usual = histories(setup, law);
    budget * asked.filter(|&asked| asked > 0 && !setup.capabilities.copyable).unwrap_or(usual).min(usual) / usual
}

pub(super) fn exhaustive(setup: &Setup<'_>, law: Law, asked: Option<u64>) -> Reach {
    // These laws share a faster search, so it may go on for longer.
    let model = if law.definition().provable.is_some() { 160_000 } else { 60_000 };
    let cut = |budget| in_proportion(setup, law, asked, budget);
    let (plain, with_side_steps) = (setup.scaled(model, 5_000), cut(setup.scaled(100_000, 60_000)));
    let budget = match setup.subject.remote() {
        Some(_) => Budget { plain: cut(plain), with_side_steps: with_side_steps / UNBATCHED_COST },
        None => Budget { plain, with_side_steps },
    };
    Reach { ops: DEEPEST, budget: Some(budget) }
}

/// Once a failure is known, it is worth more to learn whether it is the smallest.
pub(super) fn proof(setup: &Setup<'_>, law: Law, asked: Option<u64>) -> Reach {
    let with_side_steps = in_proportion(setup, law, asked, setup.scaled(2_000_000, 100_000));
    let budget = Budget { plain: setup.scaled(2_000_000, 25_000), with_side_steps };
    Reach { ops: DEEPEST, budget: Some(budget) }
}

/// The laws that share an exhaustive search, and so a budget. Each of the paper's costs far more than a history does,
/// and so goes alone; and those that confluence can prove get further than the rest.
pub(super) fn groups(setup: &Setup<'_>, laws: impl Iterator<Item = Law>) -> Vec<Vec<Law>> {
    let (paper, of_histories): (Vec<Law>, Vec<Law>) = laws.partition(|law| law.is_from_paper());
    let is_provable = |law: &Law| setup.capabilities.copyable && law.definition().provable.is_some();
    let (provable, rest): (Vec<Law>, Vec<Law>) = of_histories.into_iter().partition(is_provable);
    let groups = [provable, rest].into_iter().chain(paper.into_iter().map(|law| vec![law]));
    groups.filter(|group| !group.is_empty()).collect()
}
