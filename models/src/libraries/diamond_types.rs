//! A diamond-types text, whose ops are encoded patches.

use crdtcheck::{Choices, Delivery, Refused, Replica, ReplicaId, Seen};
use diamond_types::AgentId;
use diamond_types::list::ListCRDT;
use diamond_types::list::encoding::{ENCODE_FULL, ENCODE_PATCH};

use super::Sent;
use super::document::{self, Action, Edit, Kind, Menu, Node};

type Op = Sent<Edit, Vec<u8>>;

/// One replica.
pub struct DiamondText {
    doc: ListCRDT,
    agent: AgentId,
    id: ReplicaId,
    menu: Menu,
}

impl DiamondText {
    /// An empty text.
    pub fn new(id: ReplicaId) -> Self {
        let mut menu = Menu::new(Kind::Text, &[]);
        menu.undoes = false;
        Self::around(ListCRDT::new(), id, menu)
    }

    fn around(mut doc: ListCRDT, id: ReplicaId, menu: Menu) -> Self {
        Self { agent: doc.get_or_create_agent_id(&format!("r{id}")), doc, id, menu: menu.of(id) }
    }

    fn receive(&mut self, patch: &[u8]) -> Result<(), Refused> {
        self.doc.oplog.decode_and_add(patch).map_err(Refused::new)?;
        self.doc.branch.merge(&self.doc.oplog, self.doc.oplog.local_version_ref());
        Ok(())
    }
}

impl Replica for DiamondText {
    type Op = Op;
    type Value = Node;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let deed = self.menu.edit(&self.value(), choices)?;
        let Edit::Changes(changes, _) = &deed else { return None };
        let before = self.doc.oplog.local_version();
        for change in changes {
            match &change.action {
                Action::Insert(index, Node::Text(new)) => self.doc.insert(self.agent, *index, new),
                &Action::Remove(index, count) => self.doc.delete(self.agent, index..index + count),
                _ => panic!("the menu offers a change that a text does not have"),
            };
        }
        Some(Sent { deed, wire: self.doc.oplog.encode_from(ENCODE_PATCH, &before) })
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.receive(&op.wire)
    }

    fn value(&self) -> Node {
        Node::Text(self.doc.branch.content().to_string())
    }

    fn delivery() -> Delivery {
        Delivery::CAUSAL.at_least_once()
    }

    fn specification(seen: &Seen<'_, Op, Node>, value: &Node) -> Result<(), String> {
        document::specification(seen, value)
    }

    fn reload(&self) -> Option<Self> {
        self.join(self.id)
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        let loaded = ListCRDT::load_from(&self.doc.oplog.encode(ENCODE_FULL));
        Some(Self::around(loaded.expect("diamond-types refuses a state that it saved"), id, self.menu))
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.receive(&other.doc.oplog.encode(ENCODE_FULL)).expect("diamond-types refuses another replica's state");
        true
    }
}
