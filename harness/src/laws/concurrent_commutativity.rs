//! Two concurrent ops, in either order.

use super::paper::{Notation, Reached};
use super::{Anomaly, Checked, Definition, Depth, Ending, Finding, Provable, StateTrial, Trial};
use crate::history::{Keep, Kind, Outcome};

pub(super) static LAW: Definition = Definition {
    statement: "two concurrent ops leave the same state in either order",
    ending: |capabilities| if capabilities.copyable { Ending::AnySet } else { Ending::TwoReplicas },
    keep: |capabilities| Keep { sets: capabilities.copyable, states: capabilities.copyable, ..Keep::NOTHING },
    provable: Some(Provable::Swaps),
    check: Some(check),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    match trial.on_states() {
        Some(mut trial) => by_state(&mut trial),
        None => by_value(trial),
    }
}

fn by_state(trial: &mut StateTrial<'_>) -> Checked {
    let (run, states) = (trial.run, trial.reached());
    let most_pairs = if trial.depth == Depth::Sample { 2 } else { usize::MAX };
    trial.cases([states.len()], |trial, [index]| {
        let from = &states[index];
        let is_ready = |&op: &usize| !from.ops.contains(op) && run.first_needed(op, &from.ops).is_none();
        let ready: Vec<usize> = (0..run.ops.len()).filter(is_ready).take(64).collect();
        let pairs = ready.iter().enumerate().flat_map(|(place, &b)| ready[..place].iter().map(move |&a| (a, b)));
        let mut pairs = pairs.filter(|&(a, b)| run.concurrent(a, b)).take(most_pairs);
        pairs.try_for_each(|(a, b)| both_orders(trial, from, a, b))
    })
}

fn both_orders(trial: &mut StateTrial<'_>, from: &Reached, a: usize, b: usize) -> Checked {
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
        vec![trial.side("from s, one order", &[a, b], Ok(ab)), trial.side("from s, the other", &[b, a], Ok(ba))];
    Err(finding)
}

/// A live replica cannot be copied, so look for two that took the two orders of their own accord.
fn by_value(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    let single_op = |index: usize| {
        let event = &run.events[index];
        match (event.kind?, event.outcome, run.about(event)) {
            _ if !event.replies().is_empty() => None,
            (Kind::Edit, Outcome::Done, _) => Some(event.made().start),
            (Kind::Receive, Outcome::Done | Outcome::Retried, &[op]) => Some(op),
            _ => None,
        }
    };
    let last_two = |event: usize| {
        let before = run.events[event].previous();
        Some((run.events[before].previous(), single_op(before)?, single_op(event)?))
    };
    for (index, event) in run.events.iter().enumerate() {
        let Some(met) = event.met() else { continue };
        let (Some((from, a, b)), Some((other_from, c, d))) = (last_two(met), last_two(index)) else { continue };
        if (a, b) != (d, c) || !run.concurrent(a, b) || trial.read_alike(from, other_from) != Some(true) {
            continue;
        }
        if trial.read_alike(met, index) == Some(false) {
            return Err(Finding::at(Anomaly::OrderMatters { values_agree: false }, &[met, index]));
        }
        trial.tally.cases += 1;
    }
    Ok(())
}
