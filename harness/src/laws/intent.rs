//! The strong list specification of Attiya et al., for the edits that `splice` has drawn. It serves both worlds.

use rustc_hash::FxHashMap;

use super::counter::tokens_of;
use super::ledger::{Around, Ledger, is_settled_before_and_after};
use super::tokens::ABOUT_TOKENS;
use super::{Anomaly, Checked, Definition, Finding, OnNetworks, Trial, Unfit};
use crate::history::{Kind, Run};
use crate::subject::{Machine, Spliced};

const STATEMENT: &str = "a splice changes its sequence as it would a plain string, and nobody shows two tokens in the \
                         opposite order from one in which an author saw them";

pub(super) static LAW: Definition = Definition {
    statement: STATEMENT,
    had_no_occasion: |evidence| (!evidence.tally.met_splice).then_some(Unfit::NoSplices),
    check: Some(check),
    on_networks: Some(OnNetworks { statement: STATEMENT, check }),
    ..ABOUT_TOKENS
};

/// Tokens by their numbers, in the order in which some text has them.
type Sequence = Vec<usize>;

/// The tokens that the law follows.
struct Alphabet {
    letters: Vec<char>,
    ops: Vec<usize>,
    numbers: FxHashMap<char, usize>,
}

impl Alphabet {
    fn of(run: &Run) -> Self {
        let (letters, ops): (Vec<char>, _) =
            tokens_of(run).filter(|(letter, _)| !run.excused.contains_key(letter)).unzip();
        Self { numbers: letters.iter().copied().zip(0..).collect(), letters, ops }
    }

    fn read(&self, text: &str) -> Sequence {
        text.chars()
            .filter(|letter| !letter.is_ascii())
            .filter_map(|letter| self.numbers.get(&letter).copied())
            .collect()
    }

    fn write(&self, sequence: &[usize]) -> String {
        sequence.iter().map(|&token| self.letters[token]).collect()
    }

    /// Those of `shown` that are in one of `among`.
    fn only(&self, shown: &[usize], among: &[&[usize]]) -> Sequence {
        let mut is_wanted = vec![false; self.letters.len()];
        among.concat().into_iter().for_each(|token| is_wanted[token] = true);
        shown.iter().copied().filter(|&token| is_wanted[token]).collect()
    }
}

/// A value may show a sequence more than once, such as in a text and in its runs of styles.
fn is_copies_of(shown: &[usize], sequence: &[usize]) -> bool {
    shown.is_empty() == sequence.is_empty() && shown.chunks(sequence.len().max(1)).all(|copy| copy == sequence)
}

/// For each token, those that an author has seen in front of it, as rows of bits.
struct Precedence {
    words: usize,
    rows: Vec<u64>,
}

impl Precedence {
    fn new(tokens: usize) -> Self {
        Self { words: tokens.div_ceil(64), rows: vec![0; tokens * tokens.div_ceil(64)] }
    }

    fn add(&mut self, seen: &[usize]) {
        let mut earlier = vec![0; self.words];
        for &token in seen {
            self.rows[token * self.words..].iter_mut().zip(&earlier).for_each(|(row, earlier)| *row |= earlier);
            earlier[token / 64] |= 1 << (token % 64);
        }
    }

    /// Two tokens that were seen in this order, and are shown in the other. Only a token's first copy counts.
    fn swapped_in(&self, shown: &[usize]) -> Option<[usize; 2]> {
        let mut to_come = vec![0u64; self.words];
        shown.iter().for_each(|token| to_come[token / 64] |= 1 << (token % 64));
        shown.iter().find_map(|&token| {
            let is_first_copy = to_come[token / 64] >> (token % 64) & 1 == 1;
            to_come[token / 64] &= !(1 << (token % 64));
            let late = self.rows[token * self.words..].iter().zip(&to_come).map(|(row, to_come)| row & to_come);
            let (word, bits) = late.enumerate().find(|&(_, bits)| is_first_copy && bits != 0)?;
            Some([word * 64 + bits.trailing_zeros() as usize, token])
        })
    }
}

/// What the law has gathered from the events so far.
struct Reading<'a> {
    run: &'a Run,
    alphabet: Alphabet,
    /// Each sequence that an author saw, with its op.
    seen: Vec<(usize, Sequence)>,
    /// What each whole replica showed, with its event.
    shown: Vec<(usize, Sequence)>,
    /// Some op may have changed the order on purpose.
    is_reordered: bool,
    cases: u64,
}

