//! An automerge document. It has no undo.

use std::sync::LazyLock;

use automerge::transaction::Transactable;
use automerge::{AutoCommit, AutomergeError, ObjId, ObjType, Prop, ROOT, ReadDoc, ScalarValue, Value};
use crdtcheck::{Choices, Delivery, Refused, Replica, ReplicaId, Seen};
use crdtcheck_adapters::peers::{AutomergePeer, Peer};

use super::Sent;
use super::document::{self, Action, Change, Edit, Kind, Menu, Node, Slot};

type Op = Sent<Edit, automerge::Change>;

/// Replicas share a list or text only if one change made it, so all start from this document.
static START: LazyLock<<AutomergePeer as Peer>::Start> = LazyLock::new(|| {
    AutomergePeer::starting_state(|doc| {
        for (key, kind) in [("Map", ObjType::Map), ("List", ObjType::List), ("Text", ObjType::Text)] {
            doc.put_object(ROOT, key, kind).expect("the root is a map");
        }
    })
});

/// One replica of an automerge document.
pub struct Automerge {
    peer: AutomergePeer,
    id: ReplicaId,
    root: ObjId,
    menu: Menu,
}

impl Automerge {
    /// An empty map, list or text, as `menu` says.
    pub fn new(id: ReplicaId, mut menu: Menu) -> Self {
        assert!(matches!(menu.root, Kind::Map | Kind::List | Kind::Text), "automerge has no root {:?}", menu.root);
        let peer = AutomergePeer::open(&START, id, None);
        let (_, root) =
            peer.document().get(ROOT, format!("{:?}", menu.root)).ok().flatten().expect("the first change made it");
        (menu.undoes, menu.overwrites) = (false, true);
        Self { peer, id, root, menu: menu.of(id) }
    }

    fn doc(&self) -> &AutoCommit {
        self.peer.document()
    }

    fn read(&self, object: &ObjId) -> Result<Node, AutomergeError> {
        Ok(match self.doc().object_type(object)? {
            ObjType::Text => Node::Text(self.doc().text(object)?),
            ObjType::List => Node::List(
                (0..self.doc().length(object))
                    .map(|index| self.read_slot(object, index.into()))
                    .collect::<Result<_, _>>()?,
            ),
            ObjType::Map | ObjType::Table => {
                let entry = |key: String| self.read_slot(object, key.as_str().into()).map(|value| (key, value));
                Node::Map(self.doc().keys(object).map(entry).collect::<Result<_, _>>()?)
            }
        })
    }

    fn read_slot(&self, object: &ObjId, slot: Prop) -> Result<Node, AutomergeError> {
        let read = |(value, id): (Value<'_>, ObjId)| match value.as_scalar() {
            None => self.read(&id),
            Some(ScalarValue::Counter(count)) => Ok(Node::Counter(i64::from(count) as f64)),
            Some(scalar) => Ok(Node::Number(scalar.as_i64().expect("only whole numbers were written"))),
        };
        let mut values: Vec<Node> =
            self.doc().get_all(object, slot)?.into_iter().map(read).collect::<Result<_, _>>()?;
        Ok(if values.len() == 1 { values.remove(0) } else { Node::Conflict(values) })
    }
}

fn prop(slot: &Slot) -> Prop {
    match *slot {
        Slot::Key(key) => key.into(),
        Slot::Index(index) => index.into(),
    }
}

fn change_in(doc: &mut AutoCommit, root: &ObjId, Change { path, action }: &Change) -> Result<(), AutomergeError> {
    // A counter is a value in its parent, not an object of its own.
    let (way, last) = path.split_at(path.len() - usize::from(matches!(action, Action::Add(_))));
    let mut object = root.clone();
    for slot in way {
        (_, object) = doc.get(&object, prop(slot))?.expect("the path was read from the document");
    }
    let is_text = doc.object_type(&object)? == ObjType::Text;
    let scalar_or_object = |node: &Node| match node {
        Node::Number(number) => Ok(ScalarValue::Int(*number)),
        Node::Counter(_) => Ok(ScalarValue::counter(0)),
        Node::List(_) => Err(ObjType::List),
        Node::Text(_) => Err(ObjType::Text),
        _ => Err(ObjType::Map),
    };
    match action {
        Action::Insert(index, Node::Text(new)) if is_text => doc.splice_text(&object, *index, 0, new),
        &Action::Remove(index, count) if is_text => doc.splice_text(&object, index, count as isize, ""),
        &Action::Remove(index, count) => (0..count).try_for_each(|_| doc.delete(&object, index)),
        Action::Set(slot, node) => match scalar_or_object(node) {
            Ok(scalar) => doc.put(&object, prop(slot), scalar),
            Err(kind) => doc.put_object(&object, prop(slot), kind).map(drop),
        },
        Action::Insert(index, node) => match scalar_or_object(node) {
            Ok(scalar) => doc.insert(&object, *index, scalar),
            Err(kind) => doc.insert_object(&object, *index, kind).map(drop),
        },
        Action::Unset(key) => doc.delete(&object, *key),
        Action::Add(amount) => doc.increment(&object, prop(&last[0]), *amount as i64),
        Action::Move(..) => panic!("the menu offers a move, which automerge does not have"),
    }
}

impl Replica for Automerge {
    type Op = Op;
    type Value = Node;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let deed = self.menu.edit(&self.value(), choices)?;
        let Edit::Changes(changes, _) = &deed else { return None };
        self.peer.change(|doc| {
            let outcome = changes.iter().try_for_each(|change| change_in(doc, &self.root, change));
            outcome.expect("automerge refuses an edit that fits its document");
        })?;
        Some(Sent { deed, wire: self.peer.document_mut().get_last_local_change()? })
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.apply_batch(std::slice::from_ref(op))
    }

    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        self.peer.receive(&Vec::from_iter(ops.iter().map(|op| op.wire.raw_bytes())))
    }

    fn value(&self) -> Node {
        self.read(&self.root).expect("automerge cannot read its document")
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
        let peer = AutomergePeer::open(&START, self.id, Some(&self.peer.save()));
        Some(Self { peer, root: self.root.clone(), ..*self })
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        Some(Self { peer: self.peer.fork(&START, id), id, root: self.root.clone(), menu: self.menu.of(id) })
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.peer.merge(&other.peer).expect("automerge refuses another replica's document");
        true
    }
}
