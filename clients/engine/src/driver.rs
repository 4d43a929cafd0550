//! Each call of the harness as a call of the protocol, and each result as an answer.

use std::fmt::{self, Debug};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crdtcheck::remote::{
    self, Answer, Answered, Call, Driver, Echo, Foreseen, Methods, OpRef, Operands, Remote, Terms,
};
use crdtcheck::{Choices, Labelled, Method, Refused, ReplicaId, Seen, SeenOp};
use serde_json::{Value, json};

use super::batching;
use super::connection::{Connection, Text};
use super::handles::Handle;
use super::link::{Link, Numbers};

type Op = Labelled<Handle>;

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
        // Only a speculative play has values without a text, and its guess is that they are as they should be.
        self.text.get().zip(other.text.get()).is_none_or(|(one, other)| one == other)
    }
}

impl Debug for Read {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text.get().map_or("", String::as_str))
    }
}

/// Drives the replicas that live in one client.
pub struct Engine {
    connection: Mutex<Connection>,
    methods: Methods,
}

impl Engine {
    pub fn new(link: Link, methods: Methods) -> Self {
        Self { connection: Mutex::new(Connection::new(link)), methods }
    }

    /// A throw in the client unwinds through the lock, and leaves the connection sound.
    pub fn connection(&self) -> MutexGuard<'_, Connection> {
        self.connection.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks the client which bug of its library a failure matches.
    pub fn known_bug(&self, counterexample: &Value) -> Option<String> {
        let result = self.connection().ask(format_args!(r#""knownBug",{counterexample}"#), None, Value::Null);
        result.ok()?.as_str().map(str::to_owned)
    }

    /// Asks the client's `ignore`.
    pub fn is_known(&self, counterexample: &Value) -> bool {
        self.connection().ask(format_args!(r#""ignore",{counterexample}"#), None, Value::Null) == Ok(Value::Bool(true))
    }
}

impl Driver for Engine {
    type Replica = Handle;
    type Op = Op;
    type Value = Read;

    fn make(&self, id: ReplicaId) -> Handle {
        let connection = &mut *self.connection();
        let handle = connection.handles.take();
        taken(connection.guess(format_args!(r#""make",{},{id}"#, handle.number), None));
        handle
    }

    fn perform(&self, handle: &mut Handle, call: &Call, operands: Operands<'_, Handle, Op>) -> Answered<Self> {
        let connection = &mut *self.connection();
        // What a call makes is kept under the next number.
        let (replica, new) = (handle.number, connection.handles.next);
        let number = |op: OpRef| operands.op(op).number;
        let numbers = |ops: &[OpRef]| Vec::from_iter(ops.iter().copied().map(number));
        let mut guess = |call: fmt::Arguments<'_>| connection.guess(call, None);
        let refusable = |result: Result<Value, Refused>| Answer::unless_refused(result.map(drop));
        let done = |result| if taken(result).is_null() { Answer::Done } else { Answer::Declined };
        match call {
            Call::Edit(_) => edit(connection, replica, operands.choices()),
            Call::Apply(op) => refusable(guess(format_args!(r#""apply",{replica},{}"#, number(*op)))),
            Call::Read => Answer::Value(read(connection, replica, self.methods.contains(Method::Specification))),
            Call::ApplyBatch(ops) => refusable(guess(format_args!(r#""applyBatch",{replica},{:?}"#, numbers(ops)))),
            Call::Undo(undone) => reverse(connection, "undo", replica, number(undone.edit)),
            Call::Redo(redone) => reverse(connection, "redo", replica, number(redone.edit)),
            Call::Invariant => refusable(guess(format_args!(r#""invariant",{replica}"#))),
            Call::Reload => {
                let loaded = connection.handles.take();
                let answer = done(connection.guess(format_args!(r#""reload",{replica},{new}"#), None));
                if answer.is_done() {
                    *handle = loaded;
                }
                answer
            }
            Call::Merge(_) => match operands.peer {
                Some(peer) => done(guess(format_args!(r#""merge",{replica},{}"#, peer.number))),
                None => Answer::Declined,
            },
            Call::Join(id) => {
                let joiner = connection.handles.take();
                let answer = done(connection.guess(format_args!(r#""join",{replica},{new},{id}"#), None));
                if answer.is_done() { Answer::Joined(joiner) } else { answer }
            }
            Call::Compact(stable) => done(guess(format_args!(r#""compact",{replica},{:?}"#, numbers(stable)))),
            Call::Replies => {
                let labels = taken(guess(format_args!(r#""replies",{replica},{new}"#)));
                Answer::Ops(ops(connection, &labels).unwrap_or_default())
            }
        }
    }

    fn specification(&self, seen: &Seen<'_, Op, Read>, value: &Read) -> Result<(), String> {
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
        let (value, has_gaps) = (json!(value.number()), seen.has_gaps());
        let result =
            self.connection().ask(format_args!(r#""specification",{value},{described},{has_gaps}"#), None, Value::Null);
        result.map(drop).map_err(|objection| objection.to_string())
    }
}

impl Remote for Engine {
    fn speculate(&self, play: &mut dyn FnMut(u64) -> bool) -> bool {
        batching::play_history(|| self.connection(), play)
    }

    fn batch(&self, work: &mut dyn FnMut()) {
        batching::do_work(|| self.connection(), work);
    }

    fn set_terms(&self, terms: Terms) {
        self.connection().terms = terms;
    }
}

/// For a call that cannot be refused.
pub fn taken(result: Result<Value, Refused>) -> Value {
    result.unwrap_or_else(|reason| {
        remote::throw(format!("only `apply` may refuse, and this call did: {reason}"), String::new(), false)
    })
}

fn op(connection: &mut Connection, label: &Value) -> Op {
    let label = label.as_str().unwrap_or_else(|| connection.link.malformed("an op's text", label));
    Labelled::new(label, connection.handles.take())
}

/// The ops have the next handles.
fn ops(connection: &mut Connection, labels: &Value) -> Option<Vec<Op>> {
    labels.as_array().map(|labels| labels.iter().map(|label| op(connection, label)).collect())
}

fn encoded(foreseen: Foreseen) -> i64 {
    match foreseen {
        Foreseen::AtMost(value) => value.min(remote::WIDEST_FORESEEN) as i64,
        Foreseen::Share(share) => -1 - i64::from(share),
    }
}

/// How the draws of the edit that begins are to be made, as the end of its call; and whether the search looks at them.
pub fn forecast(choices: &mut Choices) -> (String, bool) {
    let forecast = choices.foresee();
    let draws: Vec<i64> = forecast.draws.into_iter().map(encoded).collect();
    let echo = forecast.echo.map(|Echo { back, fresh, positions }| format!(",[{back},{fresh},{positions}]"));
    (format!("{}{}", Numbers(&draws), echo.unwrap_or_default()), forecast.is_watched)
}

fn edit(connection: &mut Connection, replica: u64, choices: &mut Choices) -> Answered<Engine> {
    let (new, (draws, is_watched)) = (connection.handles.next, forecast(choices));
    if is_watched {
        connection.expect_surprise();
    }
    let label = taken(connection.ask(format_args!(r#""edit",{replica},{new},{draws}"#), Some(choices), json!("")));
    if label.is_null() { Answer::Declined } else { Answer::Op(op(connection, &label)) }
}

/// An undo or a redo, which usually makes one op.
fn reverse(connection: &mut Connection, method: &str, replica: u64, edit: u64) -> Answered<Engine> {
    let new = connection.handles.next;
    let labels = taken(connection.ask(format_args!(r#""{method}",{replica},{new},{edit}"#), None, json!([""])));
    ops(connection, &labels).map_or(Answer::Declined, Answer::Ops)
}

fn read(connection: &mut Connection, replica: u64, is_kept: bool) -> Read {
    let read = Read { text: Text::default(), kept: is_kept.then(|| connection.handles.take()) };
    let result = match read.number() {
        Some(new) => connection.guess(format_args!(r#""value",{replica},{new}"#), Some(&read.text)),
        None => connection.guess(format_args!(r#""value",{replica}"#), Some(&read.text)),
    };
    match taken(result) {
        Value::String(text) => _ = read.text.set(text),
        Value::Null if connection.is_guessing() => {}
        other => connection.link.malformed("a value's text", &other),
    }
    read
}
