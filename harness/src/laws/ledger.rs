//! Which tokens each op of a run has added and removed, as its author saw it.

use rustc_hash::FxHashMap;

use super::witness::witness_reads;
use super::{Checked, Definition, Trial, Unfit};
use crate::history::{Keep, Kind, OpSet, Run};
use crate::subject::{Machine, Order, ValueRef};

/// What both laws about tokens need.
pub(super) const ABOUT_TOKENS: Definition = Definition {
    lacks: |capabilities| (!capabilities.seen.took_token).then_some(Unfit::NoTokens),
    keep: |_| Keep { sets: true, ..Keep::VALUES },
    ..Definition::PLAIN
};

pub(super) struct Token {
    pub letter: char,
    /// The edit that took it.
    pub op: usize,
    /// The token's author showed it after that edit.
    pub was_seen: bool,
    /// How often its author showed it before, which is only if other content has that character too.
    pub shown_before: usize,
    /// The ops that raised its count at their authors, and by how much.
    pub rises: Vec<(usize, usize)>,
}

pub(super) struct Ledger {
    pub tokens: Vec<Token>,
    /// In order.
    pub discarding: Vec<usize>,
    /// The ops whose authors were not read before and after them, so that they may have added anything.
    pub unobserved: Vec<usize>,
    /// The first and the last op of each step that made several.
    steps: Vec<(usize, usize)>,
    counter: Counter,
}

/// Counts tokens in a value, as that prints.
pub(super) struct Counter(FxHashMap<char, usize>);

impl Counter {
    pub fn new(letters: impl Iterator<Item = char>) -> Self {
        Self(letters.zip(0..).collect())
    }

    pub fn counts(&self, machine: &dyn Machine, value: ValueRef) -> Vec<usize> {
        let (text, mut counts) = (machine.value_text(value), vec![0; self.0.len()]);
        for place in text.chars().filter(|letter| !letter.is_ascii()).filter_map(|letter| self.0.get(&letter)) {
            counts[*place] += 1;
        }
        counts
    }
}

/// How often each token is shown, before an op and after it.
type Change = [Vec<usize>; 2];

/// A replica after one event, with how often it shows each of the ledger's tokens.
pub(super) struct Showing<'a> {
    pub event: usize,
    pub ops: &'a OpSet,
    pub counts: &'a [usize],
}

/// Puts each new event to `judge`, which gives the number of its cases.
pub(super) fn check_each_event(
    trial: &mut Trial<'_>,
    judge: fn(&Run, &Ledger, &Showing<'_>) -> Result<u64, Box<super::Finding>>,
) -> Checked {
    let check = |trial: &mut Trial<'_>, weighs_replies: bool| {
        let (run, ledger) = (trial.run, Ledger::of(trial, weighs_replies));
        let mut cases = 0;
        for event in (trial.first_new..run.events.len()).filter(|_| !ledger.tokens.is_empty()) {
            let Some(value) = run.events[event].value.filter(|_| ledger.is_whole(run, event)) else { continue };
            let counts = ledger.counter.counts(trial.machine, value);
            cases += judge(run, &ledger, &Showing { event, ops: &run.sets[event], counts: &counts })?;
        }
        trial.tally.cases += cases;
        Ok(())
    };
    // To weigh a reply takes a witness, so that waits until a reply might be the excuse.
    check(trial, false).or_else(|finding| if trial.run.has(Kind::Reply) { check(trial, true) } else { Err(finding) })
}

impl Ledger {
    fn of(trial: &mut Trial<'_>, weighs_replies: bool) -> Self {
        let (run, mut tokens) = (trial.run, Vec::new());
        for (op, made) in run.ops.iter().enumerate() {
            let token = |letter| Token { letter, op, was_seen: false, shown_before: 0, rises: Vec::new() };
            tokens.extend(made.tokens.letters().map(token));
        }
        let counter = Counter::new(tokens.iter().map(|token| token.letter));
        let mut ledger = Self { tokens, discarding: Vec::new(), unobserved: Vec::new(), steps: Vec::new(), counter };
        for (index, event) in run.events.iter().enumerate() {
            let ops = event.made().start..event.replies().end;
            let Some(last) = ops.clone().last().filter(|_| !ledger.tokens.is_empty()) else { continue };
            ledger.steps.extend((ops.len() > 1).then_some((ops.start, last)));
            let only_replies = event.made().is_empty();
            if only_replies && !weighs_replies {
                continue;
            }
            let change =
                if only_replies { ledger.change_by_replies(trial, index) } else { ledger.change_by(trial, index) };
            let has_removed = ledger.enter(ops.start, change.filter(|_| is_settled_before_and_after(run, index)));
            let is_reversal = event.is(Kind::Undo) || event.is(Kind::Redo);
            if has_removed || is_reversal || run.ops[ops.start].tokens.discards {
                ledger.discarding.push(ops.start);
            }
        }
        ledger
    }

    fn change_by(&self, trial: &Trial<'_>, event: usize) -> Option<Change> {
        let event = &trial.run.events[event];
        let before = trial.run.ops[event.made().start].read_before?;
        Some([before, event.value?].map(|value| self.counter.counts(trial.machine, value)))
    }

    /// The step that was answered has changed the replica too, and a witness that gets its ops may answer them in the
    /// same way. So replies are credited only with a change that both their author and a witness show.
    fn change_by_replies(&self, trial: &mut Trial<'_>, index: usize) -> Option<Change> {
        let (run, event) = (trial.run, &trial.run.events[index]);
        let at_author = self.counter.counts(trial.machine, event.value?);
        let [without, with] = [&run.ops[event.replies().start].saw, &run.sets[index]]
            .map(|ops| witness_reads(trial, run, ops, false).map(|value| self.counter.counts(trial.machine, value)));
        let (before, mut after) = (without?, with?);
        for ((after, &before), &at_author) in after.iter_mut().zip(&before).zip(&at_author) {
            *after = (*after).clamp(before.min(at_author), before.max(at_author));
        }
        Some([before, after])
    }

    /// Notes what `op` has added. Says whether it may have removed a token.
    fn enter(&mut self, op: usize, change: Option<Change>) -> bool {
        let Some([before, after]) = change else {
            self.unobserved.push(op);
            return true;
        };
        for (token, (&before, &after)) in self.tokens.iter_mut().zip(before.iter().zip(&after)) {
            if token.op == op {
                (token.was_seen, token.shown_before) = (after > before, before);
            }
            if after > before {
                token.rises.push((op, after - before));
            }
        }
        before.iter().zip(&after).any(|(before, after)| after < before)
    }

    /// Whether the replica has all that its ops build on, and no step's ops only in part. Else it may rightly lack
    /// content or show it twice, until the rest arrives.
    fn is_whole(&self, run: &Run, event: usize) -> bool {
        let ops = &run.sets[event];
        run.events[event].settled
            && self.steps.iter().all(|&(first, last)| !ops.contains(first) || ops.contains(last))
            && (run.delivery.order == Order::Causal || ops.iter().all(|op| run.ops[op].saw.is_subset(ops)))
    }
}

/// A replica that keeps an early op has not seen it, and an op of its own may set it free.
fn is_settled_before_and_after(run: &Run, event: usize) -> bool {
    run.events[event].settled && run.events[run.events[event].previous()].settled
}
