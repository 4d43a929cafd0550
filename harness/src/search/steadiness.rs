//! Plays some histories twice, to see whether the subject answers the same.

use super::director::{Brief, Scratch};
use crate::history::{Family, Keep, Run, same_text};
use crate::laws::{Judge, Setup, Unsteady};
use crate::subject::{Machine, guarded, mix};

type Difference = (&'static str, String, String);

pub(crate) fn steadiness(setup: &Setup<'_>, seed: u64, max_ops: usize, replayed: u32) -> Option<Unsteady> {
    let (mut judge, mut scratch) = (Judge::new(setup), Scratch::default());
    let keep = Keep { values: true, ..Keep::default() };
    let brief = Brief { setup, family: Family::Ordinary, keep, max_ops };
    let differences = (0..replayed).filter_map(|number| {
        judge.direct(|run, machine| brief.direct(mix(!seed) ^ u64::from(number), run, machine, &mut scratch));
        // A panic is for the laws to report.
        judge.panic.is_none().then_some(())?;
        let replay = guarded(|| {
            let mut again = Run::new(setup.subject, setup.delivery);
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
        let (ops_a, ops_b) = (first.applied_by(a), again.applied_by(b));
        if a.replica != b.replica || ops_a != ops_b {
            return Some((
                "a step",
                "one outcome".to_owned(),
                "another: an op was made or accepted only once".to_owned(),
            ));
        }
        for op in ops_a.into_iter().filter(|&op| first.ops[op].id.replica == a.replica) {
            let (text_a, text_b) = (machine.op_text(first.ops[op].handle), machine.op_text(again.ops[op].handle));
            if !same_text(&text_a, &text_b) {
                return Some(("an edit", text_a, text_b));
            }
        }
        if let Some((a, b)) = a.value.zip(b.value).filter(|&(a, b)| !machine.equal_values(a, b)) {
            return Some(("a read", machine.value_text(a), machine.value_text(b)));
        }
    }
    let lengths = (first.events.len(), again.events.len());
    (lengths.0 != lengths.1).then(|| ("a history", format!("{} events", lengths.0), format!("{} events", lengths.1)))
}
