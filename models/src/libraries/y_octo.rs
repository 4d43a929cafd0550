//! A y-octo map, array or text. It has no undo.

use crdtcheck::{Choices, Delivery, Refused, Replica, ReplicaId, Seen};
use y_octo::{Any, Doc, JwstCodecResult, Value};

use super::Sent;
use super::document::{self, Action, Edit, Kind, Menu, Node, Slot};

type Op = Sent<Edit, Vec<u8>>;

/// One replica.
pub struct Octo {
    root: Value,
    doc: Doc,
    id: ReplicaId,
    menu: Menu,
}

impl Octo {
    /// An empty map or list of numbers, or an empty text, as `menu` says.
    pub fn new(id: ReplicaId, mut menu: Menu) -> Self {
        let doc = Doc::with_client(u64::from(id) + 1);
        let root = match menu.root {
            Kind::Map => doc.get_or_create_map("root").map(Value::Map),
            Kind::List => doc.get_or_create_array("root").map(Value::Array),
            Kind::Text => doc.get_or_create_text("root").map(Value::Text),
            other => panic!("y-octo has no {other:?}"),
        };
        (menu.undoes, menu.nested) = (false, &[]);
        Self { root: root.expect("a new document has no root of another type"), doc, id, menu: menu.of(id) }
    }

    fn perform(&mut self, action: &Action) -> JwstCodecResult {
        match (&mut self.root, action) {
            (Value::Map(map), Action::Set(Slot::Key(key), Node::Number(number))) => {
                map.insert((*key).to_owned(), *number)
            }
            (Value::Map(map), Action::Unset(key)) => {
                map.remove(key);
                Ok(())
            }
            (Value::Array(array), Action::Insert(index, Node::Number(number))) => array.insert(*index as u64, *number),
            (Value::Array(array), &Action::Remove(index, count)) => array.remove(index as u64, count as u64),
            (Value::Text(text), Action::Insert(index, Node::Text(new))) => text.insert(*index as u64, new),
            (Value::Text(text), &Action::Remove(index, count)) => text.remove(index as u64, count as u64),
            _ => panic!("the menu offers a change that y-octo does not have"),
        }
    }
}

fn read(value: &Value) -> Node {
    match value {
        Value::Map(map) => Node::Map(map.iter().map(|(key, item)| (key.to_owned(), read(&item))).collect()),
        Value::Array(array) => Node::List(array.iter().map(|item| read(&item)).collect()),
        Value::Text(text) => Node::Text(text.to_string()),
        Value::Any(Any::Integer(number)) => Node::Number((*number).into()),
        Value::Any(Any::BigInt64(number)) => Node::Number(*number),
        other => panic!("y-octo holds {other:?}, which nobody wrote"),
    }
}

impl Replica for Octo {
    type Op = Op;
    type Value = Node;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let deed = self.menu.edit(&self.value(), choices)?;
        let Edit::Changes(changes, _) = &deed else { return None };
        let before = self.doc.get_state_vector();
        let outcome = changes.iter().try_for_each(|change| self.perform(&change.action));
        outcome.expect("y-octo refuses an edit that fits its document");
        Some(Sent { deed, wire: self.doc.encode_state_as_update_v1(&before).expect("y-octo cannot encode an update") })
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.doc.apply_update_from_binary_v1(&op.wire).map_err(Refused::new)
    }

    fn value(&self) -> Node {
        read(&self.root)
    }

    fn delivery() -> Delivery {
        Delivery::UNORDERED.at_least_once()
    }

    fn buffers_early_ops() -> bool {
        true
    }

    fn specification(seen: &Seen<'_, Op, Node>, value: &Node) -> Result<(), String> {
        document::specification(seen, value)
    }

    fn reload(&self) -> Option<Self> {
        self.join(self.id)
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        let mut joiner = Self::new(id, self.menu);
        joiner.merge(self).then_some(joiner)
    }

    fn merge(&mut self, other: &Self) -> bool {
        let state = other.doc.encode_update_v1().expect("y-octo cannot encode its document");
        self.doc.apply_update_from_binary_v1(state).expect("y-octo refuses a state that it saved");
        true
    }
}
