//! What a removal would have done, had its author seen more. A witness gets other ops, and makes the same edit.
//!
//! The same draws need not be the same edit: where there is more to pick from, a number may pick another item. So an
//! edit is known by the tokens that it removes, and no conclusion is drawn where those fit two edits.

use super::Trial;
use super::counter::lowered;
use super::ledger::{Change, Ledger};
use super::witness::witness;
use crate::history::{OpSet, same_text};
use crate::subject::{Answer, Call, Choices, Draw, Method, OpId, OpRef, Tokens, ValueRef, guarded};

/// How many other draws are tried for the edit, where its own have picked something else.
const MOST_RETRIES: usize = 4;
/// A number of alternatives that changes by more than this is not the length of a list.
const FARTHEST_SHIFT: usize = 64;

/// An edit at a witness.
struct Rehearsal {
    draws: Vec<Draw>,
    lowered: Vec<usize>,
    value: ValueRef,
    op: Option<OpRef>,
}

/// How often a witness with `ops` shows each token after the same edit, if that removes exactly the same tokens there.
pub(super) fn tokens_spared(trial: &mut Trial<'_>, ledger: &Ledger, removal: &Change, ops: &OpSet) -> Option<Vec<u16>> {
    let (run, edit) = (trial.run, removal.ops.start);
    let draws = run.draws(&run.events[removal.event]);
    let first = rehearse(trial, ledger, edit, ops, &values(draws))?;
    let nearby = nearby_scripts(draws, &first.draws);
    let has_the_target = |tried: &Rehearsal| removal.lowered.iter().all(|token| tried.lowered.contains(token));
    let retries = nearby.iter().take(MOST_RETRIES).filter_map(|script| rehearse(trial, ledger, edit, ops, script));
    let same =
        std::iter::once(first).chain(retries).find(has_the_target).filter(|same| same.lowered == removal.lowered)?;

    let at_author = |trial: &mut Trial<'_>, script: &[usize]| rehearse(trial, ledger, edit, &run.ops[edit].saw, script);
    let is_ambiguous = nearby.iter().any(|script| {
        let rival = at_author(trial, script).filter(|other| other.lowered == removal.lowered);
        rival.is_some_and(|rival| at_author(trial, &values(draws)).is_none_or(|own| are_two_edits(trial, &own, &rival)))
    });
    (!is_ambiguous).then(|| ledger.counter.counts(trial.machine, same.value))
}

/// Two edits may leave equal values, as when each deletes one of two folders that look alike.
fn are_two_edits(trial: &Trial<'_>, a: &Rehearsal, b: &Rehearsal) -> bool {
    let are_one = || {
        let [a_text, b_text] = [a, b].map(|edit| edit.op.map(|op| trial.machine.op_text(op)).unwrap_or_default());
        trial.machine.equal_values(a.value, b.value) && same_text(&a_text, &b_text)
    };
    !guarded(are_one).unwrap_or(false)
}

fn values(draws: &[Draw]) -> Vec<usize> {
    draws.iter().map(|draw| draw.value).collect()
}

/// The edit's draws with one changed, by no more than its number of alternatives has changed at the witness.
fn nearby_scripts(own: &[Draw], at_witness: &[Draw]) -> Vec<Vec<usize>> {
    let mut scripts = Vec::new();
    for (position, (draw, other)) in own.iter().zip(at_witness).enumerate() {
        let distances = 1..=draw.bound.abs_diff(other.bound).min(FARTHEST_SHIFT);
        let shifted = distances.flat_map(|by| [draw.value.checked_add(by), draw.value.checked_sub(by)]).flatten();
        for value in shifted.filter(|&value| value < draw.bound.max(other.bound)) {
            let mut script = values(own);
            script[position] = value;
            scripts.push(script);
        }
    }
    scripts
}

/// `None`: the witness refused an op or panicked. An edit that makes no op removes nothing.
fn rehearse(trial: &mut Trial<'_>, ledger: &Ledger, edit: usize, ops: &OpSet, script: &[usize]) -> Option<Rehearsal> {
    let (run, capabilities) = (trial.run, trial.setup.capabilities);
    let (state, replica) = witness(trial, run, ops, false)?;
    let mut choices = Choices::default();
    choices.follow(script.iter().copied());
    // A model's state has no id, so there the witness can stand in for the author.
    let (id, tokens) = if capabilities.copyable {
        (run.ops[edit].id, Tokens::after(run.ops[edit].id.replica, run.ops[edit].tokens.first))
    } else {
        (OpId { replica, seq: 1 }, Tokens::after(replica, 0))
    };
    choices.tokens = tokens;
    let machine = &mut *trial.machine;
    let rehearsal = guarded(|| {
        let before = machine.read(state);
        let made = machine.edit(state, id, &mut choices);
        let op = if let Answer::Op(op) = made { Some(op) } else { None };
        if op.is_some() && capabilities.has(Method::Replies) {
            machine.call(state, Call::Replies, None);
        }
        let value = machine.read(state);
        let [before, after] = [before, value].map(|value| ledger.counter.counts(machine, value));
        Rehearsal { draws: choices.current().to_vec(), lowered: lowered(&before, &after).collect(), value, op }
    });
    rehearsal.ok()
}
