//! Whether a replica's value is what its ops alone make it.
//!
//! Two replicas that have different ops may rightly read differently. A *witness* tells whether they do so for that
//! reason: it is a new replica that gets one replica's ops and takes no other step.

use super::Trial;
use crate::history::{Kind, OpSet, Run};
use crate::subject::{Answer, Call, Method, ReplicaId, StateRef, ValueRef, guarded};

/// A replica at one moment of a run.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub run: &'a Run,
    pub ops: &'a OpSet,
    pub value: Option<ValueRef>,
}

impl<'a> Moment<'a> {
    /// The run must keep its sets.
    pub fn after(run: &'a Run, event: usize) -> Self {
        Self { run, ops: &run.sets[event], value: run.events[event].value }
    }
}

/// Whether `suspect` reads what its ops do not account for. A witness is believed only if it agrees with `control`.
pub(super) fn is_unexplained(trial: &mut Trial<'_>, suspect: Moment<'_>, control: Moment<'_>) -> bool {
    witness_agrees(trial, suspect) == Some(false) && witness_agrees(trial, control) == Some(true)
}

/// `None`: it refused an op, panicked, or made ops that no control has had.
fn witness_agrees(trial: &mut Trial<'_>, Moment { run, ops, value }: Moment<'_>) -> Option<bool> {
    let read = witness_reads(trial, run, ops, trial.setup.capabilities.has(Method::Replies))?;
    guarded(|| Some(trial.machine.equal_values(read, value?))).ok()?
}

/// What a witness reads that has got `ops`. With `replies` it is asked for its replies after each.
pub(super) fn witness_reads(trial: &mut Trial<'_>, run: &Run, ops: &OpSet, replies: bool) -> Option<ValueRef> {
    let (state, _) = witness(trial, run, ops, replies)?;
    guarded(|| trial.machine.read(state)).ok()
}

/// A witness that has got `ops`, and its id.
pub(super) fn witness(trial: &mut Trial<'_>, run: &Run, ops: &OpSet, replies: bool) -> Option<(StateRef, ReplicaId)> {
    // A replica is never sent its own ops.
    let id = (0..=trial.setup.replicas).find(|&id| ops.iter().all(|op| run.ops[op].id.replica != id))?;
    let machine = &mut *trial.machine;
    let made = guarded(|| {
        let witness = machine.spawn(id);
        for op in ops.iter() {
            machine.apply(witness, run.ops[op].handle).ok()?;
            let has_replied =
                replies && matches!(machine.call(witness, Call::Replies, None), Answer::Ops(made) if !made.is_empty());
            if has_replied && run.cause(op) == Kind::Reply {
                return None;
            }
        }
        Some((witness, id))
    });
    made.ok()?
}
