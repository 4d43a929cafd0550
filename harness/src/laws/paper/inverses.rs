//! Looks for a⁻¹: in the model's `undo`, then among the ops that `prepare` and `undo` can make.

use super::notation::{InverseCheck, Notation, Reached};
use crate::laws::{Checked, StateTrial};
use crate::subject::{Choices, Copyable, Method, OpId, OpRef, Reversal, StateRef, Tokens, Walk, guarded};

/// The most states that one search visits.
pub(crate) const SEARCH_STATES: usize = 512;
/// The most times that an op is repeated in the hope that it comes round.
pub(crate) const SEARCH_REPEATS: usize = 1024;

/// The most states of a history whose edits a search offers to `undo`.
const UNDONE_STATES: usize = 32;
/// The edits on one path begin this many tokens apart, so that none repeats another's.
const TOKENS_APART: u32 = 16;

/// Calls of the subject that a search may spend.
#[derive(Clone, Copy)]
pub(super) enum Effort {
    Quick = 600,
    Full = 150_000,
}

pub(super) enum Search {
    Found(Vec<OpRef>),
    /// Every reachable state was visited: this many.
    Closed(usize),
    Open,
}

pub(super) type Goal<'a> = &'a dyn Fn(&mut dyn Copyable, StateRef) -> bool;

impl StateTrial<'_> {
    /// The numbers of the ops that edits made. Only they have an undo to ask for.
    pub(super) fn edits(&self) -> Vec<usize> {
        (0..self.run.ops.len()).filter(|&op| self.run.ops[op].before.is_some()).collect()
    }

    /// What the model's `undo` says of `edit`, which led to `after`.
    pub(super) fn own_undo(&mut self, edit: usize, after: StateRef) -> Option<Vec<OpRef>> {
        self.machine.prepare_undo(after, self.run.reversal(self.run.ops[edit].id.replica, edit))
    }

    /// The way back from `after`, which is s·op, to `s`.
    pub(super) fn way_back(&mut self, s: StateRef, op: OpRef, after: StateRef, effort: Effort) -> Search {
        if let Effort::Full = effort {
            let state = self.machine.copy(after);
            for repeats in 1..=SEARCH_REPEATS {
                if self.machine.apply(state, op).is_err() {
                    break;
                } else if self.machine.same(state, s) {
                    return Search::Found(vec![op; repeats]);
                }
            }
        }
        self.search(after, &|machine, state| machine.same(state, s), effort)
    }

    pub(super) fn leave_open(&mut self, s: &Reached, a: &[OpRef]) {
        if self.tally.open.is_none() {
            self.tally.open = Some(vec![self.given_state("s", s.state, None), self.given_action("a", a)]);
        }
    }

    /// One open case makes the verdict, so after it a full search would only cost time.
    pub(super) fn escalate(&mut self, mut search: impl FnMut(&mut Self, Effort) -> Search) -> Search {
        match search(self, Effort::Quick) {
            Search::Open if self.tally.open.is_none() => search(self, Effort::Full),
            settled => settled,
        }
    }

    pub(super) fn search(&mut self, from: StateRef, goal: Goal<'_>, effort: Effort) -> Search {
        // `prepare` made the history's own ops too, though it may not make them in these states.
        let known: Vec<OpRef> = self.run.ops.iter().map(|op| op.handle).collect();
        match self.breadth_first(from, goal, effort as u64, &known, &[0]) {
            // Before it counts as a proof, try ids further on.
            Search::Closed(_) => self.breadth_first(from, goal, 8 * effort as u64, &known, &[0, 1, 1000]),
            other => other,
        }
    }

    /// Each edit of the history, and each that `prepare` makes where the history's replicas have been,
    /// beside the state in which it is made. `undo` may be asked about any of them.
    fn undoable_edits(&mut self, walk: &mut Walk) -> Vec<(OpRef, StateRef)> {
        let mut edits: Vec<(OpRef, StateRef)> =
            self.run.ops.iter().filter_map(|op| Some((op.handle, op.before?))).collect();
        let mut choices = Choices::default();
        for before in self.reached().into_iter().map(|reached| reached.state).take(UNDONE_STATES) {
            walk.restart();
            loop {
                walk.load(&mut choices);
                choices.tokens = Tokens::after(0, self.run.lane(0).tokens);
                edits.extend(self.machine.prepare(before, self.run.next_id(0), &mut choices).map(|op| (op, before)));
                if !walk.advance(&choices) {
                    break;
                }
            }
        }
        edits
    }

    fn breadth_first(&mut self, from: StateRef, goal: Goal<'_>, budget: u64, known: &[OpRef], skips: &[u32]) -> Search {
        if goal(self.machine, from) {
            return Search::Found(Vec::new());
        }
        let mut frontier = Frontier { visited: vec![(from, Vec::new())], goal };
        let (mut walk, mut choices, limit) = (Walk::default(), Choices::default(), self.machine.work() + budget);
        let is_for_proof = skips.len() > 1 && self.setup.capabilities.has(Method::Undo);
        let mut edits = if is_for_proof { self.undoable_edits(&mut walk) } else { Vec::new() };
        let mut next = 0;
        while let Some((state, depth)) = frontier.visited.get(next).map(|(state, path)| (*state, path.len() as u32)) {
            if let Some(path) = known.iter().find_map(|&op| frontier.visit(self.machine, next, op)) {
                return Search::Found(path);
            }
            for (replica, skip) in
                (0..self.setup.replicas).flat_map(|replica| skips.iter().map(move |skip| (replica, skip)))
            {
                let taken = self.run.lanes.get(replica as usize).map_or(0, |lane| lane.tokens);
                let made = self.run.lanes.get(replica as usize).map_or(1, |_| self.run.next_id(replica).seq);
                walk.restart();
                loop {
                    walk.load(&mut choices);
                    choices.tokens = Tokens::after(replica, taken + (depth + skip) * TOKENS_APART);
                    let op = self.machine.prepare(state, OpId { replica, seq: made + depth + skip }, &mut choices);
                    edits.extend(op.filter(|_| is_for_proof).map(|op| (op, state)));
                    if let Some(path) = op.and_then(|op| frontier.visit(self.machine, next, op)) {
                        return Search::Found(path);
                    } else if self.machine.work() > limit || frontier.visited.len() > SEARCH_STATES {
                        return Search::Open;
                    } else if !walk.advance(&choices) {
                        break;
                    }
                }
            }
            next += 1;
            if next == frontier.visited.len()
                && let Some(path) = frontier.visit_undos(self.machine, &edits, self.run.next_id(0), limit)
            {
                return Search::Found(path);
            }
            if self.machine.work() > limit {
                return Search::Open;
            }
        }
        if walk.sampled { Search::Open } else { Search::Closed(frontier.visited.len()) }
    }
}

