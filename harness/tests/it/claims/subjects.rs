//! The subject that a recipe describes: a counter, under either trait, that is right but for the recipe's fault.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crdtcheck::{
    Choices, Labelled, Live, Method, Model, OpId, Refused, Replica, Seen, Subject, UndoScope, expect_value, now,
};

use super::recipes::{Effect, Hook, Recipe};

/// A subject with replies answers an edit of this amount.
pub const ACKNOWLEDGED: i64 = 2;
/// What every clock reads at first.
const START: u64 = 1_000_000;

impl Recipe {
    pub fn subject(self) -> Box<dyn Subject> {
        let plain = move |replica| Plain {
            recipe: self,
            last: OpId { replica, seq: 0 },
            state: State::default(),
            redone: BTreeSet::new(),
        };
        let live = Live::new(plain);
        let live = if self.is_bare { live.without(Method::Undo).without(Method::ApplyBatch) } else { live };
        match (self.is_model, self.is_rich) {
            (true, false) => Box::new(self),
            (true, true) => Box::new(Rich(self)),
            (false, false) if self.is_cloned => Box::new(live.cloned()),
            (false, false) => Box::new(live),
            (false, true) => Box::new(Live::new(move |replica| Rich(plain(replica)))),
        }
    }

    /// Lets the fault have its way, after a call of `hook`.
    fn after(&self, hook: Hook, state: &mut State) {
        state.owes_reply |= Some(hook) == self.answers;
        let cached = state.reads.cache.take();
        let Some(fault) = self.fault else { return };
        let is_rare = BuildHasherDefault::<DefaultHasher>::default()
            .hash_one((self.seed, &state.amounts))
            .is_multiple_of(fault.rarity);
        if hook == fault.trigger
            && (fault.primer.is_none() || state.is_primed)
            && state.amounts.len() >= fault.fewest_ops
            && is_rare
        {
            match fault.effect {
                Effect::Miscounts => state.error += 1,
                Effect::BreaksInvariant => state.is_invalid = true,
                Effect::LosesAnOp => _ = state.amounts.pop_first(),
                Effect::Doubles => state.doubled += 1,
                Effect::Panics => panic!("the planted panic"),
                Effect::KeepsCache => state.reads.cache.set(cached),
            }
        }
        state.is_primed |= Some(hook) == fault.primer;
    }

    fn take(&self, state: &mut State, op: &Op) {
        let is_new = state.amounts.insert(op.0, (op.1, op.2)).is_none();
        if state.reads.has_news.replace(self.minds_reads) {
            self.after(Hook::Unread, state);
        }
        let authors = || BTreeSet::from_iter(state.amounts.keys().map(|id| id.replica));
        if self.reads_clock && is_new && authors().len() == 3 && now() < START {
            self.after(Hook::LateClock, state);
        }
        self.after(if is_new { Hook::Apply } else { Hook::Repeat }, state);
    }

    fn read(&self, state: &State) -> Value {
        let value = state
            .reads
            .cache
            .get()
            .unwrap_or_else(|| state.amounts.values().map(|entry| entry.0).sum::<i64>() + state.error);
        state.reads.cache.set(self.minds_reads.then_some(value));
        state.reads.has_news.set(false);
        // An undo bears its edit's token too, with the opposite amount.
        let total = |token: char| -> i64 {
            state.amounts.values().filter(|entry| entry.1 == Some(token)).map(|entry| entry.0).sum()
        };
        let shown =
            BTreeSet::from_iter(state.amounts.values().filter_map(|entry| entry.1).filter(|&token| total(token) > 0));
        let tokens = || shown.iter().copied();
        (value, tokens().chain(tokens().take(1).flat_map(|first| std::iter::repeat_n(first, state.doubled))).collect())
    }

    /// In some subjects, the larger edit also says that it discards.
    fn token(&self, amount: i64, choices: &mut Choices) -> Option<char> {
        if amount == 2 && self.seed.is_multiple_of(10) {
            choices.discards();
        }
        self.takes_tokens.then(|| choices.token())
    }

