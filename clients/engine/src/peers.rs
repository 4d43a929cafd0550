//! The peers of a client's network. Each result comes with what the peers did. Calls that the harness has planned
//! go in one batch, and their answers wait here until it makes them.

use std::collections::VecDeque;
use std::fmt::{self, Arguments, Debug, Display};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crdtcheck::remote::{
    self, Conditions, Effect, Effects, Folder, LocalEffect, PeerCall, PeerDriver, Planned, Transport,
};
use crdtcheck::{Choices, Labelled, Method, ReplicaId};
use serde_json::{Value, json};

use super::calls::Calls;
use super::driver::{Engine, forecast, taken};
use super::exchange::Failure;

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

/// A call, as it is written between its brackets.
struct Written<'a>(ReplicaId, Planned<&'a Message>);

impl Display for Written<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let id = self.0;
        match self.1 {
            Planned::Read => write!(f, r#""value",{id}"#),
            Planned::Invariant => write!(f, r#""invariant",{id}"#),
            Planned::Call(PeerCall::Poll(to)) => write!(f, r#""poll",{id},{to}"#),
            Planned::Call(PeerCall::Receive(from, message)) => write!(f, r#""receive",{id},{from},{}"#, **message),
            Planned::Call(PeerCall::Connected(to)) => write!(f, r#""connected",{id},{to}"#),
            Planned::Call(PeerCall::Disconnected(to)) => write!(f, r#""disconnected",{id},{to}"#),
            Planned::Call(PeerCall::Superseded(to)) => write!(f, r#""disconnected",{id},{to},true"#),
            Planned::Call(PeerCall::Reset(message)) => write!(f, r#""reset",{id},{}"#, **message),
            Planned::Call(PeerCall::Save) => write!(f, r#""save",{id}"#),
            Planned::Call(PeerCall::Shutdown) => write!(f, r#""shutdown",{id}"#),
            Planned::Call(PeerCall::FailDiskCall(place)) => write!(f, r#""failDisk",{id},{place}"#),
            Planned::Call(PeerCall::FinishDiskCall(place)) => write!(f, r#""disk",{id},{place}"#),
            Planned::Call(PeerCall::SetClock(offset)) => write!(f, r#""clock",{id},{offset}"#),
            Planned::Call(PeerCall::Wait(until)) => write!(f, r#""wait",{until}"#),
            Planned::Call(PeerCall::Suspend(until)) => write!(f, r#""suspend",{until}"#),
            Planned::Call(PeerCall::Restart(_)) => {
                unreachable!("a restart is never planned, and comes with its folder")
            }
            Planned::Call(PeerCall::Tick | PeerCall::ReceivePiece(..)) => {
                unreachable!("a client's peers have timers in place of ticks, and send whole messages")
            }
        }
    }
}

/// A planned call that the client has made.
struct Answered {
    call: String,
    outcome: Result<(Value, Effects<Message>), Failure>,
}

pub struct RemotePeers<'a> {
    engine: &'a Engine,
    conditions: Conditions,
    /// How many messages the present history has had.
    messages: AtomicUsize,
    /// That of each peer that it has started.
    folders: Mutex<Vec<Folder>>,
    answered: Mutex<VecDeque<Answered>>,
}

impl<'a> RemotePeers<'a> {
    pub fn new(engine: &'a Engine, conditions: Conditions) -> Self {
        Self {
            engine,
            conditions,
            messages: AtomicUsize::new(0),
            folders: Mutex::default(),
            answered: Mutex::default(),
        }
    }

    fn folders(&self) -> MutexGuard<'_, Vec<Folder>> {
        self.folders.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets the last history's peers tidy up while their folders are still there.
    pub fn end(&self) {
        if self.folders().iter().any(Folder::is_used) {
            let mut calls = Calls::default();
            calls.push(format_args!(r#""end""#));
            self.engine.connection().ask_all(&calls);
        }
        self.folders().clear();
    }

    fn answered(&self) -> MutexGuard<'_, VecDeque<Answered>> {
        self.answered.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn call(&self, call: Arguments<'_>, choices: Option<&mut Choices>, effects: &mut Effects<Message>) -> Value {
        let answer = taken(self.engine.connection().ask(call, choices, Value::Null));
        let (result, told) = self.parts_of(answer);
        effects.extend(told);
        result
    }

    /// For a call that may have been planned.
    fn recall(&self, call: Written<'_>, effects: &mut Effects<Message>) -> Value {
        let (call, mut answered) = (call.to_string(), self.answered());
        let place = answered.iter().position(|answered| answered.call == call);
        match place.and_then(|place| answered.remove(place)).map(|answered| answered.outcome) {
            None => self.call(format_args!("{call}"), None, effects),
            Some(Ok((result, told))) => {
                effects.extend(told);
                result
            }
            Some(Err(Failure::Refused(reason))) => taken(Err(reason)),
            Some(Err(Failure::Threw { message, at, hung })) => remote::throw(message, at, hung),
        }
    }

    fn parts_of(&self, mut answer: Value) -> (Value, Effects<Message>) {
        let malformed = |wanted: &str, got: &Value| -> ! { self.engine.connection().link.malformed(wanted, got) };
        let Some([result, Value::Array(told)]) = answer.as_array_mut().map(Vec::as_mut_slice) else {
            malformed("a result and a list of notices", &answer)
        };
        let effects = told.iter().map(|one| self.effect(one).unwrap_or_else(|| malformed("a notice", one))).collect();
        (result.take(), effects)
    }

    fn effect(&self, told: &Value) -> Option<(ReplicaId, Effect<Message>)> {
        let number = |place: usize| told[place].as_u64().map(|number| number as usize);
        let text = |place: usize| told[place].as_str().map(str::to_owned);
        let texts = || Some(told[2].as_array()?.iter().filter_map(Value::as_str));
        // A peer can only speak of a peer that the engine has started.
        let peer = number(0).filter(|&peer| peer < self.folders().len())? as ReplicaId;
        let effect = match told[1].as_str()? {
            "sent" => {
                let message = Labelled::new(text(3)?, self.messages.fetch_add(1, Ordering::Relaxed));
                let transport = if told[4] == true { Transport::OwnConnection } else { Transport::Link };
                return Some((peer, Effect::Sent(number(2)?.try_into().ok()?, message, transport)));
            }
            "up" => {
                let names: Vec<&str> = texts()?.collect();
                LocalEffect::Up(Method::OF_PEERS.into_iter().filter(|method| names.contains(&method.name())).collect())
            }
            "wrote" => LocalEffect::Wrote(number(2)?, number(2)?),
            "lost" => LocalEffect::LostWrites(texts()?.map(str::to_owned).collect()),
            "disk" => LocalEffect::CalledDisk(text(2)?),
            "promised" => LocalEffect::Promised,
            "dir" => {
                self.folders()[peer as usize].open();
                LocalEffect::UsesFolder
            }
            "misuse" => LocalEffect::Misused(text(2)?),
            "woke" => LocalEffect::Woke,
            "failed" => LocalEffect::Failed,
            "pending" => LocalEffect::Pending,
            "finished" => LocalEffect::Finished(number(2)?, text(3)),
            "time" => LocalEffect::Reached { time: told[2].as_u64()?, longest_timer: told[3].as_u64() },
            _ => return None,
        };
        Some((peer, Effect::Local(effect)))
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
        self.answered().clear();
    }

    fn plan(&self, planned: &[(ReplicaId, Planned<&Message>)]) {
        if planned.len() < 2 {
            return;
        }
        let texts = planned.iter().map(|&(id, call)| Written(id, call).to_string());
        let (texts, mut calls) = (Vec::from_iter(texts), Calls::default());
        texts.iter().for_each(|text| calls.push(format_args!("{text}")));
        let reply = self.engine.connection().ask_all(&calls);
        let outcomes = reply.results.into_iter().map(|answer| Ok(self.parts_of(answer))).chain(reply.failure.map(Err));
        self.answered().extend(texts.into_iter().zip(outcomes).map(|(call, outcome)| Answered { call, outcome }));
    }

    fn boot(&self, id: ReplicaId, seed: u32, effects: &mut Effects<Message>) -> ReplicaId {
        let folder = Folder::default();
        let path = json!(folder.path().to_string_lossy());
        // The last history's peers tidy up during the call, and need their folders for that.
        let _old = self.folders().split_off(id as usize);
        self.folders().push(folder);
        self.call(format_args!(r#""boot",{id},{seed},{path}"#), None, effects);
        id
    }

    fn edit(&self, id: &mut ReplicaId, choices: &mut Choices, effects: &mut Effects<Message>) -> Option<String> {
        let (draws, _) = forecast(choices);
        self.call(format_args!(r#""edit",{id},{draws}"#), Some(choices), effects).as_str().map(str::to_owned)
    }

    fn value(&self, id: &mut ReplicaId, effects: &mut Effects<Message>) -> Text {
        match self.recall(Written(*id, Planned::Read), effects) {
            Value::String(text) => Text(text),
            other => self.engine.connection().link.malformed("a value's text", &other),
        }
    }

    fn invariant(&self, id: &mut ReplicaId, effects: &mut Effects<Message>) -> Result<(), String> {
        self.recall(Written(*id, Planned::Invariant), effects)
            .as_str()
            .map_or(Ok(()), |objection| Err(objection.to_owned()))
    }

    fn perform(&self, id: &mut ReplicaId, call: PeerCall<&Message>, effects: &mut Effects<Message>) {
        let PeerCall::Restart(kept) = call else {
            return drop(self.recall(Written(*id, Planned::Call(call)), effects));
        };
        let (folder, changed) = self.folders()[*id as usize].after_crash();
        let path = json!(folder.path().to_string_lossy());
        effects.push((*id, Effect::Local(LocalEffect::ChangedFiles(changed))));
        let _old = std::mem::replace(&mut self.folders()[*id as usize], folder);
        self.call(format_args!(r#""restart",{id},{kept},{path}"#), None, effects);
    }
}
