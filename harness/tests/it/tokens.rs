//! Tokens and their two laws, together with the other features.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Checker, Choices, Delivery, Law, Live, Refused, Replica, Saved, Subject, Verdict, excuse};

const LAWS: [Law; 2] = [Law::NoLostEdit, Law::NoDuplicate];

#[derive(Clone, Copy, Default)]
struct Design {
    /// Only the greatest token is shown, as in a last-writer-wins field.
    shows_one: bool,
    says_it_discards: bool,
    /// No edit takes a token unless its replica has so many ops.
    first_token_at: usize,
    acknowledges: bool,
    /// Once it has two tokens, it replies by removing the smaller.
    evicts: bool,
    /// A reload forgets the smallest token.
    forgets: bool,
    tokens_in_an_edit: usize,
    /// Its value has each character as an escape.
    escapes: bool,
    /// Which of the tokens that it hides it excuses.
    excuses: Option<fn(char) -> bool>,
}

const RIGHT: Design = Design {
    shows_one: false,
    says_it_discards: false,
    first_token_at: 0,
    acknowledges: false,
    evicts: false,
    forgets: false,
    tokens_in_an_edit: 1,
    escapes: false,
    excuses: None,
};

#[derive(Clone, Debug)]
enum Op {
    Add(String),
    Remove(char),
    Acknowledge,
}

#[derive(Clone, Default)]
struct Bag {
    design: Design,
    added: BTreeMap<char, usize>,
    removed: BTreeSet<char>,
    ops: usize,
    owes_reply: bool,
}

impl Bag {
    fn send(&mut self, op: Op) -> Op {
        self.take(&op);
        op
    }

    fn take(&mut self, op: &Op) {
        self.ops += 1;
        match op {
            Op::Add(text) => text.chars().for_each(|letter| *self.added.entry(letter).or_default() += 1),
            Op::Remove(letter) => _ = self.removed.insert(*letter),
            Op::Acknowledge => {}
        }
    }
}

impl Replica for Bag {
    type Op = Op;
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        if choices.flip() && !self.design.escapes {
            let letter = *choices.pick(&Vec::from_iter(self.value().chars()))?;
            return Some(self.send(Op::Remove(letter)));
        }
        if self.design.says_it_discards {
            choices.discards();
        }
        let letter = |_| if self.ops < self.design.first_token_at { 'a' } else { choices.token() };
        let text = (0..self.design.tokens_in_an_edit).map(letter).collect();
        Some(self.send(Op::Add(text)))
    }
    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.take(op);
        self.owes_reply |= matches!(op, Op::Add(_));
        Ok(())
    }
    fn value(&self) -> String {
        let shown = self.added.iter().filter(|(letter, _)| !self.removed.contains(letter));
        let letters = shown.flat_map(|(&letter, &count)| std::iter::repeat_n(letter, count));
        let mut hidden = String::from_iter(letters);
        if !self.design.shows_one {
            return if self.design.escapes { hidden.escape_default().to_string() } else { hidden };
        }
        let greatest = hidden.pop();
        hidden
            .chars()
            .filter(|&token| self.design.excuses.is_some_and(|is_excused| is_excused(token)))
            .for_each(excuse);
        greatest.into_iter().collect()
    }
    fn reload(&self) -> Option<Self> {
        let mut loaded = self.clone();
        if self.design.forgets {
            loaded.added.pop_first();
        }
        Some(loaded)
    }
    fn replies(&mut self) -> Vec<Op> {
        let shown = Vec::from_iter(self.value().chars());
        let reply = match std::mem::take(&mut self.owes_reply) {
            true if self.design.evicts && shown.len() > 1 => Some(Op::Remove(shown[0])),
            true if self.design.acknowledges => Some(Op::Acknowledge),
            _ => None,
        };
        Vec::from_iter(reply.map(|op| self.send(op)))
    }
}

fn checker(design: Design) -> Checker<impl Subject> {
    let subject = Live::new(move |_| Bag { design, ..Bag::default() });
    Checker::new(subject).pinned_seed(0).histories(300).exhaustive(2).without_files()
}

fn verdicts(checker: Checker<impl Subject>) -> [Verdict; 2] {
    let report = checker.run();
    LAWS.map(|law| report.verdict(law))
}