struct Frontier<'a> {
    visited: Vec<(StateRef, Vec<OpRef>)>,
    goal: Goal<'a>,
}

impl Frontier<'_> {
    /// Applies what `undo` and `redo` make of each edit to each visited state.
    fn visit_undos(
        &mut self,
        machine: &mut dyn Copyable,
        edits: &[(OpRef, StateRef)],
        id: OpId,
        limit: u64,
    ) -> Option<Vec<OpRef>> {
        for from in 0..self.visited.len() {
            for &(edit, before) in edits {
                let (state, reversal) = (self.visited[from].0, Reversal { edit, before: Some(before), id });
                // A search may ask what no history would, so a panic is only an undo that is not there.
                let undo = guarded(|| machine.prepare_undo(state, reversal));
                let redo = guarded(|| machine.prepare_redo(state, reversal));
                let [undo, redo] = [undo, redo].map(|made| made.ok().flatten().unwrap_or_default());
                let path = undo.into_iter().chain(redo).find_map(|op| self.visit(machine, from, op));
                if path.is_some() || machine.work() > limit {
                    return path;
                }
            }
        }
        None
    }

    /// Applies `op` to a visited state, and returns the path if that reaches the goal.
    fn visit(&mut self, machine: &mut dyn Copyable, from: usize, op: OpRef) -> Option<Vec<OpRef>> {
        let mark = machine.mark();
        if let Ok(state) = machine.step(self.visited[from].0, op) {
            let path = || [&self.visited[from].1[..], &[op]].concat();
            if (self.goal)(machine, state) {
                return Some(path());
            } else if !self.visited.iter().rev().any(|(known, _)| machine.same(*known, state)) {
                self.visited.push((state, path()));
                return None;
            }
        }
        machine.release(mark);
        None
    }
}

/// Calls `check` with s, a and a⁻¹, which is the model's `undo`, or else what search finds.
pub(super) fn with_inverses<'a>(trial: &mut StateTrial<'a>, check: InverseCheck<StateTrial<'a>>) -> Checked {
    let (pool, edits) = (trial.pool(), trial.edits());
    trial.cases([pool.states.len(), edits.len()], |trial, [s, edit]| {
        let (s, edit) = (&pool.states[s], edits[edit]);
        let (op, a) = (pool.ops[edit], ("a", pool.op(edit)));
        let Some(after) = trial.after(s, &[a])? else { return Ok(()) };
        let undo = match trial.own_undo(edit, after) {
            Some(undo) => Search::Found(undo),
            None => trial.escalate(|trial, effort| trial.way_back(s.state, op, after, effort)),
        };
        if let Search::Found(undo) = undo {
            check(trial, s, a, ("a⁻¹", &undo))?;
            trial.tally.cases += u64::from(!undo.is_empty());
        } else {
            trial.leave_open(s, a.1);
        }
        Ok(())
    })
}