    fn merged(&self, mut state: State, other: &State) -> State {
        state.amounts.extend(&other.amounts);
        self.after(Hook::Merge, &mut state);
        state
    }

    fn copied(&self, hook: Hook, mut state: State) -> State {
        self.after(hook, &mut state);
        state
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    amounts: BTreeMap<OpId, (i64, Option<char>)>,
    doubled: usize,
    error: i64,
    is_primed: bool,
    is_invalid: bool,
    owes_reply: bool,
    reads: Reads,
}

/// What reading changes.
#[derive(Clone, Debug, Default)]
struct Reads {
    cache: Cell<Option<i64>>,
    has_news: Cell<bool>,
}

impl PartialEq for Reads {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl State {
    fn invariant(&self) -> Result<(), String> {
        if self.is_invalid { Err("invalid".to_owned()) } else { Ok(()) }
    }
}

type Op = Labelled<(OpId, i64, Option<char>)>;
/// The sum, and the tokens.
type Value = (i64, String);

fn sum(seen: &Seen<'_, Op, Value>, value: &Value) -> Result<(), String> {
    expect_value(&value.0, seen.ops().map(|op| op.1).sum())
}

impl Model for Recipe {
    type State = State;
    type Op = Op;
    type Value = Value;

    fn initial(&self) -> State {
        State::default()
    }
    fn prepare(&self, _: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        let amount = *choices.pick(&[1, 2])?;
        Some(Labelled::new(format!("add {amount}"), (id, amount, self.token(amount, choices))))
    }
    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        self.take(state, op);
        match op.label() {
            "undo" => self.after(Hook::Undo, state),
            "redo" => self.after(Hook::Redo, state),
            _ => {}
        }
        Ok(())
    }
    fn value(&self, state: &State) -> Value {
        self.read(state)
    }
    fn undo(&self, state: &State, id: OpId, op: &Op, before: &State) -> Option<Vec<Op>> {
        if self.delegates {
            self.redo(state, id, op, before);
        }
        self.undoes.then(|| vec![Labelled::new("undo", (id, -op.1, op.2))])
    }
    fn invariant(&self, state: &State) -> Result<(), String> {
        state.invariant()
    }
    fn specification(&self, seen: &Seen<'_, Op, Value>, value: &Value) -> Result<(), String> {
        sum(seen, value)
    }
    fn reload(&self, state: &State) -> Option<State> {
        self.reloads.then(|| self.copied(Hook::Reload, state.clone()))
    }
    fn merge(&self, state: &State, other: &State) -> Option<State> {
        self.merges.then(|| self.merged(state.clone(), other))
    }
}

#[derive(Clone)]
struct Plain {
    recipe: Recipe,
    last: OpId,
    state: State,
    /// The edits that it has redone.
    redone: BTreeSet<OpId>,
}

impl Plain {
    fn send(&mut self, hook: Hook, label: String, amount: i64, token: Option<char>) -> Op {
        self.last.seq += 1;
        self.state.amounts.insert(self.last, (amount, token));
        self.recipe.after(hook, &mut self.state);
        Labelled::new(label, (self.last, amount, token))
    }
}

impl Replica for Plain {
    type Op = Op;
    type Value = Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let amount = 1 + choices.below(2 + usize::from(self.recipe.attempts))? as i64;
        let token = self.recipe.token(amount, choices);
        if amount == 3 {
            self.recipe.after(Hook::Attempt, &mut self.state);
            return None;
        }
        Some(self.send(Hook::Edit, format!("add {amount}"), amount, token))
    }
    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.state.owes_reply |= op.label() == format!("add {ACKNOWLEDGED}") && !self.state.amounts.contains_key(&op.0);
        self.recipe.take(&mut self.state, op);
        Ok(())
    }
    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        ops.iter().try_for_each(|op| self.apply(op)).map(|()| self.recipe.after(Hook::Batch, &mut self.state))
    }
    fn value(&self) -> Value {
        self.recipe.read(&self.state)
    }
    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        let ops = self.recipe.undoes.then(|| vec![self.send(Hook::Undo, "undo".to_owned(), -op.1, op.2)]);
        if self.redone.contains(&op.0) {
            self.recipe.after(Hook::UndoAgain, &mut self.state);
        }
        if self.recipe.delegates {
            self.compact(&[]);
        }
        ops
    }
    fn invariant(&self) -> Result<(), String> {
        self.state.invariant()
    }
    fn specification(seen: &Seen<'_, Op, Value>, value: &Value) -> Result<(), String> {
        sum(seen, value)
    }
    fn reload(&self) -> Option<Self> {
        Some(Self { state: Model::reload(&self.recipe, &self.state)?, ..self.clone() })
    }
    fn merge(&mut self, other: &Self) -> bool {
        Model::merge(&self.recipe, &self.state, &other.state).map(|merged| self.state = merged).is_some()
    }
    fn join(&self, replica: u32) -> Option<Self> {
        let state = self.recipe.joins.then(|| self.recipe.copied(Hook::Join, self.state.clone()))?;
        Some(Self { state, last: OpId { replica, seq: 0 }, ..self.clone() })
    }
}

