//! Looks for a failure near the saved history of a network, which no longer fails.
//!
//! Such a history names messages and disk calls by their places, so one harmless message more makes it miss its race.

use super::mutate::mutated;
use super::strategy::strategy;
use super::{Deadline, Effort, Replayer, shrink_faithfully};
use crate::history::{History, Kind, Step};
use crate::laws::{Depth, Executor, Found, Law, Setup};
use crate::subject::{Decisions, Rng};

/// The most histories that are tried for one file.
const MOST_TRIES: usize = 150;
/// How many more messages or disk calls a step may have come to stand behind.
const MOST_EXTRA: usize = 3;
/// How many other seeds are tried, since code that draws one more random number gets other ids.
const OTHER_SEEDS: u32 = 6;

/// `tries` counts the histories that have been played.
pub(crate) fn failure_near(
    setup: &Setup<'_>,
    law: Law,
    history: &History,
    by: Deadline,
    tries: &mut u64,
) -> Option<History> {
    let (mut executor, mut rng) = (Executor::new(setup), Rng::new(0));
    let random = std::iter::repeat_with(|| {
        let once = mutated(strategy(setup), history, history.replicas, &mut rng);
        if rng.percent(50) { mutated(strategy(setup), &once, history.replicas, &mut rng) } else { once }
    });
    let mut variants = shifted(history).chain(random).take(MOST_TRIES).take_while(|_| !by.has_passed());
    let found = variants.find_map(|variant| {
        *tries += 1;
        let finding = executor.retry(law, &setup.world().settled(&variant), Depth::Thorough)?;
        Some(Found { history: executor.run.history(), finding, is_enumerated: false })
    })?;
    let effort = Effort::new(setup, &found.history, 0, by);
    Some(shrink_faithfully(&mut Replayer::new(setup, law, &found), &found.history, effort).history)
}

fn is_by_place(step: &Step) -> bool {
    matches!(step.kind, Kind::Deliver | Kind::Send | Kind::Lose | Kind::Repeat | Kind::Disk | Kind::FailDisk)
}

/// The step that gets one more message or disk call out of the way of `step`.
fn making_way(step: &Step) -> Step {
    let kind = match step.kind {
        Kind::Lose | Kind::Repeat => Kind::Deliver,
        Kind::FailDisk => Kind::Disk,
        kind => kind,
    };
    Step { peer: step.peer, ..Step::new(step.replica, kind) }
}

/// The history as it would be with more messages or disk calls before one of its steps or all, with fewer, or with other ids.
fn shifted(history: &History) -> impl Iterator<Item = History> + '_ {
    let places = || (0..history.steps.len()).filter(|&place| is_by_place(&history.steps[place]));
    let padded = move |extra: usize, only: Option<usize>| {
        let steps = history.steps.iter().enumerate().flat_map(|(place, step)| {
            let is_padded = is_by_place(step) && only.is_none_or(|only| only == place);
            std::iter::repeat_n(making_way(step), if is_padded { extra } else { 0 }).chain([step.clone()])
        });
        History { steps: steps.collect(), ..*history }
    };
    let with_more =
        (1..=MOST_EXTRA).flat_map(move |extra| places().map(Some).chain([None]).map(move |only| padded(extra, only)));
    let with_fewer = places().map(|place| history.without(&[place]));
    let reseeded =
        (1..=OTHER_SEEDS).map(|offset| history.changed(|history| history.seed = history.seed.wrapping_add(offset)));
    with_more.chain(with_fewer).chain(reseeded)
}
