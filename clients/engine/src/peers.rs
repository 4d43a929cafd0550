//! The peers of a client's network. Each call is one round trip, and its result comes with what the peers did.

use std::fmt::{self, Arguments, Debug};
use std::sync::atomic::{AtomicUsize, Ordering};

use crdtcheck::remote::{Conditions, Deed, Notice, Notices, PeerCall, PeerDriver};
use crdtcheck::{Choices, Labelled, Method, ReplicaId};
use serde_json::Value;

use super::driver::{Engine, forecast, taken};

/// A message is known by how many were sent before it in its history.
type Message = Labelled<usize>;

/// A value, in a text that is the same exactly for equal values.
#[derive(PartialEq)]
pub struct Text(String);

impl Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

pub struct RemotePeers<'a> {
    engine: &'a Engine,
    conditions: Conditions,
    /// How many messages and how many peers the present history has had.
    messages: AtomicUsize,
    started: AtomicUsize,
}

impl<'a> RemotePeers<'a> {
    pub fn new(engine: &'a Engine, conditions: Conditions) -> Self {
        Self { engine, conditions, messages: AtomicUsize::new(0), started: AtomicUsize::new(0) }
    }

    fn call(&self, call: Arguments<'_>, choices: Option<&mut Choices>, notices: &mut Notices<Message>) -> Value {
        let connection = &mut *self.engine.connection();
        let mut answer = taken(connection.ask(call, choices, Value::Null));
        let Some([result, Value::Array(told)]) = answer.as_array_mut().map(Vec::as_mut_slice) else {
            connection.link.malformed("a result and a list of notices", &answer)
        };
        for one in told.iter() {
            notices.push(self.notice(one).unwrap_or_else(|| connection.link.malformed("a notice", one)));
        }
        result.take()
    }

    fn notice(&self, told: &Value) -> Option<(ReplicaId, Notice<Message>)> {
        let number = |place: usize| told[place].as_u64().map(|number| number as usize);
        let text = |place: usize| told[place].as_str().map(str::to_owned);
        let texts = || Some(told[2].as_array()?.iter().filter_map(Value::as_str));
        // A peer can only speak of a peer that the engine has started.
        let peer = number(0).filter(|&peer| peer < self.started.load(Ordering::Relaxed))? as ReplicaId;
        let deed = match told[1].as_str()? {
            "sent" => {
                let message = Labelled::new(text(3)?, self.messages.fetch_add(1, Ordering::Relaxed));
                return Some((peer, Notice::Sent(number(2)?.try_into().ok()?, message)));
            }
            "up" => {
                let names: Vec<&str> = texts()?.collect();
                Deed::Up(Method::OF_PEERS.into_iter().filter(|method| names.contains(&method.name())).collect())
            }
            "wrote" => Deed::Wrote(number(2)?, number(2)?),
            "lost" => Deed::LostWrites(texts()?.map(str::to_owned).collect()),
            "disk" => Deed::CalledDisk(text(2)?),
            "promised" => Deed::Promised,
            "pending" => Deed::Pending,
            "finished" => Deed::Finished(number(2)?, text(3)),
            "time" => Deed::Reached(told[2].as_u64()?),
            _ => return None,
        };
        Some((peer, Notice::Other(deed)))
    }
}

impl PeerDriver for RemotePeers<'_> {
    type Host = ReplicaId;
    type Message = Message;
    type Value = Text;

    fn conditions(&self) -> Conditions {
        self.conditions
    }

    fn begin(&self) {
        self.messages.store(0, Ordering::Relaxed);
    }

    fn boot(&self, id: ReplicaId, notices: &mut Notices<Message>) -> ReplicaId {
        self.started.store(id as usize + 1, Ordering::Relaxed);
        self.call(format_args!(r#""boot",{id}"#), None, notices);
        id
    }

    fn edit(&self, id: &mut ReplicaId, choices: &mut Choices, notices: &mut Notices<Message>) -> Option<String> {
        let (draws, _) = forecast(choices);
        self.call(format_args!(r#""edit",{id},{draws}"#), Some(choices), notices).as_str().map(str::to_owned)
    }

    fn value(&self, id: &mut ReplicaId, notices: &mut Notices<Message>) -> Text {
        match self.call(format_args!(r#""value",{id}"#), None, notices) {
            Value::String(text) => Text(text),
            other => self.engine.connection().link.malformed("a value's text", &other),
        }
    }

    fn invariant(&self, id: &mut ReplicaId, notices: &mut Notices<Message>) -> Result<(), String> {
        self.call(format_args!(r#""invariant",{id}"#), None, notices)
            .as_str()
            .map_or(Ok(()), |objection| Err(objection.to_owned()))
    }

    fn perform(&self, id: &mut ReplicaId, call: PeerCall<&Message>, notices: &mut Notices<Message>) {
        let mut send = |call: Arguments<'_>| drop(self.call(call, None, notices));
        match call {
            PeerCall::Poll(to) => send(format_args!(r#""poll",{id},{to}"#)),
            PeerCall::Receive(from, message) => send(format_args!(r#""receive",{id},{from},{}"#, **message)),
            PeerCall::Connected(to) => send(format_args!(r#""connected",{id},{to}"#)),
            PeerCall::Disconnected(to) => send(format_args!(r#""disconnected",{id},{to}"#)),
            PeerCall::Save => send(format_args!(r#""save",{id}"#)),
            PeerCall::Restart(kept) => send(format_args!(r#""restart",{id},{kept}"#)),
            PeerCall::FinishDiskCall => send(format_args!(r#""disk",{id}"#)),
            PeerCall::Wait(until) => send(format_args!(r#""wait",{until}"#)),
            PeerCall::Tick => unreachable!("asynchronous peers have timers in place of ticks"),
        }
    }
}