#[test]
fn a_write_that_loses_is_a_lost_edit_unless_the_winner_says_that_it_discards() {
    let register = Design { shows_one: true, ..RIGHT };
    let error = checker(register).try_check().unwrap_err();
    let found = error.counterexample().unwrap();
    assert_eq!((found.law(), found.op_count()), (Law::NoLostEdit, 2));
    let text = found.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.contains("#1 Add(\"Ⓐ\") added the token Ⓐ") && text.contains("`choices.discards()`"), "{text}");
    let saved = Saved::from_bytes(checker(register).saved(found).to_string().as_bytes()).unwrap();
    let mended = Design { says_it_discards: true, ..register };
    let fails = |design| checker(design).replay(&saved).unwrap().is_some();
    assert_eq!([register, mended].map(fails), [true, false]);
}

#[test]
fn a_right_subject_holds_under_every_delivery_and_with_replies_that_remove() {
    for delivery in [Delivery::CAUSAL, Delivery::FIFO, Delivery::UNORDERED] {
        for design in [RIGHT, Design { acknowledges: true, ..RIGHT }, Design { evicts: true, ..RIGHT }] {
            assert_eq!(verdicts(checker(design).laws(LAWS).delivery(delivery)), [Verdict::Holds; 2], "{delivery}");
        }
    }
}

#[test]
fn a_reply_is_no_excuse_for_what_the_arrival_did() {
    let talkative = Design { acknowledges: true, ..RIGHT };
    assert_eq!(verdicts(checker(Design { shows_one: true, ..talkative }).laws(LAWS))[0], Verdict::Fails);
    let repeating = checker(talkative).laws(LAWS).delivery(Delivery::CAUSAL.at_least_once());
    assert_eq!(verdicts(repeating), [Verdict::Holds, Verdict::Fails]);
}

#[test]
fn a_reload_that_forgets_loses_an_edit_in_one_op() {
    let report = checker(Design { forgets: true, ..RIGHT }).laws([Law::NoLostEdit]).run();
    assert_eq!(report.counterexample(Law::NoLostEdit).map(|found| found.op_count()), Some(1), "{report}");
}

#[test]
fn a_token_that_comes_late_is_noticed() {
    let late = Design { first_token_at: 6, shows_one: true, ..RIGHT };
    assert_eq!(verdicts(checker(late).laws(Law::EXPECTED.to_vec()))[0], Verdict::Fails);
}

#[test]
fn without_tokens_neither_law_applies_or_is_mentioned() {
    let plain = || checker(Design { first_token_at: usize::MAX, ..RIGHT });
    assert_eq!([verdicts(plain()), verdicts(plain().laws(LAWS))], [[Verdict::NotApplicable; 2]; 2]);
    assert!(!plain().try_check().unwrap().contains("no-lost-edit"));
    assert!(plain().laws(LAWS).try_check().is_err());
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn a_replica_that_runs_out_of_tokens_stops_editing() {
    let greedy = checker(Design { tokens_in_an_edit: 256, ..RIGHT }).exhaustive(0).histories(30).max_ops(60);
    assert_eq!(verdicts(greedy.replicas(2).laws(LAWS)), [Verdict::Holds; 2]);
}

#[test]
fn an_excused_token_is_not_followed_by_either_search_and_the_others_are() {
    let view = |excuses| checker(Design { shows_one: true, excuses: Some(excuses), ..RIGHT }).laws(LAWS);
    for (histories, ops) in [(300, 0), (0, 3)] {
        let verdict = |excuses| verdicts(view(excuses).histories(histories).exhaustive(ops))[0];
        assert_eq!([verdict(|_| true), verdict(|token| token != 'Ⓙ')], [Verdict::Holds, Verdict::Fails]);
    }
}

#[test]
fn an_excuse_lasts_for_one_history() {
    excuse('Ⓐ');
    let register = Design { shows_one: true, ..RIGHT };
    let excusing = checker(Design { excuses: Some(|_| true), ..register }).threads(1);
    let plain = checker(register).threads(1).laws([Law::NoLostEdit]);
    let saved = plain.saved(plain.run().counterexample(Law::NoLostEdit).unwrap());
    assert!(excusing.replay(&saved).unwrap().is_none() && plain.replay(&saved).unwrap().is_some());
}

#[test]
fn a_check_that_never_sees_its_tokens_fails_unless_it_asks_for_no_law_about_them() {
    let escaping = || checker(Design { escapes: true, ..RIGHT });
    for checker in [escaping(), escaping().shard(1, 2), escaping().histories(0)] {
        crate::toys::assert_says(checker.try_check().unwrap_err(), "never saw a token in any value");
    }
    escaping().laws([Law::Convergence]).check();
}
