//! A `Peer` on its disk, and how each call becomes one of its methods.

use super::calls::{Effect, Effects, LocalEffect, PeerCall, PeerDriver, Transport};
use super::conditions::Conditions;
use super::disk::Disk;
use super::peer::{Boot, Peer};
use crate::subject::defaults::reaches_default;
use crate::subject::output::{Transcription, transcription};
use crate::subject::{Choices, Method, ReplicaId, guarded};

const RUNNING: &str = "a history ends when a peer fails to start";

pub struct Hosting<F> {
    pub(super) make: F,
    pub(super) conditions: Conditions,
}

/// Ends the life of its disk when it is dropped.
struct Mount(Boot);

impl Drop for Mount {
    fn drop(&mut self) {
        self.0.disk.retire();
    }
}

pub struct Host<P> {
    // The peer is dropped first, and may still use its disk.
    peer: Option<P>,
    mount: Mount,
    /// How far the disk was when that was last told.
    told: (usize, usize),
}

impl<P> Host<P> {
    fn peer(&mut self) -> &mut P {
        self.peer.as_mut().expect(RUNNING)
    }

    fn tell<M>(&self, effects: &mut Effects<M>, effect: LocalEffect) {
        effects.push((self.mount.0.id, Effect::Local(effect)));
    }
}

impl<P: Peer, F: Fn(Boot) -> P> Hosting<F> {
    fn start(&self, host: &mut Host<P>, effects: &mut Effects<P::Message>) {
        host.peer = Some((self.make)(host.mount.0.clone()));
        let is_relay = host.peer().is_relay();
        let methods = Method::OF_PEERS.into_iter().filter(|&method| method != Method::Value || !is_relay);
        host.tell(effects, LocalEffect::Up(methods.collect()));
    }

    fn restart(&self, host: &mut Host<P>, kept: usize, effects: &mut Effects<P::Message>) {
        host.tell(effects, LocalEffect::LostWrites(host.mount.0.disk.writes_after(kept)));
        // A real crash runs no `Drop`, so neither its writes nor its panic may count.
        let _ = guarded(|| drop(host.peer.take()));
        let boot = &mut host.mount.0;
        (boot.life, boot.disk) = (boot.life + 1, boot.disk.after_crash(kept));
        host.told = (kept, kept);
        self.start(host, effects);
    }

    #[inline]
    fn tell_of_writes(&self, host: &mut Host<P>, effects: &mut Effects<P::Message>) {
        if !self.conditions.allows_crashes() {
            return;
        }
        let (writes, synced) = host.mount.0.disk.progress();
        if std::mem::replace(&mut host.told, (writes, synced)) != (writes, synced) {
            host.tell(effects, LocalEffect::Wrote(writes, synced));
        }
    }
}

impl<P: Peer, F: Fn(Boot) -> P> PeerDriver for Hosting<F> {
    type Host = Host<P>;
    type Message = P::Message;
    type Value = P::Value;

    fn conditions(&self) -> Conditions {
        self.conditions
    }

    fn boot(&self, id: ReplicaId, seed: u32, effects: &mut Effects<P::Message>) -> Host<P> {
        let boot = Boot { id, life: 0, seed, disk: Disk::new(self.conditions.disk_size_limit) };
        let mut host = Host { peer: None, mount: Mount(boot), told: (0, 0) };
        self.start(&mut host, effects);
        self.tell_of_writes(&mut host, effects);
        host
    }

    fn edit(&self, host: &mut Host<P>, choices: &mut Choices, effects: &mut Effects<P::Message>) -> Option<String> {
        let words = host.peer().edit(choices);
        self.tell_of_writes(host, effects);
        words
    }

    fn value(&self, host: &mut Host<P>, effects: &mut Effects<P::Message>) -> P::Value {
        let value = host.peer().value();
        self.tell_of_writes(host, effects);
        value
    }

    fn invariant(&self, host: &mut Host<P>, effects: &mut Effects<P::Message>) -> Result<(), String> {
        let verdict = host.peer().invariant();
        self.tell_of_writes(host, effects);
        verdict
    }

    fn perform(&self, host: &mut Host<P>, call: PeerCall<&P::Message>, effects: &mut Effects<P::Message>) {
        let id = host.mount.0.id;
        match call {
            PeerCall::Poll(to) => match host.peer().poll(to) {
                Some(message) => effects.push((id, Effect::Sent(to, message, Transport::Link))),
                None if host.peer().hangs_up(to) => host.tell(effects, LocalEffect::HungUp(to)),
                None => {}
            },
            PeerCall::Receive(from, message) => host.peer().receive(from, message),
            PeerCall::Connected(to) => host.peer().connected(to),
            PeerCall::Disconnected(to) | PeerCall::Superseded(to) => host.peer().disconnected(to),
            // A replay has not tried out the optional methods, and a heal would tick in vain a thousand times.
            PeerCall::Tick if transcription() == Transcription::Printed => {
                if reaches_default(std::any::type_name::<P>(), Method::Tick.name(), || host.peer().tick()) {
                    host.tell(effects, LocalEffect::Lacks(Method::Tick));
                }
            }
            PeerCall::Tick => host.peer().tick(),
            PeerCall::Save => effects.extend(host.peer().save().then_some((id, Effect::Local(LocalEffect::Promised)))),
            PeerCall::Shutdown => {
                host.peer().shutdown();
                host.tell(effects, LocalEffect::Promised);
            }
            PeerCall::Restart(kept) => self.restart(host, kept, effects),
            PeerCall::FinishDiskCall(_)
            | PeerCall::FailDiskCall(_)
            | PeerCall::Reset(_)
            | PeerCall::SetClock(_)
            | PeerCall::Wait(_)
            | PeerCall::Suspend(_) => {
                unreachable!("a `Peer` is synchronous")
            }
        }
        self.tell_of_writes(host, effects);
    }
}
