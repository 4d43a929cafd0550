//! The laws as they apply to a network, where nobody knows which peer has which edit.

pub(super) mod convergence;
mod ledger;
pub(super) mod no_duplicate;
pub(super) mod no_lost_edit;
pub(super) mod quiescence;

use super::Trial;
use crate::history::Heal;

/// How a heal can be judged.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Final,
    /// The run gave up before the user's limit, so a failure has to be confirmed.
    Provisional,
    /// The messages never stopped, which is for `quiescence` to report.
    NoCase,
}

fn standing(trial: &Trial<'_>, heal: &Heal) -> Standing {
    match trial.run.net.flood.filter(|flood| flood.event == heal.event) {
        Some(_) if trial.setup.asks_quiescence => Standing::NoCase,
        Some(flood) if flood.was_limit_reduced => Standing::Provisional,
        _ => Standing::Final,
    }
}
