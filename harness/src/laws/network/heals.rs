//! How far a law can rely on a heal.
//!
//! A heal is *short* if it ended as soon as the peers agreed, although their timers had rounds left. They may then still
//! hold edits for each other whose effects cancel out, or agree by chance.

use crate::history::{Heal, Keep, Run};
use crate::laws::Trial;
use crate::subject::{ValueRef, guarded};

/// How a heal can be judged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Final,
    /// The run gave up before the user's limit, so a failure has to be confirmed.
    Provisional,
    /// The messages never stopped, which is for `quiescence` to report; or more rounds might have mended it.
    NoCase,
}

/// The events in which the peers that have a value were read after a heal.
pub(super) fn readings<'a>(run: &'a Run, heal: &Heal) -> impl Iterator<Item = usize> + use<'a> {
    heal.readings.clone().filter(|&event| run.events[event].value.is_some())
}

/// What the first of those peers read.
pub(super) fn first_value(run: &Run, heal: &Heal) -> Option<ValueRef> {
    run.events[readings(run, heal).next()?].value
}

/// For whether the peers agree.
pub(super) fn standing(trial: &Trial<'_>, run: &Run, heal: &Heal) -> Standing {
    match run.net.flood.filter(|flood| flood.event == heal.event) {
        Some(_) if trial.setup.asks_quiescence => Standing::NoCase,
        Some(flood) if flood.was_limit_reduced => Standing::Provisional,
        None if heal.is_unsettled => Standing::NoCase,
        None if heal.has_given_up_early => Standing::Provisional,
        _ => Standing::Final,
    }
}

/// For what the peers agree on, which more rounds might yet change.
pub(super) fn standing_of_content(trial: &Trial<'_>, run: &Run, heal: &Heal) -> Standing {
    match standing(trial, run, heal) {
        Standing::Final | Standing::Provisional if heal.has_rounds_left && run.has_full_limits => Standing::NoCase,
        Standing::Final if heal.has_rounds_left => Standing::Provisional,
        standing => standing,
    }
}

/// The run's history up to this event once more, with no short heal from number `first` on. `None`: the subject panicked.
pub(super) fn with_full_heals(trial: &mut Trial<'_>, first: usize, last_event: usize) -> Option<Run> {
    let history = trial.run.history_up_to(last_event);
    let mut twin = trial.run.another();
    (twin.has_full_limits, twin.full_heals_from) = (true, Some(first));
    guarded(|| twin.play(trial.machine, &history, Keep::VALUES)).ok()?;
    Some(twin)
}
