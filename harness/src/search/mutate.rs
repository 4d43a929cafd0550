//! Random changes that leave a history about as large, by which the shrinker gets out of dead ends.

use super::strategy::Strategy;
use crate::history::{History, Kind};
use crate::subject::{Decisions, ReplicaId, Rng};

pub(super) fn mutated(strategy: &dyn Strategy, history: &History, replicas: u32, rng: &mut Rng) -> History {
    let (makers, draws, length) = (history.makers(), history.draws(), history.steps.len());
    if length < 2 {
        return history.clone();
    }
    let maker = if makers.is_empty() { rng.below(length) } else { rng.pick(&makers) };
    let anyone = rng.below(replicas as usize) as ReplicaId;
    match rng.below(10) {
        0..=2 if !draws.is_empty() => {
            let (step, position, draw) = rng.pick(&draws);
            let value = if rng.percent(70) { rng.below(draw.bound) } else { rng.pick(&draws).2.value };
            history.changed(|history| history.set_draw(step, position, value))
        }
        3 if history.steps[maker].kind == Kind::Edit => {
            let like = history.steps[rng.pick(&makers)].draws.clone();
            history.changed(|history| history.steps[maker].draws = like)
        }
        4 => history.changed(|history| {
            let step = history.steps.remove(rng.below(length));
            history.steps.insert(rng.below(length), step);
        }),
        5..=8 => strategy.mutated(history, maker, anyone, rng),
        _ => history.without(&[rng.below(length)]),
    }
}
