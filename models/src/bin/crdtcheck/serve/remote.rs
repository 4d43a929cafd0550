//! A replica that lives in the client.

use std::fmt::{self, Debug};
use std::rc::Rc;
use std::sync::OnceLock;

use crdtcheck::remote::{Echo, Leaning, foresee};
use crdtcheck::{Choices, Delivery, Labelled, Refused, Replica, ReplicaId, Seen, SeenOp, UndoScope};
use serde_json::{Value, json};

use super::batch::{Text, ask, guess, is_guessing};
use super::exchange::fail;
use super::handle::Handle;
use super::link::{Numbers, malformed};

/// What a Rust replica says through methods that have no `self`.
#[derive(Clone, Copy)]
pub struct Declared {
    pub delivery: Delivery,
    pub buffers_early_ops: bool,
    pub undo_scope: UndoScope,
    pub has_specification: bool,
}

impl Declared {
    pub const DEFAULT: Self = Self {
        delivery: Delivery::CAUSAL,
        buffers_early_ops: false,
        undo_scope: UndoScope::LatestOwn,
        has_specification: false,
    };
}

static DECLARED: OnceLock<Declared> = OnceLock::new();

pub fn declare(declared: Declared) {
    DECLARED.get_or_init(|| declared);
}

fn declared() -> Declared {
    DECLARED.get().copied().unwrap_or(Declared::DEFAULT)
}

type Op = Labelled<Rc<Handle>>;

/// A value, in a text that is the same exactly for equal values.
pub struct Read {
    text: Text,
    /// The client keeps the value itself only for a specification.
    kept: Option<Handle>,
}

impl Read {
    fn number(&self) -> Option<u64> {
        self.kept.as_ref().map(|handle| handle.number)
    }
}

impl PartialEq for Read {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Debug for Read {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text.get().map_or("", String::as_str))
    }
}

pub struct Remote(Handle);

fn op(label: &Value) -> Op {
    Labelled::new(label.as_str().unwrap_or_else(|| malformed("an op's text", label)), Rc::new(Handle::new()))
}

/// They have the next handles.
fn ops(labels: &Value) -> Option<Vec<Op>> {
    labels.as_array().map(|labels| labels.iter().map(op).collect())
}

fn numbers(ops: &[Op]) -> Vec<u64> {
    ops.iter().map(|op| op.number).collect()
}

/// For a call that cannot be refused.
fn taken(result: Result<Value, Refused>) -> Value {
    result.unwrap_or_else(|reason| fail(format!("refused: {reason}")))
}

/// An objection comes as a refusal.
fn verdict(result: Result<Value, Refused>) -> Result<(), String> {
    result.map(drop).map_err(|objection| objection.to_string())
}

fn encoded(leaning: Leaning) -> i64 {
    match leaning {
        Leaning::AtMost(value) => value.min(crdtcheck::remote::WIDEST_FORESEEN) as i64,
        Leaning::Share(share) => -1 - i64::from(share),
    }
}

impl Remote {
    pub fn new(id: ReplicaId) -> Self {
        let handle = Handle::new();
        taken(guess(format_args!(r#""make",{},{id}"#, handle.number), None));
        Self(handle)
    }

    fn number(&self) -> u64 {
        self.0.number
    }

    fn travel(&self, method: &str, op: &Op) -> Option<Vec<Op>> {
        let (replica, new, usual) = (self.number(), Handle::next(), Some(json!([""])));
        ops(&taken(ask(format_args!(r#""{method}",{replica},{new},{}"#, op.number), None, usual)))
    }
}

impl Replica for Remote {
    type Op = Op;
    type Value = Read;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let forecast = foresee(choices);
        let leanings: Vec<i64> = forecast.leanings.into_iter().map(encoded).collect();
        let echo = forecast.echo.map(|Echo { back, fresh, positions }| format!(",[{back},{fresh},{positions}]"));
        let (replica, new, echo) = (self.number(), Handle::next(), echo.unwrap_or_default());
        let usual = (!forecast.is_watched).then(|| json!(""));
        let made =
            ask(format_args!(r#""edit",{replica},{new},{}{echo}"#, Numbers(&leanings)), Some(choices), usual).ok()?;
        (!made.is_null()).then(|| op(&made))
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        guess(format_args!(r#""apply",{},{}"#, self.number(), op.number), None).map(drop)
    }

    fn value(&self) -> Read {
        let read = Read { text: Text::default(), kept: declared().has_specification.then(Handle::new) };
        let result = match read.number() {
            Some(new) => guess(format_args!(r#""value",{},{new}"#, self.number()), Some(&read.text)),
            None => guess(format_args!(r#""value",{}"#, self.number()), Some(&read.text)),
        };
        match taken(result) {
            Value::String(text) => _ = read.text.set(text),
            Value::Null if is_guessing() => {}
            other => malformed("a value's text", &other),
        }
        read
    }

    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        guess(format_args!(r#""applyBatch",{},{:?}"#, self.number(), numbers(ops)), None).map(drop)
    }

    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        self.travel("undo", op)
    }

    fn redo(&mut self, op: &Op) -> Option<Vec<Op>> {
        self.travel("redo", op)
    }

    fn invariant(&self) -> Result<(), String> {
        verdict(guess(format_args!(r#""invariant",{}"#, self.number()), None))
    }

    fn specification(seen: &Seen<'_, Op, Read>, value: &Read) -> Result<(), String> {
        let place = |wanted: SeenOp<'_, Op, Read>| seen.iter().position(|op| op.id() == wanted.id());
        let describe = |op: SeenOp<'_, Op, Read>| {
            let saw: Vec<usize> =
                seen.iter().enumerate().filter(|&(_, other)| op.saw(other)).map(|(place, _)| place).collect();
            json!({
                "op": op.op().number,
                "replica": op.id().replica,
                "seq": op.id().seq,
                "saw": saw,
                "readBefore": op.read_before().number(),
                "undoes": op.undoes().and_then(place),
                "redoes": op.redoes().and_then(place),
            })
        };
        let described: Value = seen.iter().map(describe).collect();
        verdict(ask(
            format_args!(r#""specification",{},{described},{}"#, json!(value.number()), seen.has_gaps()),
            None,
            None,
        ))
    }

    fn reload(&self) -> Option<Self> {
        let loaded = Self(Handle::new());
        taken(guess(format_args!(r#""reload",{},{}"#, self.number(), loaded.number()), None))
            .is_null()
            .then_some(loaded)
    }

    fn merge(&mut self, other: &Self) -> bool {
        taken(guess(format_args!(r#""merge",{},{}"#, self.number(), other.number()), None)).is_null()
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        let joiner = Self(Handle::new());
        let result = guess(format_args!(r#""join",{},{},{id}"#, self.number(), joiner.number()), None);
        taken(result).is_null().then_some(joiner)
    }

    fn compact(&mut self, stable: &[Op]) {
        taken(guess(format_args!(r#""compact",{},{:?}"#, self.number(), numbers(stable)), None));
    }

    fn replies(&mut self) -> Vec<Op> {
        ops(&taken(guess(format_args!(r#""replies",{},{}"#, self.number(), Handle::next()), None))).unwrap_or_default()
    }

    fn delivery() -> Delivery {
        declared().delivery
    }

    fn buffers_early_ops() -> bool {
        declared().buffers_early_ops
    }

    fn undo_scope() -> UndoScope {
        declared().undo_scope
    }
}
