//! A `Peer` on its disk, and how each call becomes one of its methods.

use super::calls::{Deed, Notice, Notices, PeerCall, PeerDriver};
use super::conditions::Conditions;
use super::disk::Disk;
use super::peer::{Boot, Peer};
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
    // It is dropped first, and may still use its disk.
    peer: Option<P>,
    mount: Mount,
    /// How far the disk was when that was last told.
    told: (usize, usize),
}

impl<P> Host<P> {
    fn peer(&mut self) -> &mut P {
        self.peer.as_mut().expect(RUNNING)
    }

    fn tell<M>(&self, notices: &mut Notices<M>, deed: Deed) {
        notices.push((self.mount.0.id, Notice::Other(deed)));
    }
}

impl<P: Peer, F: Fn(Boot) -> P> Hosting<F> {
    fn start(&self, host: &mut Host<P>, notices: &mut Notices<P::Message>) {
        host.peer = Some((self.make)(host.mount.0.clone()));
        host.tell(notices, Deed::Up(Method::OF_PEERS.into_iter().collect()));
    }

    fn restart(&self, host: &mut Host<P>, kept: usize, notices: &mut Notices<P::Message>) {
        host.tell(notices, Deed::LostWrites(host.mount.0.disk.writes_after(kept)));
        // A real crash runs no `Drop`, so neither its writes nor its panic may count.
        let _ = guarded(|| drop(host.peer.take()));
        let boot = &mut host.mount.0;
        (boot.life, boot.disk) = (boot.life + 1, boot.disk.after_crash(kept));
        host.told = (kept, kept);
        self.start(host, notices);
    }

    #[inline]
    fn tell_of_writes(&self, host: &mut Host<P>, notices: &mut Notices<P::Message>) {
        if !self.conditions.has_crashes {
            return;
        }
        let (writes, synced) = host.mount.0.disk.progress();
        if std::mem::replace(&mut host.told, (writes, synced)) != (writes, synced) {
            host.tell(notices, Deed::Wrote(writes, synced));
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

    fn boot(&self, id: ReplicaId, notices: &mut Notices<P::Message>) -> Host<P> {
        let boot = Boot { id, life: 0, disk: Disk::new(self.conditions.disk_size_limit) };
        let mut host = Host { peer: None, mount: Mount(boot), told: (0, 0) };
        self.start(&mut host, notices);
        self.tell_of_writes(&mut host, notices);
        host
    }

    fn edit(&self, host: &mut Host<P>, choices: &mut Choices, notices: &mut Notices<P::Message>) -> Option<String> {
        let words = host.peer().edit(choices);
        self.tell_of_writes(host, notices);
        words
    }

    fn value(&self, host: &mut Host<P>, notices: &mut Notices<P::Message>) -> P::Value {
        let value = host.peer().value();
        self.tell_of_writes(host, notices);
        value
    }

    fn invariant(&self, host: &mut Host<P>, notices: &mut Notices<P::Message>) -> Result<(), String> {
        let verdict = host.peer().invariant();
        self.tell_of_writes(host, notices);
        verdict
    }

    fn perform(&self, host: &mut Host<P>, call: PeerCall<&P::Message>, notices: &mut Notices<P::Message>) {
        let id = host.mount.0.id;
        match call {
            PeerCall::Poll(to) => notices.extend(host.peer().poll(to).map(|message| (id, Notice::Sent(to, message)))),
            PeerCall::Receive(from, message) => host.peer().receive(from, message),
            PeerCall::Connected(to) => host.peer().connected(to),
            PeerCall::Disconnected(to) => host.peer().disconnected(to),
            PeerCall::Tick => host.peer().tick(),
            PeerCall::Save => notices.extend(host.peer().save().then_some((id, Notice::Other(Deed::Promised)))),
            PeerCall::Restart(kept) => self.restart(host, kept, notices),
            PeerCall::FinishDiskCall | PeerCall::Wait(_) => unreachable!("a `Peer` is synchronous"),
        }
        self.tell_of_writes(host, notices);
    }
}
