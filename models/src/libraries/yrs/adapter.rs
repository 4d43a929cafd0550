//! A yrs document with its undo manager.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use crdtcheck::{Choices, Delivery, Refused, Replica, ReplicaId, Seen};

use super::yrs::updates::decoder::Decode;
use super::yrs::{Array, Doc, GetString, Map, OffsetKind, Options, ReadTxn, StateVector, Text, TextPrelim};
use super::yrs::{Transact, TransactionMut, UndoManager, Update, undo};
use super::{Out, apply_update, empty_array, empty_map, on_update, redo_last, undo_last, undo_manager};
use crate::libraries::Sent;
use crate::libraries::document::{self, Action, Change, Edit, Kind, Menu, Node, Slot};

type Op = Sent<Edit, Vec<u8>>;

/// One replica of a yrs document.
pub struct Yrs {
    // Fields are dropped in order, and the first two refer to the document.
    manager: UndoManager,
    _subscription: Box<dyn Any>,
    root: Out,
    doc: Doc,
    /// The update of the last transaction.
    outbox: Rc<RefCell<Option<Vec<u8>>>>,
    id: ReplicaId,
    menu: Menu,
}

impl Yrs {
    /// An empty map, list or text, as `menu` says.
    pub fn new(id: ReplicaId, menu: Menu) -> Self {
        let client_id = Doc::with_client_id(u64::from(id) + 1).client_id();
        let doc = Doc::with_options(Options { offset_kind: OffsetKind::Utf16, ..Options::with_client_id(client_id) });
        // With a timeout, edits that come close together would be undone as one.
        let options = undo::Options { capture_timeout_millis: 0, ..Default::default() };
        let (manager, root) = match menu.root {
            Kind::Map => {
                (undo_manager(&doc, &doc.get_or_insert_map("root"), options), Out::YMap(doc.get_or_insert_map("root")))
            }
            Kind::List => (
                undo_manager(&doc, &doc.get_or_insert_array("root"), options),
                Out::YArray(doc.get_or_insert_array("root")),
            ),
            Kind::Text => (
                undo_manager(&doc, &doc.get_or_insert_text("root"), options),
                Out::YText(doc.get_or_insert_text("root")),
            ),
            other => panic!("yrs has no {other:?}"),
        };
        let outbox = Rc::new(RefCell::new(None));
        let sender = Rc::clone(&outbox);
        let _subscription = on_update(&doc, move |update| *sender.borrow_mut() = Some(update.to_vec()));
        Self { manager, _subscription, root, doc, outbox, id, menu: menu.of(id) }
    }

    fn perform(&mut self, deed: Edit) -> Option<Op> {
        self.outbox.take();
        match &deed {
            Edit::Changes(changes, _) => {
                let mut txn = self.doc.transact_mut();
                changes.iter().for_each(|change| change_in(&mut txn, &self.root, change));
            }
            Edit::Undo => undo_last(&mut self.manager),
            Edit::Redo => redo_last(&mut self.manager),
        }
        Some(Sent { deed, wire: self.outbox.take()? })
    }

    /// Under an origin of its own, or the undo manager would take it for a local edit.
    fn receive(&self, update: Update) -> Result<(), Refused> {
        apply_update(&mut self.doc.transact_mut_with("remote"), update)
    }

    fn whole_state(&self) -> Update {
        decode(&self.doc.transact().encode_state_as_update_v1(&StateVector::default()))
    }
}

fn decode(bytes: &[u8]) -> Update {
    Update::decode_v1(bytes).expect("yrs cannot decode an update that it made")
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

impl Replica for Yrs {
    type Op = Op;
    type Value = Node;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let deed = self.menu.edit(&self.value(), choices)?;
        self.perform(deed)
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.receive(decode(&op.wire))
    }

    fn apply_batch(&mut self, ops: &[Op]) -> Result<(), Refused> {
        self.receive(Update::merge_updates(ops.iter().map(|op| decode(&op.wire))))
    }

    fn value(&self) -> Node {
        read(&self.doc.transact(), &self.root)
    }

    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        // A reload empties the undo stack.
        (op.deed.is_undoable() && self.manager.can_undo()).then(|| self.perform(Edit::Undo).into_iter().collect())
    }

    fn redo(&mut self, _: &Op) -> Option<Vec<Op>> {
        self.manager.can_redo().then(|| self.perform(Edit::Redo).into_iter().collect())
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
        let loaded = (!self.menu.undoes).then(|| Self::new(self.id, self.menu))?;
        loaded.receive(self.whole_state()).expect("yrs refuses its own saved state");
        Some(loaded)
    }

    fn join(&self, id: ReplicaId) -> Option<Self> {
        let joiner = Self::new(id, self.menu);
        joiner.receive(self.whole_state()).expect("yrs refuses another replica's state");
        Some(joiner)
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.receive(other.whole_state()).expect("yrs refuses another replica's state");
        true
    }
}
