//! Random changes that leave a history about as large, by which the shrinker gets out of dead ends.

use crate::history::{History, Kind, Step};
use crate::subject::{Decisions, ReplicaId, Rng};

pub(super) fn mutated(history: &History, replicas: u32, rng: &mut Rng) -> History {
    let (makers, draws, length) = (history.makers(), history.draws(), history.steps.len());
    if makers.is_empty() {
        return history.clone();
    }
    let (maker, anyone) = (rng.pick(&makers), rng.below(replicas as usize) as ReplicaId);
    match rng.below(10) {
        0..=2 if !draws.is_empty() => {
            let (step, position, draw) = rng.pick(&draws);
            let value = if rng.percent(70) { rng.below(draw.bound) } else { rng.pick(&draws).2.value };
            history.changed(|history| history.set_draw(step, position, value))
        }
        3 => {
            let like = history.steps[rng.pick(&makers)].draws.clone();
            history.changed(|history| {
                if history.steps[maker].kind == Kind::Edit {
                    history.steps[maker].draws = like;
                }
            })
        }
        4 | 5 => history.moved(maker, anyone, rng.percent(50)),
        6 => history.changed(|history| {
            let step = history.steps.remove(rng.below(length));
            history.steps.insert(rng.below(length), step);
        }),
        7 => history.changed(|history| {
            let at = rng.below(length + 1);
            let replica = history.steps.get(at).map_or(anyone.min(history.replicas - 1), |step| step.replica);
            history.steps.insert(at, Step::receive(replica, rng.below(history.op_count())));
        }),
        8 => history.swapped(history.steps[maker].replica, anyone).fitted(),
        _ => history.without(&[rng.below(length)]),
    }
}
