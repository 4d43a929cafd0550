//! Keeps peers, and the messages that they send.

use std::collections::VecDeque;
use std::fmt::{self, Debug, Write};
use std::sync::Arc;

use super::calls::{Effect, Effects, PeerCall, PeerDriver, Planned};
use crate::subject::store::Store;
use crate::subject::{
    Ancestry, Answer, Call, Choices, Journal, Machine, OpRef, Peers, Refused, ReplicaId, StateRef, ValueRef, misuse,
};

/// To print a message is costly, so only one in so many is measured, until one has printed as this many bytes.
const MEASURED_ONE_IN: usize = 4;
const LARGE_MESSAGE: usize = 16 << 10;

pub(in crate::subject) fn network_machine<'a, D: PeerDriver + 'a>(
    driver: D,
    journal: Option<Arc<Journal>>,
) -> Box<dyn Machine + 'a> {
    let carrier =
        Carrier { driver, fresh: Vec::new(), effects: VecDeque::new(), sent: 0, seed: 0, has_large_messages: false };
    Box::new(NetworkMachine::<D>::new(carrier, journal))
}

struct Carrier<D: PeerDriver> {
    driver: D,
    /// The effects of the present call.
    fresh: Effects<D::Message>,
    effects: VecDeque<(ReplicaId, Effect)>,
    /// How many messages this history has had.
    sent: usize,
    seed: u32,
    has_large_messages: bool,
}

/// A network has no ops. The words of its edits and its messages take their place on the stack.
enum Item<Message> {
    Words(String),
    Message(Message),
}

impl<Message: Debug> Debug for Item<Message> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Words(words) => f.write_str(words),
            Self::Message(message) => message.fmt(f),
        }
    }
}

/// Counts what is written to it, and fails past its limit.
struct Gauge {
    bytes: usize,
    limit: usize,
}

impl Write for Gauge {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes += text.len();
        if self.bytes > self.limit { Err(fmt::Error) } else { Ok(()) }
    }
}

type NetworkMachine<D> =
    Store<Carrier<D>, <D as PeerDriver>::Host, Item<<D as PeerDriver>::Message>, <D as PeerDriver>::Value>;

impl<D: PeerDriver> Carrier<D> {
    fn measure(&mut self, from: ReplicaId, message: &D::Message) {
        self.sent += 1;
        if !self.has_large_messages && !self.sent.is_multiple_of(MEASURED_ONE_IN) {
            return;
        }
        let mut gauge = Gauge { bytes: 0, limit: self.driver.conditions().message_size_limit };
        match self.driver.size_of(message) {
            Some(bytes) => gauge.bytes = bytes,
            None => _ = write!(gauge, "{message:?}"),
        }
        self.has_large_messages |= gauge.bytes > LARGE_MESSAGE;
        if gauge.bytes > gauge.limit {
            misuse(format!(
                "A message of r{from} prints as more than {} bytes, which is the limit. Look for messages that hold earlier \
                 messages, or raise `Network::message_size_limit`.",
                gauge.limit
            ));
        }
    }
}

impl<D: PeerDriver> NetworkMachine<D> {
    #[inline]
    fn keep_effects(&mut self) {
        if self.subject.fresh.is_empty() {
            return;
        }
        let mut fresh = std::mem::take(&mut self.subject.fresh);
        for (peer, effect) in fresh.drain(..) {
            let effect = match effect {
                Effect::Sent(to, message, transport) => {
                    self.subject.measure(peer, &message);
                    Effect::Sent(to, self.push_op(Item::Message(message)), transport)
                }
                Effect::Local(effect) => Effect::Local(effect),
            };
            self.subject.effects.push_back((peer, effect));
        }
        self.subject.fresh = fresh;
    }
}

fn message<Message>(items: &[Item<Message>], handle: OpRef) -> &Message {
    match &items[handle.0 as usize] {
        Item::Message(message) => message,
        Item::Words(_) => unreachable!("only messages are received"),
    }
}

impl<D: PeerDriver> Machine for NetworkMachine<D> {
    fn spawn(&mut self, id: ReplicaId) -> StateRef {
        self.begin_call(1);
        let host = self.subject.driver.boot(id, self.subject.seed, &mut self.subject.fresh);
        self.keep_effects();
        self.push_state(host)
    }

    fn fork(&mut self, _: StateRef) -> StateRef {
        unreachable!("a network is played again from its start, and never forked")
    }

    fn discard(&mut self, _: StateRef) {}

    fn call(&mut self, state: StateRef, call: Call, choices: Option<&mut Choices>) -> Answer {
        self.begin_call(call.cost());
        let (Carrier { driver, fresh, .. }, host) = (&mut self.subject, &mut self.states[state.0 as usize]);
        let answer = match (call, choices) {
            (Call::Edit(_), Some(choices)) => match driver.edit(host, choices, fresh) {
                Some(words) => Answer::Op(self.push_op(Item::Words(words))),
                None => Answer::Declined,
            },
            (Call::Read, _) => {
                let value = driver.value(host, fresh);
                Answer::Value(self.push_value(value))
            }
            (Call::Invariant, _) => Answer::unless_refused(driver.invariant(host, fresh).map_err(Refused::new)),
            _ => Answer::Declined,
        };
        self.keep_effects();
        answer
    }

    fn specification(&mut self, _: &dyn Ancestry, _: &[usize], _: ValueRef) -> Result<(), String> {
        unreachable!("a network declares that it has no specification")
    }

    fn peers(&mut self) -> Option<&mut dyn Peers> {
        Some(self)
    }
}

impl<D: PeerDriver> Peers for NetworkMachine<D> {
    fn begin(&mut self, seed: u32) {
        let carrier = &mut self.subject;
        carrier.fresh.clear();
        carrier.effects.clear();
        (carrier.sent, carrier.seed, carrier.has_large_messages) = (0, seed, false);
        carrier.driver.begin();
    }

    fn plan(&mut self, calls: &[(ReplicaId, Planned)]) {
        let with_message = |&(peer, planned): &(ReplicaId, Planned)| match planned {
            Planned::Read => (peer, Planned::Read),
            Planned::Invariant => (peer, Planned::Invariant),
            Planned::Call(call) => (peer, Planned::Call(call.with_message(|handle| message(&self.ops, handle)))),
        };
        self.beat();
        self.subject.driver.plan(&Vec::from_iter(calls.iter().map(with_message)));
    }

    fn perform(&mut self, peer: StateRef, call: PeerCall) {
        // Most polls give nothing, and cost next to nothing.
        self.begin_call(u64::from(!matches!(call, PeerCall::Poll(_))));
        let call = call.with_message(|handle| message(&self.ops, handle));
        self.subject.driver.perform(&mut self.states[peer.0 as usize], call, &mut self.subject.fresh);
        self.keep_effects();
    }

    fn next_effect(&mut self) -> Option<(ReplicaId, Effect)> {
        self.subject.effects.pop_front()
    }
}
