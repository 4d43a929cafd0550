//! Peers as a subject.

use std::fmt::{self, Debug};
use std::sync::Arc;
use std::time::Duration;

use super::conditions::{Conditions, Crashes, Topology};
use super::host::Hosting;
use super::machine::network_machine;
use super::peer::{Boot, Peer};
use crate::subject::{Declared, Journal, Machine, Sealed, Subject};

/// Makes [`Peer`]s a subject: pass it to [`check`](crate::check) or to a [`Checker`](crate::Checker).
///
/// By default a link behaves like a WebSocket. It is reliable and in order while it is up, and it can be cut at any
/// time, which loses what is in flight. Peers that store something also crash, and restart from their disks.
/// [`Checker::replicas`](crate::Checker::replicas) sets the most peers; a history has from two up to that many. A
/// network is searched at random, and never exhaustively.
pub struct Network<F> {
    pub(super) start: F,
    pub(super) conditions: Conditions,
}

impl<P: Peer, F: Fn(Boot) -> P + Sync> Network<F> {
    /// `start` makes a peer: at the beginning of each history, and after each of its crashes.
    pub fn new(start: F) -> Self {
        Self { start, conditions: Conditions::default() }
    }
}

impl<F> Network<F> {
    pub(super) fn with(mut self, change: impl FnOnce(&mut Conditions)) -> Self {
        change(&mut self.conditions);
        self
    }

    /// Which peers have a link. The default is [`Topology::Mesh`].
    #[must_use]
    pub fn topology(self, topology: Topology) -> Self {
        self.with(|conditions| conditions.topology = topology)
    }

    /// A link that is up may lose, repeat and reorder messages.
    #[must_use]
    pub fn lossy(self) -> Self {
        self.with(|conditions| conditions.is_lossy = true)
    }

    /// Peers crash even if none saves or writes to its [`Disk`](super::Disk). If one does, they crash by default.
    #[must_use]
    pub fn crashes(self) -> Self {
        self.with(|conditions| conditions.crashes = Crashes::Always)
    }

    /// No peer ever crashes or restarts.
    #[must_use]
    pub fn without_crashes(self) -> Self {
        self.with(|conditions| (conditions.crashes, conditions.has_backups) = (Crashes::Never, false))
    }

    /// As [`crashes`](Self::crashes), and the disk may also be an older copy, or empty.
    #[must_use]
    pub fn backups(self) -> Self {
        self.crashes().with(|conditions| conditions.has_backups = true)
    }

    /// Promises that what a peer has shown for so long survives a crash. Each of its own ticks counts as a second.
    #[must_use]
    pub fn autosave(self, within: Duration) -> Self {
        self.with(|conditions| conditions.autosave = Some(milliseconds(within)))
    }

    /// By how much a peer's [`now`](crate::now) may be off. The default is 30 seconds, and with zero all clocks agree.
    #[must_use]
    pub fn clock_skew(self, most: Duration) -> Self {
        self.with(|conditions| conditions.clock_skew = milliseconds(most))
    }

    /// How many messages may go one way over one link, with no edit, fault or tick between them, before
    /// [`Law::Quiescence`](crate::Law::Quiescence) fails. The default is 1,000, and 100 more for each edit so far.
    /// That is granted again, up to 40 times, while some value keeps changing.
    #[must_use]
    pub fn message_limit(self, messages: usize) -> Self {
        self.with(|conditions| conditions.message_limit = Some(messages))
    }

    /// How many rounds of [`Peer::tick`] and delivery the peers get to agree at the end. By default they get up to
    /// 1,000. For asynchronous peers a round is a second of virtual time, and they get up to a day.
    #[must_use]
    pub fn round_limit(self, rounds: usize) -> Self {
        self.with(|conditions| conditions.round_limit = Some(rounds))
    }

    /// How many bytes a message may have as it prints with `Debug`. The default is 4 MiB. It guards against messages
    /// that grow without end, and a single large one may go unnoticed.
    #[must_use]
    pub fn message_size_limit(self, bytes: usize) -> Self {
        self.with(|conditions| conditions.message_size_limit = bytes)
    }

    /// How many bytes one peer may write in one history. The default is 64 MiB.
    #[must_use]
    pub fn disk_size_limit(self, bytes: usize) -> Self {
        self.with(|conditions| conditions.disk_size_limit = bytes)
    }
}

pub(super) fn milliseconds(span: Duration) -> u64 {
    span.as_millis().min(u32::MAX.into()) as u64
}

impl<F> Debug for Network<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Network").field(&self.conditions).finish()
    }
}

impl<P: Peer, F: Fn(Boot) -> P + Sync> Subject for Network<F> {}

impl<P: Peer, F: Fn(Boot) -> P + Sync> Sealed for Network<F> {
    fn machine(&self, journal: Option<Arc<Journal>>) -> Box<dyn Machine + '_> {
        network_machine(Hosting { make: &self.start, conditions: self.conditions }, journal)
    }

    fn declared(&self) -> Declared {
        Declared::of_network(std::any::type_name::<P>(), self.conditions)
    }
}
