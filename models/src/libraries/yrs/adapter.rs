//! The general menu on a yrs document of any release.

use crdtcheck::{Choices, Delivery, Refused, Replica, ReplicaId, Seen};

use super::yrs::{Array, GetString, Map, ReadTxn, Text, TextPrelim, Transact, TransactionMut};
use super::{Link, Out, copies, empty_array, empty_map};
use crate::libraries::Sent;
use crate::libraries::document::{self, Action, Change, Edit, Kind, Menu, Node, Slot};

type Op = Sent<Edit, Vec<u8>>;

/// No author has it.
const ID_OF_A_COPY: ReplicaId = 1_000;

/// One replica of a yrs document.
pub struct Yrs {
    root: Out,
    link: Link,
    id: ReplicaId,
    menu: Menu,
}

impl Yrs {
    /// An empty map, list or text, as `menu` says.
    pub fn new(id: ReplicaId, menu: Menu) -> Self {
        let link = Link::open(id, menu.root);
        let root = match menu.root {
            Kind::Map => Out::YMap(link.document().get_or_insert_map("root")),
            Kind::List => Out::YArray(link.document().get_or_insert_array("root")),
            Kind::Text => Out::YText(link.document().get_or_insert_text("root")),
            other => panic!("yrs has no {other:?}"),
        };
        Self { root, link, id, menu: menu.of(id) }
    }

    /// `None`: it was an undo or a redo, and that stack is empty.
    fn perform(&mut self, deed: Edit) -> Option<Vec<Op>> {
        let wire = match &deed {
            Edit::Changes(changes, _) => self.link.change(|doc| {
                let mut txn = doc.transact_mut();
                changes.iter().for_each(|change| change_in(&mut txn, &self.root, change));
            }),
            Edit::Undo => self.link.undo()?,
            Edit::Redo => self.link.redo()?,
        };
        Some(Vec::from_iter(wire.map(|wire| Sent { deed, wire })))
    }
}

fn change_in(txn: &mut TransactionMut<'_>, root: &Out, Change { path, action }: &Change) {
    let target = path.iter().try_fold(root.clone(), |parent, slot| match (parent, slot) {
        (Out::YMap(map), Slot::Key(key)) => map.get(txn, key),
        (Out::YArray(array), Slot::Index(index)) => array.get(txn, *index as u32),
        _ => None,
    });
    match (target.expect("the path was read from the document"), action) {
        (Out::YMap(map), Action::Set(Slot::Key(key), value)) => match value {
            Node::Number(number) => _ = map.insert(txn, *key, *number as f64),
            Node::List(_) => _ = map.insert(txn, *key, empty_array()),
            Node::Text(_) => _ = map.insert(txn, *key, TextPrelim::new("")),
            _ => _ = map.insert(txn, *key, empty_map()),
        },
        (Out::YMap(map), Action::Unset(key)) => _ = map.remove(txn, key),
        (Out::YArray(array), &Action::Insert(index, ref value)) => match value {
            Node::Number(number) => _ = array.insert(txn, index as u32, *number as f64),
            Node::List(_) => _ = array.insert(txn, index as u32, empty_array()),
            Node::Text(_) => _ = array.insert(txn, index as u32, TextPrelim::new("")),
            _ => _ = array.insert(txn, index as u32, empty_map()),
        },
        (Out::YArray(array), &Action::Remove(index, count)) => array.remove_range(txn, index as u32, count as u32),
        (Out::YText(text), Action::Insert(index, Node::Text(new))) => text.insert(txn, *index as u32, new),
        (Out::YText(text), &Action::Remove(index, count)) => text.remove_range(txn, index as u32, count as u32),
        _ => panic!("the menu offers a change that yrs does not have"),
    }
}

fn read(txn: &impl ReadTxn, value: &Out) -> Node {
    match value {
        Out::YMap(map) => Node::Map(map.iter(txn).map(|(key, value)| (key.to_owned(), read(txn, &value))).collect()),
        Out::YArray(array) => Node::List(array.iter(txn).map(|value| read(txn, &value)).collect()),
        Out::YText(text) => Node::Text(text.get_string(txn)),
        other => Node::Number(other.clone().to_string(txn).parse().expect("only whole numbers were written")),
    }
}

/// Whether lengths, and reads by key or by index, agree with what an iteration finds.
fn reads_agree(txn: &impl ReadTxn, value: &Out) -> bool {
    let is_same = |item: &Out, found: Option<Out>| found.as_ref() == Some(item) && reads_agree(txn, item);
    match value {
        Out::YMap(map) => {
            map.len(txn) as usize == map.iter(txn).count()
                && map.iter(txn).all(|(key, item)| is_same(&item, map.get(txn, key)))
        }
        Out::YArray(array) => {
            array.len(txn) as usize == array.iter(txn).count()
                && array.iter(txn).zip(0..).all(|(item, index)| is_same(&item, array.get(txn, index)))
        }
        Out::YText(text) => text.len(txn) as usize == text.get_string(txn).encode_utf16().count(),
        _ => true,
    }
}

impl Replica for Yrs {
    type Op = Op;
    type Value = Node;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let deed = self.menu.edit(&self.value(), choices)?;
        self.perform(deed)?.pop()
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.link.receive(&[&op.wire])
    }

    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        self.link.receive(&Vec::from_iter(ops.iter().map(|op| &op.wire[..])))
    }

    fn value(&self) -> Node {
        read(&self.link.document().transact(), &self.root)
    }

    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        op.deed.is_undoable().then(|| self.perform(Edit::Undo))?
    }

    fn redo(&mut self, _: &Op) -> Option<Vec<Op>> {
        self.perform(Edit::Redo)
    }

    fn invariant(&self) -> Result<(), String> {
        if !reads_agree(&self.link.document().transact(), &self.root) {
            return Err("a length, or a read by key or by index, is not what an iteration finds".into());
        }
        copies::demand_equal(self.link.document(), &self.value(), |update| {
            let mut copy = Self::new(ID_OF_A_COPY, self.menu);
            copy.link.receive(&[update]).map(|()| copy.value())
        })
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

    /// An undo manager is not saved, so this is only for a menu without undo.
    fn reload(&self) -> Option<Self> {
        (!self.menu.undoes).then(|| self.join(self.id))?
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        let mut joiner = Self::new(id, self.menu);
        joiner.merge(self);
        Some(joiner)
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.link.receive(&[&other.link.save()]).expect("yrs refuses a state that it saved");
        true
    }
}
