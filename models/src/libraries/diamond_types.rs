//! A diamond-types text, whose ops are encoded patches.

use crdtcheck::{Choices, Delivery, Refused, Replica, ReplicaId, Splice};
use diamond_types::AgentId;
use diamond_types::list::ListCRDT;
use diamond_types::list::encoding::{ENCODE_FULL, ENCODE_PATCH};

use super::Sent;

type Op = Sent<Splice, Vec<u8>>;

/// One replica.
pub struct DiamondText {
    doc: ListCRDT,
    agent: AgentId,
    id: ReplicaId,
}

impl DiamondText {
    /// An empty text.
    pub fn new(id: ReplicaId) -> Self {
        Self::around(ListCRDT::new(), id)
    }

    fn around(mut doc: ListCRDT, id: ReplicaId) -> Self {
        Self { agent: doc.get_or_create_agent_id(&format!("r{id}")), doc, id }
    }

    fn receive(&mut self, patch: &[u8]) -> Result<(), Refused> {
        self.doc.oplog.decode_and_add(patch).map_err(Refused::new)?;
        self.doc.branch.merge(&self.doc.oplog, self.doc.oplog.local_version_ref());
        Ok(())
    }
}

impl Replica for DiamondText {
    type Op = Op;
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let (deed, before) = (choices.splice(&self.value()), self.doc.oplog.local_version());
        if deed.remove > 0 {
            self.doc.delete(self.agent, deed.at..deed.at + deed.remove);
        }
        if !deed.insert.is_empty() {
            self.doc.insert(self.agent, deed.at, &deed.insert);
        }
        Some(Sent { deed, wire: self.doc.oplog.encode_from(ENCODE_PATCH, &before) })
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.receive(&op.wire)
    }

    fn value(&self) -> String {
        self.doc.branch.content().to_string()
    }

    fn delivery() -> Delivery {
        Delivery::CAUSAL.at_least_once()
    }

    fn reload(&self) -> Option<Self> {
        self.join(self.id)
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        let loaded = ListCRDT::load_from(&self.doc.oplog.encode(ENCODE_FULL));
        Some(Self::around(loaded.expect("diamond-types refuses a state that it saved"), id))
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.receive(&other.doc.oplog.encode(ENCODE_FULL)).expect("diamond-types refuses another replica's state");
        true
    }
}
