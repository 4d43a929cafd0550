//! The paper's laws, as written: no network, and an op may meet itself or one that it depends on.
//! Each fact is checked on its own, not drawn from the axioms.

pub(super) mod always_valid;
pub(super) mod closure;
pub(super) mod commutativity;
pub(super) mod do_twice;
pub(super) mod double_undo;
pub(super) mod inverse;
mod inverses;
pub(super) mod later_now;
pub(super) mod negative_states;
mod notation;
mod observer;
mod states;
pub(super) mod undo_before_do;
pub(super) mod undoability;

pub(crate) use inverses::{SEARCH_REPEATS, SEARCH_STATES};
pub(super) use notation::{Notation, Reached};
pub(crate) use observer::CONTINUATION;
use observer::Observer;

use super::{Checked, Definition, Depth, Ending, StateTrial, Trial, Unfit};
use crate::history::{Keep, Kind};

/// What the paper's laws share.
const PAPER: Definition = Definition {
    consequence: Some(
        "A right CRDT may fail this law. The paper derives it from its two axioms, so either this CRDT \
         is no tuple of counters, or its `undo` is not an exact inverse.",
    ),
    lacks: |capabilities| (!capabilities.copyable && !capabilities.observed).then_some(Unfit::NeedsModel),
    ending: |_| Ending::None,
    keep: |capabilities| Keep {
        sets: capabilities.copyable,
        states: capabilities.copyable,
        befores: true,
        ..Keep::NOTHING
    },
    compares_values: false,
    ..Definition::PLAIN
};

/// Checks a law on states where they can be compared, and else by observation. The paper's states are
/// those that ops reach, so a history with side steps has no case.
fn either(
    trial: &mut Trial<'_>,
    on_states: fn(&mut StateTrial<'_>) -> Checked,
    observed: fn(&mut Observer<'_, '_>) -> Checked,
) -> Checked {
    let has_side_steps = Kind::OF_REPLICAS.into_iter().any(|kind| kind.is_side_step() && trial.run.has(kind));
    // A long history has too many cases for a sample of them to be worth its cost.
    let is_too_long = trial.depth == Depth::Sample && trial.run.ops.len() > 100;
    if has_side_steps || is_too_long {
        return Ok(());
    }
    if let Some(mut trial) = trial.on_states() {
        return on_states(&mut trial);
    }
    Observer::new(trial).map_or(Ok(()), |mut observer| observed(&mut observer))
}
