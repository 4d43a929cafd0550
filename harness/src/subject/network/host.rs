//! A `Peer` on its disk, and how each call becomes one of its methods.

use super::calls::{Effect, Effects, LocalEffect, PeerCall, PeerDriver, Transport};
use super::conditions::Conditions;
use super::mount::Mount;
use super::peer::{Boot, Peer};
use crate::subject::defaults::reaches_default;
use crate::subject::output::{Transcription, transcription};
use crate::subject::{Choices, Method, ReplicaId};

const RUNNING: &str = "a history ends when a peer fails to start";

pub struct Hosting<'a, F> {
    pub(super) make: &'a F,
    pub(super) conditions: Conditions,
}

pub struct Host<P> {
    // The peer is dropped first, and may still use its disk.
    peer: Option<P>,
    mount: Mount,
}

impl<P> Host<P> {
    fn peer(&mut self) -> &mut P {
        self.peer.as_mut().expect(RUNNING)
    }
}

impl<P: Peer, F: Fn(Boot) -> P> Hosting<'_, F> {
    fn start(&self, host: &mut Host<P>, effects: &mut Effects<P::Message>) {
        host.peer = Some((self.make)(host.mount.boot.clone()));
        let is_relay = host.peer().is_relay();
        let methods = Method::OF_PEERS.into_iter().filter(|&method| method != Method::Value || !is_relay);
        host.mount.tell(effects, LocalEffect::Up(methods.collect()));
    }
}

impl<P: Peer, F: Fn(Boot) -> P> PeerDriver for Hosting<'_, F> {
    type Host = Host<P>;
    type Message = P::Message;
    type Value = P::Value;

    fn conditions(&self) -> Conditions {
        self.conditions
    }

    fn boot(&self, id: ReplicaId, seed: u32, effects: &mut Effects<P::Message>) -> Host<P> {
        let mut host = Host { peer: None, mount: Mount::new(id, seed, &self.conditions) };
        self.start(&mut host, effects);
        host.mount.tell_of_writes(&self.conditions, effects);
        host
    }

    fn edit(&self, host: &mut Host<P>, choices: &mut Choices, effects: &mut Effects<P::Message>) -> Option<String> {
        let words = host.peer().edit(choices);
        host.mount.tell_of_writes(&self.conditions, effects);
        words
    }

    fn value(&self, host: &mut Host<P>, effects: &mut Effects<P::Message>) -> P::Value {
        let value = host.peer().value();
        host.mount.tell_of_writes(&self.conditions, effects);
        value
    }

    fn invariant(&self, host: &mut Host<P>, effects: &mut Effects<P::Message>) -> Result<(), String> {
        let verdict = host.peer().invariant();
        host.mount.tell_of_writes(&self.conditions, effects);
        verdict
    }

    fn perform(&self, host: &mut Host<P>, call: PeerCall<&P::Message>, effects: &mut Effects<P::Message>) {
        let id = host.mount.boot.id;
        match call {
            PeerCall::Poll(to) => match host.peer().poll(to) {
                Some(message) => effects.push((id, Effect::Sent(to, message, Transport::Link))),
                None if host.peer().hangs_up(to) => host.mount.tell(effects, LocalEffect::HungUp(to)),
                None => {}
            },
            PeerCall::Receive(from, message) => host.peer().receive(from, message),
            PeerCall::Connected(to) => host.peer().connected(to),
            PeerCall::Disconnected(to) | PeerCall::Superseded(to) => host.peer().disconnected(to),
            // A replay has not tried out the optional methods, and a heal would tick in vain a thousand times.
            PeerCall::Tick if transcription() == Transcription::Printed => {
                if reaches_default(std::any::type_name::<P>(), Method::Tick.name(), || host.peer().tick()) {
                    host.mount.tell(effects, LocalEffect::Lacks(Method::Tick));
                }
            }
            PeerCall::Tick => host.peer().tick(),
            PeerCall::Save => effects.extend(host.peer().save().then_some((id, Effect::Local(LocalEffect::Promised)))),
            PeerCall::Shutdown => {
                host.peer().shutdown();
                host.mount.tell(effects, LocalEffect::Promised);
            }
            PeerCall::Restart(kept) => {
                host.mount.crash(kept, effects, || drop(host.peer.take()));
                self.start(host, effects);
            }
            PeerCall::FinishDiskCall(_)
            | PeerCall::FailDiskCall(_)
            | PeerCall::Reset(_)
            | PeerCall::ReceivePiece(..)
            | PeerCall::SetClock(_)
            | PeerCall::Wait(_)
            | PeerCall::Suspend(_) => {
                unreachable!("a `Peer` is synchronous")
            }
        }
        host.mount.tell_of_writes(&self.conditions, effects);
    }
}
