//! A redo brings back the value from before its undo.

use super::undo_restores::{is_forgotten, judge_return};
use super::{Anomaly, Checked, Definition, Ending, Trial, Unfit};
use crate::history::{Event, Kind, Outcome};
use crate::subject::Method;

pub(super) static LAW: Definition = Definition {
    statement: "undos and then as many redos, while nothing arrives, bring back the value from before the undos",
    lacks: |capabilities| Unfit::unless(capabilities, Method::Undo).or(Unfit::unless(capabilities, Method::Redo)),
    about: Some(Kind::Redo),
    ending: |_| Ending::None,
    check: Some(check),
    ..Definition::PLAIN
};

fn check(trial: &mut Trial<'_>) -> Checked {
    let run = trial.run;
    for (index, redo) in run.events.iter().enumerate().filter(|(_, event)| event.is(Kind::Redo)) {
        let is_its_undo = |event: &Event| {
            event.replica == redo.replica
                && event.is(Kind::Undo)
                && event.outcome == Outcome::Done
                && run.about(event) == run.about(redo)
        };
        let Some(undo) = run.events[..index].iter().rposition(is_its_undo) else { continue };
        let edit = run.ops[run.about(redo)[0]].event;
        if run.events[undo].interruptions == redo.interruptions && !is_forgotten(run, edit, index) {
            judge_return(trial, undo, index, Anomaly::RedoMisses)?;
        }
    }
    Ok(())
}
