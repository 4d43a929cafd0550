//! Without edits, faults or ticks, the messages stop.

use crate::history::{Endless, Incident, Keep};
use crate::laws::{Anomaly, Checked, Definition, Finding, OnNetworks, Trial};

/// A repeating exchange is looked for among the last so many messages, and has at most so many.
const TAIL: usize = 48;
const LONGEST_CYCLE: usize = 12;

const STATEMENT: &str = "without edits, faults or ticks, the messages stop";

pub(in crate::laws) static LAW: Definition = Definition {
    statement: STATEMENT,
    keep: |_| Keep::NOTHING,
    compares_values: false,
    on_networks: Some(OnNetworks { statement: STATEMENT, check }),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    let Some(flood) = trial.run.net.flood else {
        trial.tally.cases += trial.run.net.rests;
        return Ok(());
    };
    let (cycle, is_exact) = if flood.endless == Endless::Exchange { cycle(trial) } else { (Vec::new(), true) };
    let anomaly = Anomaly::NeverRests { endless: flood.endless, limit: flood.limit, cycle, is_exact };
    Err(Finding::at(anomaly, &[flood.event]).provisional_if(flood.was_limit_reduced))
}

/// The exchange that repeats, and whether its messages print alike each time. Else only their ways repeat.
fn cycle(trial: &Trial<'_>) -> (Vec<String>, bool) {
    let net = &trial.run.net;
    let arrived = net.incidents.iter().rev().filter_map(|(_, incident)| match incident {
        Incident::Got(message) => Some(&net.messages[*message]),
        _ => None,
    });
    let mut tail: Vec<_> =
        arrived.take(TAIL).map(|got| ((got.from, got.to), trial.machine.op_text(got.handle))).collect();
    tail.reverse();
    let ways: Vec<_> = tail.iter().map(|(way, _)| *way).collect();
    let exact = period(&tail);
    let length = exact.or_else(|| period(&ways)).unwrap_or(LONGEST_CYCLE.min(tail.len()));
    let mut cycle = tail.split_off(tail.len() - length);
    // So that it reads the same wherever the run gave up.
    let first = (0..length).min_by_key(|&place| &cycle[place]).filter(|_| exact.is_some());
    cycle.rotate_left(first.unwrap_or(0));
    (cycle.iter().map(|((from, to), text)| format!("r{from} to r{to}: {text}")).collect(), exact.is_some())
}

fn period<T: PartialEq>(items: &[T]) -> Option<usize> {
    (1..=LONGEST_CYCLE.min(items.len() / 2)).find(|&period| items[period..] == items[..items.len() - period])
}
