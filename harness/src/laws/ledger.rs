//! Which tokens each op of a run has added and removed, as its author saw it. The laws about tokens share one ledger.
//!
//! An op *only adds* if its author showed a token that it took, it lowered no token's count, and nobody said that it
//! removes anything. It is a *removal* if it may have removed something. Other ops, such as a move, are neither.

use std::cell::OnceCell;
use std::ops::Range;

use super::counter::{Counter, Counts, lowered, tokens_of};
use crate::history::{Kind, OpSet, Run};
use crate::subject::{Machine, Order};

/// How often each token was shown before a step, and after it.
pub(super) type Around = [Counts; 2];

pub(super) struct Token {
    pub letter: char,
    /// The edit that took it.
    pub op: usize,
    /// The place of that edit among the ledger's changes, if its author showed the token afterwards.
    pub added_by: Option<usize>,
    /// How often its author showed it before, which is only if other content has that character too.
    pub shown_before: u16,
    /// The ops that raised its count at their authors, and by how much.
    pub rises: Vec<(usize, u16)>,
}

/// A step that made ops. Only all of them together were seen to do anything.
pub(super) struct Change {
    pub event: usize,
    pub ops: Range<usize>,
    /// Its own ops, and the steps that its author had whole, with all that they build on.
    pub known: OpSet,
    /// Its author lacked nothing that its ops build on. Else it may have hidden what the rest would have let it show.
    pub is_whole: bool,
    /// The tokens whose counts it lowered at its author.
    pub lowered: Vec<usize>,
}

pub(super) struct Ledger {
    pub tokens: Vec<Token>,
    pub changes: Vec<Change>,
    /// The ops that do more than add, and those of them that are removals.
    pub beyond_adding: OpSet,
    pub removals: OpSet,
    /// The ops whose authors were not read before and after them, so that they may have done anything.
    pub unobserved: OpSet,
    pub counter: Counter,
    /// By event.
    counts: Vec<OnceCell<Counts>>,
    /// The ops of each step that made several.
    long_steps: Vec<Range<usize>>,
}

/// A replica after one event, with how often it shows each of the ledger's tokens.
pub(super) struct Showing<'a> {
    pub event: usize,
    pub ops: &'a OpSet,
    pub counts: &'a [u16],
}

impl Ledger {
    /// `around_replies` tells what the replies have done that an event made in answer to another replica.
    pub fn of(run: &Run, machine: &dyn Machine, around_replies: impl Fn(usize) -> Option<Around>) -> Self {
        let token = |(letter, op)| Token { letter, op, added_by: None, shown_before: 0, rises: Vec::new() };
        let tokens = Vec::from_iter(tokens_of(run).map(token));
        let events = if tokens.is_empty() { &[] } else { &run.events[..] };
        let (changes, beyond_adding, removals, unobserved, long_steps) = Default::default();
        let (counter, counts) =
            (Counter::new(tokens.iter().map(|token| token.letter)), vec![OnceCell::new(); events.len()]);
        let mut ledger = Self { tokens, changes, beyond_adding, removals, unobserved, counter, counts, long_steps };
        for (index, event) in events.iter().enumerate() {
            let ops = event.made().start..event.replies().end;
            if !ops.is_empty() {
                ledger.long_steps.extend((ops.len() > 1).then(|| ops.clone()));
                let counts =
                    if event.made().is_empty() { around_replies(index) } else { ledger.around(run, machine, index) };
                ledger.enter(run, index, ops, counts);
            }
        }
        ledger
    }

    /// `None`: the event's replica was not read.
    pub fn counts_at(&self, run: &Run, machine: &dyn Machine, event: usize) -> Option<&[u16]> {
        let value = run.events[event].value?;
        Some(self.counts.get(event)?.get_or_init(|| self.counter.counts(machine, value)))
    }

