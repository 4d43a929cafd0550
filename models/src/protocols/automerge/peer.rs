//! A peer on automerge.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::network::{Boot, Disk, Peer};
use crdtcheck::{Choices, Labelled, ReplicaId};

use super::automerge::sync::{Message, State, SyncDoc};
use super::automerge::transaction::Transactable;
use super::automerge::{ActorId, AutoCommit, ROOT, ReadDoc};
use crate::protocols::automerge::SyncStates;
use crate::protocols::session_id;

/// A map of numbers, with a sync state for each link and a file for each save.
pub struct AutomergePeer {
    doc: AutoCommit,
    states: BTreeMap<ReplicaId, State>,
    /// Who has had a message since the last event. automerge would repeat a request to start afresh for ever.
    told: BTreeSet<ReplicaId>,
    manner: SyncStates,
    disk: Disk,
}

impl AutomergePeer {
    /// Loads what the disk has.
    pub fn open(boot: &Boot, manner: SyncStates) -> Self {
        let (mut doc, disk) = (AutoCommit::new(), boot.disk());
        for chunk in disk.keys().iter().filter_map(|key| disk.get(key)) {
            doc.load_incremental(&chunk).expect("automerge loads what it has saved");
        }
        doc.set_actor(ActorId::from(&session_id(boot).to_be_bytes()[..]));
        Self { doc, states: BTreeMap::new(), told: BTreeSet::new(), manner, disk }
    }
}

impl Peer for AutomergePeer {
    type Message = Labelled<Message>;
    type Value = BTreeMap<String, i64>;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        let words = if choices.below(6)? == 5 {
            let key = choices.pick(&Vec::from_iter(self.doc.keys(ROOT)))?.clone();
            self.doc.delete(ROOT, &key).ok()?;
            format!("delete {key}")
        } else {
            let (key, number) = (choices.token().to_string(), choices.below(10_000)? as i64);
            self.doc.put(ROOT, &key, number).ok()?;
            format!("put {key} = {number}")
        };
        self.doc.commit();
        self.told.clear();
        Some(words)
    }

    fn disconnected(&mut self, to: ReplicaId) {
        self.told.remove(&to);
        if let (Some(state), SyncStates::Renewed) = (self.states.get_mut(&to), self.manner) {
            *state = State::decode(&state.encode()).expect("automerge decodes what it has encoded");
        }
    }

    fn poll(&mut self, to: ReplicaId) -> Option<Labelled<Message>> {
        if self.manner == SyncStates::Renewed && !self.told.insert(to) {
            return None;
        }
        let message = self.doc.sync().generate_sync_message(self.states.entry(to).or_default())?;
        let (heads, need, changes) = (message.heads.len(), message.need.len(), message.changes.len());
        Some(Labelled::new(format!("(heads: {heads}, need: {need}, changes: {changes})"), message))
    }

    fn receive(&mut self, from: ReplicaId, message: &Labelled<Message>) {
        self.told.clear();
        let state = self.states.entry(from).or_default();
        self.doc.sync().receive_sync_message(state, (**message).clone()).expect("automerge takes its own message");
    }

    fn save(&mut self) -> bool {
        let chunk = self.doc.save_incremental();
        if !chunk.is_empty() {
            self.disk.put(&format!("{:06}", self.disk.keys().len()), &chunk);
            self.disk.sync();
        }
        true
    }

    fn value(&self) -> Self::Value {
        let number = |key: &str| self.doc.get(ROOT, key).ok()??.0.to_string().parse().ok();
        self.doc.keys(ROOT).filter_map(|key| Some((key.clone(), number(&key)?))).collect()
    }
}
