//! A replica brings back the edit that it undid last, having made no edit since.

use super::{Form, Role, Rules};
use crate::history::{Kind, Run, Step};
use crate::subject::{Answer, Call, Machine, Method, ReplicaId};

pub(super) static RULES: Rules = Rules {
    key: "redo",
    format: 2,
    form: Form::MadeOps,
    role: Role::MakesOps,
    chances: &[30, 60],
    is_offered: |capabilities| capabilities.has(Method::Undo) && capabilities.has(Method::Redo),
    options,
    play,
    tell: |story, row| super::undo::tell(story, row, "redo"),
    ..Rules::PLAIN
};

fn options(run: &Run, replica: ReplicaId, steps: &mut Vec<Step>) {
    if !run.lane(replica).redoable.is_empty() {
        steps.push(Step::new(replica, Kind::Redo));
    }
}

fn play(run: &mut Run, machine: &mut dyn Machine, step: &Step) {
    let replica = step.replica;
    let Some(&edit) = run.lane(replica).redoable.last().filter(|_| run.capabilities.has(Method::Redo)) else { return };
    run.open(replica, Kind::Redo, &[edit], None);
    let made = machine.call(run.lane(replica).state, Call::Redo(run.reversal(replica, edit)), None);
    let is_own = run.ops[edit].id.replica == replica;
    let lane = run.lane_mut(replica);
    lane.redoable.pop();
    match &made {
        Answer::Ops(ops) if !ops.is_empty() => lane.undoable.extend(is_own.then_some(edit)),
        // Else undo and redo could take turns for ever without an op.
        Answer::Ops(_) => lane.undoable.clear(),
        _ => lane.redoable.clear(),
    }
    run.close_with(machine, replica, made);
}
