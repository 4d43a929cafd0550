//! Plays some histories twice, to see whether the subject answers the same.
//!
//! Only what a user could observe counts. An op may print differently each time and yet be right.

use super::Deadline;
use super::director::{Brief, Scratch};
use crate::history::{Keep, Run};
use crate::laws::{Judge, Setup, Unsteady};
use crate::subject::{Machine, guarded, mix};

type Difference = (&'static str, String, String);

pub(crate) fn steadiness(
    setup: &Setup<'_>,
    seed: u64,
    max_ops: usize,
    most: u32,
    deadline: Deadline,
) -> Option<Unsteady> {
    let (mut judge, mut scratch) = (Judge::new(setup), Scratch::default());
    let keep = Keep::VALUES;
    let brief = Brief { setup, keep, max_ops, is_long: false, deadline: Deadline::NEVER };
    let mut replayed = 0;
    let differences = (0..most).take_while(|_| !deadline.has_passed()).filter_map(|number| {
        replayed += 1;
        judge.direct(|run, machine| brief.direct(mix(!seed) ^ u64::from(number), run, machine, &mut scratch));
        // A panic is for the laws to report.
        judge.panic.is_none().then_some(())?;
        let replay = guarded(|| {
            let mut again = judge.run.another();
            again.play(&mut *judge.machine, &judge.run.history(), keep);
            difference(&judge.run, &again, &*judge.machine)
        });
        replay.unwrap_or_else(|panic| Some(("a history", "no panic".to_owned(), format!("a panic: {}", panic.message))))
    });
    let differences: Vec<Difference> = differences.collect();
    let differed = differences.len() as u32;
    let example = differences.into_iter().min_by_key(|(_, first, second)| first.len() + second.len())?;
    Some(Unsteady { differed, replayed, example })
}

fn difference(first: &Run, again: &Run, machine: &dyn Machine) -> Option<Difference> {
    for (a, b) in first.events.iter().zip(&again.events) {
        if (a.replica, a.outcome, a.made()) != (b.replica, b.outcome, b.made()) || first.about(a) != again.about(b) {
            let other = "another: an op was made or accepted only once";
            return Some(("a step", "one outcome".to_owned(), other.to_owned()));
        }
        if let Some((a, b)) = a.value.zip(b.value).filter(|&(a, b)| !machine.equal_values(a, b)) {
            return Some(("a read", machine.value_text(a), machine.value_text(b)));
        }
    }
    let lengths = (first.events.len(), again.events.len());
    (lengths.0 != lengths.1).then(|| ("a history", format!("{} events", lengths.0), format!("{} events", lengths.1)))
}