fn check(trial: &mut Trial<'_>) -> Checked {
    let (run, machine) = (trial.run, &*trial.machine);
    if run.ops.iter().all(|op| op.splices.is_empty()) {
        return Ok(());
    }
    trial.tally.met_splice = true;
    let is_a_network = trial.setup.declared.network.is_some();
    let ledger =
        (!is_a_network).then(|| trial.ledger.get_or_init(|| Ledger::of(run, machine, |_| Some(Around::default()))));
    let (seen, shown) = Default::default();
    let mut reading = Reading { run, alphabet: Alphabet::of(run), seen, shown, is_reordered: false, cases: 0 };
    reading.read_events(machine, ledger)?;
    reading.judge_order()?;
    trial.tally.cases += reading.cases;
    Ok(())
}

impl Reading<'_> {
    /// A network has no `ledger`, and each of its peers is whole.
    fn read_events(&mut self, machine: &dyn Machine, ledger: Option<&Ledger>) -> Checked {
        let run = self.run;
        let mut latest: Vec<Option<Sequence>> = vec![None; run.lanes.len()];
        for (index, event) in run.events.iter().enumerate() {
            if event.is_step() && event.kind.is_some_and(Kind::is_of_a_whole_network) {
                continue;
            }
            let after = event.value.map(|value| self.alphabet.read(&machine.value_text(value)));
            let before = std::mem::replace(&mut latest[event.replica as usize], after.clone());
            let is_whole = ledger.is_none_or(|ledger| ledger.is_whole(run, index));
            // On a network an edit may wait, or show its effect only once a server has confirmed it.
            let is_observed = match ledger {
                Some(_) => is_settled_before_and_after(run, index) && event.replies().is_empty(),
                None => before != after && run.net.tasks.iter().all(|task| task.event != index),
            };
            let around = before.as_deref().zip(after.as_deref()).filter(|_| is_observed);
            self.is_reordered |= !event.replies().is_empty();
            for op in event.made() {
                self.read_op(op, around, is_whole)?;
            }
            if is_whole && !self.is_reordered && before != after {
                self.shown.extend(after.map(|after| (index, after)));
            }
        }
        Ok(())
    }

    /// `around` is what its author showed before and after it.
    fn read_op(&mut self, op: usize, around: Option<(&[usize], &[usize])>, is_whole: bool) -> Checked {
        let made = &self.run.ops[op];
        if made.splices.is_empty() {
            self.is_reordered |= !around.is_some_and(|(before, after)| self.only_adds_or_removes(op, before, after));
        }
        for Spliced { before, after } in &made.splices {
            let [old, new] = [before, after].map(|text| self.alphabet.read(text));
            if let Some((before, after)) = around {
                let [before, after] = [before, after].map(|shown| self.alphabet.only(shown, &[&old, &new]));
                if !is_copies_of(&before, &old) {
                    continue;
                }
                if !is_copies_of(&after, &new) {
                    let [before, expected, shown] = [&old, &new, &after].map(|tokens| self.alphabet.write(tokens));
                    return Err(Finding::at(Anomaly::SpliceMissed { op, before, expected, shown }, &[made.event]));
                }
                self.cases += 1;
            }
            if is_whole && !self.is_reordered {
                self.seen.extend([(op, old), (op, new)]);
            }
        }
        Ok(())
    }

    /// An op that changes nothing at its author may be a move all the same.
    fn only_adds_or_removes(&self, op: usize, before: &[usize], after: &[usize]) -> bool {
        let old = Vec::from_iter(after.iter().copied().filter(|&token| self.alphabet.ops[token] != op));
        before != after && old == self.alphabet.only(before, &[after])
    }

    fn judge_order(&mut self) -> Checked {
        let mut precedence = Precedence::new(self.alphabet.letters.len());
        self.seen.iter().for_each(|(_, seen)| precedence.add(seen));
        for (event, shown) in &self.shown {
            let Some(pair) = precedence.swapped_in(shown) else { continue };
            let has_pair =
                |seen: &[usize]| seen.iter().skip_while(|&&token| token != pair[0]).any(|&token| token == pair[1]);
            let (op, _) =
                *self.seen.iter().find(|(_, seen)| has_pair(seen)).expect("each pair comes from some sequence");
            let [first, second] = pair.map(|token| self.alphabet.letters[token]);
            return Err(Finding::at(Anomaly::TokensSwapped { op, first, second }, &[self.run.ops[op].event, *event]));
        }
        self.cases += if self.cases > 0 { self.shown.len() as u64 } else { 0 };
        Ok(())
    }
}
