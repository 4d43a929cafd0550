//! A replica that lives in the client.

use std::fmt::{self, Debug};
use std::rc::Rc;
use std::sync::OnceLock;

use crdtcheck::{Choices, Delivery, Labelled, Refused, Replica, ReplicaId, Seen, SeenOp, UndoScope};
use serde_json::{Value, json};

use super::link::{Handle, call, converse, malformed};

/// What a Rust replica says through methods that have no `self`.
#[derive(Clone, Copy)]
pub struct Declared {
    pub delivery: Delivery,
    pub buffers_early_ops: bool,
    pub undo_scope: UndoScope,
}

impl Declared {
    pub const DEFAULT: Self =
        Self { delivery: Delivery::CAUSAL, buffers_early_ops: false, undo_scope: UndoScope::LatestOwn };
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
    text: String,
    /// The client keeps the value itself only for a specification.
    kept: Option<Handle>,
}

impl PartialEq for Read {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Debug for Read {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

pub struct Remote(Handle);

fn handle(number: &Value) -> Handle {
    Handle(number.as_u64().unwrap_or_else(|| malformed("a handle", number)))
}

fn text(pair: &Value) -> &str {
    pair[1].as_str().unwrap_or_else(|| malformed("a handle and a text", pair))
}

fn op(pair: &Value) -> Op {
    Labelled::new(text(pair), Rc::new(handle(&pair[0])))
}

fn ops(list: &Value) -> Option<Vec<Op>> {
    (!list.is_null())
        .then(|| list.as_array().unwrap_or_else(|| malformed("a list of ops", list)).iter().map(op).collect())
}

fn numbers(ops: &[Op]) -> Value {
    ops.iter().map(|op| op.0).collect()
}

fn replica(number: &Value) -> Option<Remote> {
    (!number.is_null()).then(|| Remote(handle(number)))
}

impl Remote {
    pub fn new(id: ReplicaId) -> Self {
        Self(handle(&call(json!({ "call": "make", "id": id }))))
    }

    fn request(&self, method: &str, argument: impl Into<Value>) -> Value {
        json!({ "call": method, "replica": self.0.0, "with": argument.into() })
    }
}

/// An objection comes as a refusal.
fn verdict(request: Value) -> Result<(), String> {
    converse(request, None).map(drop).map_err(|objection| objection.to_string())
}

impl Replica for Remote {
    type Op = Op;
    type Value = Read;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let made = converse(self.request("edit", ()), Some(choices)).ok()?;
        (!made.is_null()).then(|| op(&made))
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        converse(self.request("apply", op.0), None).map(drop)
    }

    fn value(&self) -> Read {
        let pair = call(self.request("value", ()));
        Read { text: text(&pair).to_owned(), kept: pair[0].as_u64().map(Handle) }
    }

    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        converse(self.request("applyBatch", numbers(ops)), None).map(drop)
    }

    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        ops(&call(self.request("undo", op.0)))
    }

    fn redo(&mut self, op: &Op) -> Option<Vec<Op>> {
        ops(&call(self.request("redo", op.0)))
    }

    fn invariant(&self) -> Result<(), String> {
        verdict(self.request("invariant", ()))
    }

    fn specification(seen: &Seen<'_, Op, Read>, value: &Read) -> Result<(), String> {
        let kept = |value: &Read| value.kept.as_ref().map(|handle| handle.0);
        let place = |wanted: SeenOp<'_, Op, Read>| seen.iter().position(|op| op.id() == wanted.id());
        let describe = |op: SeenOp<'_, Op, Read>| {
            let saw: Vec<usize> =
                seen.iter().enumerate().filter(|&(_, other)| op.saw(other)).map(|(place, _)| place).collect();
            json!({
                "op": op.op().0,
                "replica": op.id().replica,
                "seq": op.id().seq,
                "saw": saw,
                "readBefore": kept(op.read_before()),
                "undoes": op.undoes().and_then(place),
                "redoes": op.redoes().and_then(place),
            })
        };
        let described: Vec<Value> = seen.iter().map(describe).collect();
        verdict(json!({ "call": "specification", "seen": described, "hasGaps": seen.has_gaps(), "value": kept(value) }))
    }

    fn reload(&self) -> Option<Self> {
        replica(&call(self.request("reload", ())))
    }

    fn merge(&mut self, other: &Self) -> bool {
        call(self.request("merge", other.0.0)) != false
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        replica(&call(self.request("join", id)))
    }

    fn compact(&mut self, stable: &[Op]) {
        call(self.request("compact", numbers(stable)));
    }

    fn replies(&mut self) -> Vec<Op> {
        ops(&call(self.request("replies", ()))).unwrap_or_default()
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