/// Whether a subject has these methods is a matter of its type.
struct Rich<Inner>(Inner);

impl Model for Rich<Recipe> {
    type State = State;
    type Op = Op;
    type Value = Value;

    fn initial(&self) -> State {
        self.0.initial()
    }
    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        self.0.prepare(state, id, choices)
    }
    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        self.0.apply(state, op)
    }
    fn value(&self, state: &State) -> Value {
        self.0.read(state)
    }
    fn undo(&self, state: &State, id: OpId, op: &Op, before: &State) -> Option<Vec<Op>> {
        self.0.undo(state, id, op, before)
    }
    fn redo(&self, _: &State, id: OpId, op: &Op, _: &State) -> Option<Vec<Op>> {
        Some(vec![Labelled::new("redo", (id, op.1, op.2))])
    }
    fn undo_scope(&self) -> UndoScope {
        UndoScope::AnyOwn
    }
    fn invariant(&self, state: &State) -> Result<(), String> {
        state.invariant()
    }
    fn reload(&self, state: &State) -> Option<State> {
        self.0.reload(state)
    }
    fn merge(&self, state: &State, other: &State) -> Option<State> {
        self.0.merge(state, other)
    }
    fn compact(&self, state: &mut State, stable: &[Op]) {
        if stable.len() % 2 == self.0.seed as usize / 2 % 2 {
            self.0.after(Hook::Compact, state);
        }
    }
}

impl Replica for Rich<Plain> {
    type Op = Op;
    type Value = Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        self.0.edit(choices)
    }
    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.0.apply(op)
    }
    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        self.0.apply_batch(ops)
    }
    fn value(&self) -> Value {
        self.0.value()
    }
    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        self.0.undo(op)
    }
    fn redo(&mut self, op: &Op) -> Option<Vec<Op>> {
        self.0.redone.insert(op.0);
        Some(vec![self.0.send(Hook::Redo, "redo".to_owned(), op.1, op.2)])
    }
    fn undo_scope() -> UndoScope {
        UndoScope::Any
    }
    fn invariant(&self) -> Result<(), String> {
        self.0.invariant()
    }
    fn specification(seen: &Seen<'_, Op, Value>, value: &Value) -> Result<(), String> {
        sum(seen, value)
    }
    fn reload(&self) -> Option<Self> {
        self.0.reload().map(Self)
    }
    fn merge(&mut self, other: &Self) -> bool {
        self.0.merge(&other.0)
    }
    fn join(&self, replica: u32) -> Option<Self> {
        self.0.join(replica).map(Self)
    }
    fn compact(&mut self, stable: &[Op]) {
        self.0.state.owes_reply |= self.0.recipe.answers == Some(Hook::Compact);
        Rich(self.0.recipe).compact(&mut self.0.state, stable);
    }
    fn replies(&mut self) -> Vec<Op> {
        Vec::from_iter(
            std::mem::take(&mut self.0.state.owes_reply).then(|| self.0.send(Hook::Reply, "ack".to_owned(), 0, None)),
        )
    }
}
