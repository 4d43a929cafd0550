//! Two concurrent ops, in either order.

use super::pool::Reached;
use super::{Anomaly, Checked, Depth, Finding, Trial};
use crate::history::{Fate, Kind};

pub(super) fn commutativity(trial: &mut Trial<'_>) -> Checked {
    if trial.run.live {
        return by_value(trial);
    }
    let (run, states) = (trial.run, trial.reached());
    let most_pairs = if trial.depth == Depth::Sample { 2 } else { usize::MAX };
    trial.cases([states.len()], |trial, [index]| {
        let from = &states[index];
        let is_ready = |&op: &usize| !from.ops.contains(op) && run.first_needed(op, &from.ops).is_none();
        let ready: Vec<usize> = (0..run.ops.len()).filter(is_ready).collect();
        let pairs = ready.iter().enumerate().flat_map(|(place, &b)| ready[..place].iter().map(move |&a| (a, b)));
        pairs
            .filter(|&(a, b)| run.concurrent(a, b))
            .take(most_pairs)
            .try_for_each(|(a, b)| both_orders(trial, from, a, b))
    })
}

fn both_orders(trial: &mut Trial<'_>, from: &Reached, a: usize, b: usize) -> Checked {
    let (a, b) = (trial.run.ops[a].handle, trial.run.ops[b].handle);
    let mut apply = |first, second| {
        let state = trial.machine.step(from.state, first).ok()?;
        trial.machine.apply(state, second).ok().map(|()| state)
    };
    // A refused op waits for the other, which leaves one order only.
    let (Some(ab), Some(ba)) = (apply(a, b), apply(b, a)) else {
        return Ok(());
    };
    if trial.machine.same(ab, ba) {
        trial.tally.cases += 1;
        return Ok(());
    }
    let mut finding = Finding::at(Anomaly::OrderMatters { values_agree: trial.states_read_alike(ab, ba) }, &[]);
    finding.given = vec![trial.given_state("s", from.state, Some(&from.ops))];
    finding.sides =
        vec![trial.state_side("from s, one order", &[a, b], ab), trial.state_side("from s, the other", &[b, a], ba)];
    Err(finding)
}

/// A live replica cannot be copied, so look for two that took the two orders of their own accord.
fn by_value(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    let single_op = |event: usize| match run.events[event].kind {
        Kind::Edit { op, .. } => op,
        Kind::Receive { op, fate: Fate::Applied } | Kind::Retry { op } => Some(op),
        _ => None,
    };
    let last_two = |event: usize| {
        let before = run.event_before(event);
        Some((run.event_before(before), single_op(before)?, single_op(event)?))
    };
    for (index, event) in run.events.iter().enumerate() {
        let Some(met) = event.met else { continue };
        let (Some((from, a, b)), Some((other_from, c, d))) = (last_two(met), last_two(index)) else { continue };
        if (a, b) != (d, c) || !run.concurrent(a, b) || !trial.read_alike(from, other_from) {
            continue;
        }
        if !trial.read_alike(met, index) {
            return Err(Finding::at(Anomaly::OrderMatters { values_agree: false }, &[met, index]));
        }
        trial.tally.cases += 1;
    }
    Ok(())
}
