//! Axiom 2, and the two proofs against it.

use super::inverses::{Effort, SEARCH_REPEATS, Search};
use super::notation::Reached;
use super::{Notation, Observer, PAPER, either};
use crate::history::{Kind, Outcome};
use crate::laws::{Anomaly, Checked, Definition, Finding, StateTrial};
use crate::subject::{OpRef, StateRef};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "after any op, some sequence of ops leads back to the state before it (Axiom 2)",
    consequence: Some(
        "A right CRDT may fail this law: only counters pass it. An undo can bring back what users read, \
         but never the state, so concurrent edits can tell that something was undone.",
    ),
    check: Some(|trial| either(trial, check, observed)),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    let pool = trial.pool();
    trial.cases([pool.states.len(), pool.ops.len()], |trial, [s, number]| {
        let (s, op, a) = (&pool.states[s], pool.ops[number], ("a", pool.op(number)));
        let Some(after) = trial.after(s, &[a])? else { return Ok(()) };
        if let Some(undo) = trial.own_undo(number, after)
            && trial.equivalent(s, &[a, ("a⁻¹", &undo)], &[])?
        {
            return trial.count_case();
        }
        let mut proof = None;
        let search = trial.escalate(|trial, effort| {
            let search = if proof.is_some() { Search::Open } else { trial.way_back(s.state, op, after, effort) };
            if !matches!(search, Search::Found(_)) && proof.is_none() && trial.setup.axiom_one {
                proof = forgetting(trial, &pool.states, s, op, effort);
            }
            search
        });
        match (search, proof) {
            (Search::Found(_), _) => trial.tally.cases += 1,
            (_, Some(proof)) => return Err(proof),
            (Search::Closed(states), _) => {
                let mut finding = trial.finding(Anomaly::Unreachable { states }, s, &[&[a]]);
                finding.sides = vec![trial.side("s", &[], Ok(s.state)), trial.side("s·a", &[op], Ok(after))];
                return Err(finding);
            }
            (Search::Open, _) => trial.leave_open(s, a.1),
        }
        Ok(())
    })
}

/// Looks for two states that read differently and that `op` takes to one. Were both axioms true, the
/// ops would form a group, and in a group every op can be cancelled.
fn forgetting(
    trial: &mut StateTrial<'_>,
    all: &[Reached],
    s: &Reached,
    op: OpRef,
    effort: Effort,
) -> Option<Box<Finding>> {
    let merges = |trial: &mut StateTrial<'_>, s: StateRef, t: StateRef| {
        let (sp, tp) = (trial.machine.step(s, op).ok()?, trial.machine.step(t, op).ok()?);
        let are_one = trial.machine.identical(sp, tp) && trial.states_read_alike(sp, tp);
        (are_one && !trial.states_read_alike(s, t)).then_some((s, t, sp))
    };
    // The usual case is an op that changes nothing the next time, at once or when a limit is reached.
    let mut state = Some(s.state);
    let mut found = (0..if let Effort::Full = effort { SEARCH_REPEATS } else { 1 }).find_map(|_| {
        let from = state?;
        state = trial.machine.step(from, op).ok();
        merges(trial, from, state?)
    });
    found = found.or_else(|| all.iter().take(32).find_map(|t| merges(trial, s.state, t.state)));
    let (first, second, merged) = found?;
    let mut finding = Finding::at(Anomaly::Forgets, &[]);
    finding.given = vec![
        trial.given_state("s", first, (first == s.state).then_some(&s.ops)),
        trial.given_state("t", second, None),
        trial.given_action("a", &[op]),
    ];
    finding.sides = vec![trial.side("s·a", &[op], Ok(merged)), trial.side("t·a", &[op], Ok(merged))];
    Some(finding)
}

fn observed(observer: &mut Observer<'_, '_>) -> Checked {
    let run = observer.trial.run;
    if let Some(undo) = run.events.iter().find(|event| event.is(Kind::Undo) && event.outcome == Outcome::Declined) {
        observer.leave_open(&observer.handles(run.about(undo)))?;
    }
    observer.each_undone_edit(|observer, s, a, undo| observer.settle_or_leave_open(s, &[a, undo], a.1))
}