    /// The replica after this event, if it was read and is whole.
    pub fn showing<'a>(&'a self, run: &'a Run, machine: &dyn Machine, event: usize) -> Option<Showing<'a>> {
        let counts = self.counts_at(run, machine, event).filter(|_| self.is_whole(run, event))?;
        Some(Showing { event, ops: &run.sets[event], counts })
    }

    fn around(&self, run: &Run, machine: &dyn Machine, event: usize) -> Option<Around> {
        let [before, after] = [run.events[event].previous(), event].map(|event| self.counts_at(run, machine, event));
        is_settled_before_and_after(run, event).then_some([before?.to_vec(), after?.to_vec()])
    }

    /// `counts` are those before and after the step, if it was observed.
    fn enter(&mut self, run: &Run, event: usize, ops: Range<usize>, counts: Option<Around>) {
        let (said, is_observed) = (run.ops[ops.start].tokens, counts.is_some());
        let ([before, after], mut has_added) = (counts.unwrap_or_default(), false);
        for (token, (&before, &after)) in self.tokens.iter_mut().zip(before.iter().zip(&after)) {
            if after > before {
                token.rises.push((ops.start, after - before));
            }
            if token.op == ops.start {
                (token.added_by, token.shown_before) = ((after > before).then_some(self.changes.len()), before);
                has_added |= after > before;
            }
        }
        let lowered = Vec::from_iter(lowered(&before, &after));
        let is_reversal = matches!(run.cause(ops.start), Kind::Undo | Kind::Redo);
        let is_removal = !is_observed || !lowered.is_empty() || is_reversal || said.discards || said.removes;
        self.unobserved.extend(ops.clone().filter(|_| !is_observed));
        self.removals.extend(ops.clone().filter(|_| is_removal));
        self.beyond_adding.extend(ops.clone().filter(|_| is_removal || !has_added));
        let (saw, is_whole) = (&run.ops[ops.start].saw, self.is_closed(run, &run.ops[ops.start].saw));
        let mut known = if is_whole { saw.clone() } else { self.whole_part(run, saw) };
        known.extend(ops.clone());
        self.changes.push(Change { event, ops, known, is_whole, lowered });
    }

    /// Those of `ops` that a replica has in full effect if it has just these.
    fn whole_part(&self, run: &Run, ops: &OpSet) -> OpSet {
        let is_in_part =
            |op: usize| self.long_steps.iter().any(|step| step.contains(&op) && !ops.contains(step.end - 1));
        ops.iter().filter(|&op| run.past(op).is_subset(ops) && !is_in_part(op)).collect()
    }

    /// Whether the replica has all that its ops build on, and no step's ops only in part. Else it may rightly lack
    /// content or show it twice, until the rest arrives.
    pub fn is_whole(&self, run: &Run, event: usize) -> bool {
        run.events[event].settled && self.is_closed(run, &run.sets[event])
    }

    fn is_closed(&self, run: &Run, ops: &OpSet) -> bool {
        self.long_steps.iter().all(|step| !ops.contains(step.start) || ops.contains(step.end - 1))
            && (run.delivery.order == Order::Causal || ops.iter().all(|op| run.ops[op].saw.is_subset(ops)))
    }

    /// Whether some value that was counted shows a token.
    pub fn has_met_a_token(&self) -> bool {
        self.counts.iter().filter_map(OnceCell::get).flatten().any(|&count| count > 0)
    }

    /// The step that made `op`.
    pub fn change_of(&self, op: usize) -> &Change {
        &self.changes[self.changes.partition_point(|change| change.ops.end <= op)]
    }

    /// These tokens as text.
    pub fn letters(&self, tokens: &[usize]) -> String {
        tokens.iter().map(|&token| self.tokens[token].letter).collect()
    }
}

/// A replica that keeps an early op has not seen it, and an op of its own may set it free.
pub(super) fn is_settled_before_and_after(run: &Run, event: usize) -> bool {
    run.events[event].settled && run.events[run.events[event].previous()].settled
}
