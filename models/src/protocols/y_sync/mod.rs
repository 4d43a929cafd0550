//! The two steps of y-sync, between clients and a relay that keeps the document too. Use it in a star.
#![allow(clippy::duplicate_mod)]

use std::collections::{BTreeMap, VecDeque};

use crdtcheck::network::{Boot, Disk, Peer};
use crdtcheck::{Choices, Labelled, ReplicaId};

use super::session_id;

/// yrs 0.28.
#[cfg(feature = "yrs")]
#[path = "."]
pub mod v0_28 {
    use ::yrs;
    mod text;
    pub use text::open;
}

/// yrs 0.22.0, which reads a client's id as 32 bits.
#[cfg(feature = "past-releases")]
#[path = "."]
pub mod v0_22 {
    use ::yrs_0_22 as yrs;
    mod text;
    pub use text::open;
}

/// The lowest of the ids that need more than 32 bits. yrs 0.28 draws its own from 53.
pub const LARGE_IDS: u64 = 1 << 40;

/// What the protocol needs of a document, so that peers on different releases can share a network.
pub trait Text {
    /// Its state vector.
    fn state_vector(&self) -> Vec<u8>;
    /// The update with all that it has beyond a state vector.
    fn diff(&self, state_vector: &[u8]) -> Vec<u8>;
    /// Applies an update, and gives one with what was new, if anything was.
    fn apply(&self, update: &[u8]) -> Option<Vec<u8>>;
    /// Inserts a letter, or else removes one, and gives the update.
    fn splice(&self, index: usize, letter: Option<char>) -> Vec<u8>;
    /// Its letters.
    fn read(&self) -> String;
}

/// What goes over a link.
#[derive(Clone, Debug)]
pub enum Message {
    /// The sender's state vector.
    Step1(Labelled<Vec<u8>>),
    /// All that the receiver's state vector lacks.
    Step2(Labelled<Vec<u8>>),
    /// Something new.
    Update(Labelled<Vec<u8>>),
}

fn sized(bytes: Vec<u8>) -> Labelled<Vec<u8>> {
    Labelled::new(format!("{} bytes", bytes.len()), bytes)
}

/// A client, or the relay if it is peer 0.
pub struct YSync {
    text: Box<dyn Text>,
    is_relay: bool,
    /// For each link that is up.
    outboxes: BTreeMap<ReplicaId, VecDeque<Message>>,
    disk: Disk,
    files: usize,
}

impl YSync {
    /// Loads what the disk has. `open` makes an empty text with an id, which is `lowest_id` or more.
    pub fn open(boot: &Boot, open: fn(u64) -> Box<dyn Text>, lowest_id: u64) -> Self {
        let (text, disk) = (open(lowest_id + session_id(boot)), boot.disk());
        let files = disk.keys().len();
        disk.keys().iter().filter_map(|key| disk.get(key)).for_each(|update| _ = text.apply(&update));
        Self { text, is_relay: boot.id() == 0, outboxes: BTreeMap::new(), disk, files }
    }

    fn store_and_send(&mut self, update: &[u8], but_not_to: Option<ReplicaId>) {
        self.disk.put(&format!("{:06}", self.files), update);
        self.files += 1;
        for (_, outbox) in self.outboxes.iter_mut().filter(|(to, _)| Some(**to) != but_not_to) {
            outbox.push_back(Message::Update(sized(update.to_vec())));
        }
    }
}

impl Peer for YSync {
    type Message = Message;
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        if self.is_relay {
            return None;
        }
        let (length, removes) = (self.text.read().chars().count(), choices.below(4)? == 3);
        let index = choices.below(length + usize::from(!removes))?;
        let letter = (!removes).then(|| choices.token());
        self.store_and_send(&self.text.splice(index, letter), None);
        Some(letter.map_or(format!("remove at {index}"), |letter| format!("insert {letter} at {index}")))
    }

    fn connected(&mut self, to: ReplicaId) {
        self.outboxes.insert(to, [Message::Step1(sized(self.text.state_vector()))].into());
    }

    fn disconnected(&mut self, to: ReplicaId) {
        self.outboxes.remove(&to);
    }

    fn poll(&mut self, to: ReplicaId) -> Option<Message> {
        self.outboxes.get_mut(&to)?.pop_front()
    }

    fn receive(&mut self, from: ReplicaId, message: &Message) {
        match message {
            Message::Step1(theirs) => {
                self.outboxes.entry(from).or_default().push_back(Message::Step2(sized(self.text.diff(theirs))));
            }
            Message::Step2(update) | Message::Update(update) => {
                // What is new may hold an update of another client that had to wait, so the relay tells its sender too.
                let sender = (!self.is_relay).then_some(from);
                self.text.apply(update).inspect(|news| self.store_and_send(news, sender));
            }
        }
    }

    fn save(&mut self) -> bool {
        self.disk.sync();
        true
    }

    fn value(&self) -> String {
        self.text.read()
    }
}
