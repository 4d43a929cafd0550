//! loro, synced by version vectors, with a snapshot on its disk.

use std::collections::BTreeMap;

use crdtcheck::network::{Boot, Disk, Peer};
use crdtcheck::{Choices, Labelled, ReplicaId};
use loro::{ExportMode, LoroDoc, VersionVector};

use super::session_id;

const SNAPSHOT: &str = "snapshot";

/// What goes over a link.
#[derive(Clone, Debug)]
pub enum Message {
    /// What the sender has. It is the first message on each connection.
    Version(Labelled<VersionVector>),
    /// All that the sender has beyond what the receiver is known to have, beside the sender's version.
    Updates(Labelled<(Vec<u8>, VersionVector)>),
}

/// What a peer knows of one link.
#[derive(Default)]
struct Session {
    has_greeted: bool,
    theirs: Option<VersionVector>,
}

/// A text.
pub struct LoroPeer {
    doc: LoroDoc,
    sessions: BTreeMap<ReplicaId, Session>,
    disk: Disk,
}

impl LoroPeer {
    /// Loads what the disk has.
    pub fn open(boot: &Boot) -> Self {
        let (doc, disk) = (LoroDoc::new(), boot.disk());
        doc.set_peer_id(session_id(boot)).expect("the id is not reserved");
        if let Some(snapshot) = disk.get(SNAPSHOT) {
            doc.import(&snapshot).expect("loro loads what it has saved");
        }
        Self { doc, sessions: BTreeMap::new(), disk }
    }
}

impl Peer for LoroPeer {
    type Message = Message;
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        let text = self.doc.get_text("text");
        let words = if choices.below(5)? == 4 {
            let index = choices.below(text.len_unicode())?;
            text.delete(index, 1).ok()?;
            format!("remove at {index}")
        } else {
            let (index, letter) = (choices.below(text.len_unicode() + 1)?, choices.token());
            text.insert(index, &letter.to_string()).ok()?;
            format!("insert {letter} at {index}")
        };
        self.doc.commit();
        Some(words)
    }

    fn connected(&mut self, to: ReplicaId) {
        self.sessions.insert(to, Session::default());
    }

    fn poll(&mut self, to: ReplicaId) -> Option<Message> {
        let (session, mine) = (self.sessions.get_mut(&to)?, self.doc.oplog_vv());
        let label = || format!("{} ops", mine.values().sum::<i32>());
        if !std::mem::replace(&mut session.has_greeted, true) {
            return Some(Message::Version(Labelled::new(label(), mine)));
        }
        let theirs = session.theirs.as_mut().filter(|theirs| !theirs.includes_vv(&mine))?;
        let updates = self.doc.export(ExportMode::updates(theirs)).expect("loro exports its updates");
        theirs.merge(&mine);
        Some(Message::Updates(Labelled::new(format!("up to {}", label()), (updates, mine))))
    }

    fn receive(&mut self, from: ReplicaId, message: &Message) {
        let theirs = self.sessions.entry(from).or_default().theirs.get_or_insert_default();
        match message {
            Message::Version(version) => theirs.merge(version),
            Message::Updates(updates) => {
                theirs.merge(&updates.1);
                self.doc.import(&updates.0).expect("loro takes its own updates");
            }
        }
    }

    fn save(&mut self) -> bool {
        self.disk.put(SNAPSHOT, &self.doc.export(ExportMode::Snapshot).expect("loro exports its document"));
        self.disk.sync();
        true
    }

    fn value(&self) -> String {
        self.doc.get_text("text").to_string()
    }
}
