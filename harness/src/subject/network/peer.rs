//! The trait for a program that has its own sync protocol and storage.

use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::Arc;

use super::disk::Disk;
use super::folder::Folder;
use crate::subject::defaults::note_default;
use crate::subject::{Choices, ReplicaId, mix};

/// One device or server, with the code that decides what it sends and stores.
///
/// ```
/// use std::collections::{BTreeMap, BTreeSet};
///
/// use crdtcheck::network::{Network, Peer};
/// use crdtcheck::{Checker, Choices, Law, ReplicaId};
///
/// /// Sends each letter once over each link, and does not notice that a cut may have lost it.
/// #[derive(Default)]
/// struct Letters {
///     letters: BTreeSet<char>,
///     sent: BTreeMap<ReplicaId, BTreeSet<char>>,
/// }
///
/// impl Peer for Letters {
///     type Message = char;
///     type Value = BTreeSet<char>;
///
///     fn edit(&mut self, choices: &mut Choices) -> Option<String> {
///         let letter = choices.token();
///         self.letters.insert(letter);
///         Some(format!("add {letter}"))
///     }
///     fn poll(&mut self, to: ReplicaId) -> Option<char> {
///         let sent = self.sent.entry(to).or_default();
///         self.letters.iter().copied().find(|letter| sent.insert(*letter))
///     }
///     fn receive(&mut self, _from: ReplicaId, letter: &char) {
///         self.letters.insert(*letter);
///     }
///     fn value(&self) -> BTreeSet<char> {
///         self.letters.clone()
///     }
/// }
///
/// let report = Checker::new(Network::new(|_| Letters::default())).seed(0).run();
/// assert_eq!(report.counterexample(Law::Convergence).unwrap().op_count(), 1);
/// ```
///
/// A peer need not be deterministic, but its failures shrink and replay best if it is. So read the time from
/// [`now`](crate::now), and make ids from the [`Boot`].
pub trait Peer {
    /// What goes over a link. Reports show it as it prints.
    type Message: Clone + Debug;
    /// All that a user can see. Peers are compared by it, and tokens are counted in it as it prints.
    type Value: PartialEq + Debug;

    /// Edits as a user would, and says what it did. `None`: no edit was made. A server always returns `None`.
    fn edit(&mut self, choices: &mut Choices) -> Option<String>;

    /// The next message for `to`, if there is one. It may be asked at any moment while that link is up, and again and
    /// again until it returns `None`.
    fn poll(&mut self, to: ReplicaId) -> Option<Self::Message>;

    /// Takes in a message.
    fn receive(&mut self, from: ReplicaId, message: &Self::Message);

    /// What it shows now.
    fn value(&self) -> Self::Value;

    /// `true` for a peer that only passes messages on, and keeps no document. Its `value` is never asked for.
    fn is_relay(&self) -> bool {
        false
    }

    /// The link to `to` has come up. It is called before any message goes over it, also the first time.
    fn connected(&mut self, to: ReplicaId) {
        let _ = to;
    }

    /// The link to `to` was cut, or that peer has crashed. What was in flight is lost. It may come later than at the
    /// other end, but always before the next `connected`.
    fn disconnected(&mut self, to: ReplicaId) {
        let _ = to;
    }

    /// `true` closes the link to `to`, once what was sent has arrived. It is asked whenever `poll` has returned `None`.
    fn hangs_up(&mut self, to: ReplicaId) -> bool {
        let _ = to;
        false
    }

    /// The peer's timers fire: retries, gossip, a debounced write. [`now`](crate::now) has gone on by a second.
    fn tick(&mut self) {
        note_default::<Self>("tick");
    }

    /// `true` promises that everything it shows now will survive a crash.
    fn save(&mut self) -> bool {
        note_default::<Self>("save");
        false
    }

    /// The peer stops in good order, which promises what a `save` does. Then it restarts.
    fn shutdown(&mut self) {
        note_default::<Self>("shutdown");
    }

    /// Something that must be true after every step.
    fn invariant(&self) -> Result<(), String> {
        note_default::<Self>("invariant");
        Ok(())
    }
}

/// What a peer is given when it starts, and again after each crash.
#[derive(Clone, Debug)]
pub struct Boot {
    pub(super) id: ReplicaId,
    pub(super) life: u32,
    pub(super) seed: u32,
    pub(super) disk: Disk,
    pub(super) folder: Arc<Folder>,
}

impl Boot {
    /// The first life of a peer on an empty disk, for starting one outside a check.
    pub fn new(id: ReplicaId) -> Self {
        Self { id, life: 0, seed: 0, disk: Disk::new(usize::MAX), folder: Arc::default() }
    }

    /// The peer's number, from 0. It stays the same after a crash.
    pub fn id(&self) -> ReplicaId {
        self.id
    }

    /// 0 at first, and 1 after the first restart. With the id it makes a number that is never used again, as a random
    /// session id is.
    pub fn life(&self) -> u32 {
        self.life
    }

    /// A random number, from which to make ids or to seed a generator. It differs from peer to peer, from life to life
    /// and from history to history, and is the same when a history is replayed.
    pub fn seed(&self) -> u64 {
        mix(mix(self.seed.into()) ^ (u64::from(self.id) << u32::BITS | u64::from(self.life)))
    }

    /// The peer's disk, which is empty in its first life.
    pub fn disk(&self) -> Disk {
        self.disk.clone()
    }

    /// A real folder for files or a database, which is empty in the first life. After a crash it is a copy of the last
    /// life's, at another path, as a killed process would have left that. It is removed when the history ends.
    pub fn dir(&self) -> PathBuf {
        self.folder.open()
    }
}
