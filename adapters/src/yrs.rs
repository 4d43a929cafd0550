//! yrs.

mod read;

use std::cell::RefCell;
use std::rc::Rc;

use crdtcheck::{Law, Refused, ReplicaId};
use yrs::updates::decoder::Decode;
use yrs::{Doc, OffsetKind, Options, Out, ReadTxn, StateVector, Transact, UndoManager, Update, undo};

use crate::library::{Direction, Document, FOUNDER, Opens, Peer};
use crate::value::Value;

impl Document for Doc {}

impl Opens for Doc {
    type Peer = YrsPeer;
}

/// Gets a root of one type by its name. An update does not say which type a root has.
type Root = fn(&Doc, &str) -> Out;

pub struct Start {
    state: Vec<u8>,
    roots: Vec<(String, Root)>,
    /// As the starting document has it, which an app may have replaced with one of its own.
    offset_kind: OffsetKind,
    undoes: bool,
}

/// A document of yrs, with its undo manager.
pub struct YrsPeer {
    // Fields are dropped in order, and the first two refer to the document.
    manager: UndoManager,
    roots: Vec<(String, Out)>,
    doc: Doc,
    /// The update of each transaction since this was last emptied.
    outbox: Rc<RefCell<Vec<Vec<u8>>>>,
    clean_ups: Vec<Vec<u8>>,
}

fn root_like(root: &Out) -> Root {
    match root {
        Out::YText(_) => |doc, name| Out::YText(doc.get_or_insert_text(name)),
        Out::YArray(_) => |doc, name| Out::YArray(doc.get_or_insert_array(name)),
        Out::YXmlFragment(_) => |doc, name| Out::YXmlFragment(doc.get_or_insert_xml_fragment(name)),
        _ => |doc, name| Out::YMap(doc.get_or_insert_map(name)),
    }
}

fn whole_state(doc: &Doc) -> Vec<u8> {
    doc.transact().encode_state_as_update_v1(&StateVector::default())
}

impl YrsPeer {
    fn take_update(&self) -> Option<Vec<u8>> {
        let mut updates = self.outbox.take();
        if updates.len() <= 1 {
            return updates.pop();
        }
        Some(yrs::merge_updates_v1(updates).expect("yrs cannot merge its own updates"))
    }
}

impl Peer for YrsPeer {
    type Document = Doc;
    type Start = Start;

    const UNDOES: bool = true;
    const COMPACTS: bool = true;
    const KNOWN_PANICS: &[&str] = &[];
    /// The removed letters that it keeps stand in the way of cleaning up marks, until a reload.
    const BROKEN_BY_MANAGER: &[Law] = &[Law::Reload];

    fn starting_state(start: impl FnOnce(&mut Doc)) -> Start {
        let mut doc = Doc::with_client_id(u64::from(FOUNDER) + 1);
        start(&mut doc);
        let roots = doc.transact().root_refs().map(|(name, root)| (name.to_owned(), root_like(&root))).collect();
        Start { state: whole_state(&doc), roots, offset_kind: doc.offset_kind(), undoes: true }
    }

    fn open(start: &Start, id: ReplicaId, saved: Option<&[u8]>) -> Self {
        let options = Options::with_client_id(yrs::block::ClientID::new(u64::from(id) + 1));
        let doc = Doc::with_options(Options { offset_kind: start.offset_kind, ..options });
        let roots: Vec<(String, Out)> =
            start.roots.iter().map(|(name, root)| (name.clone(), root(&doc, name))).collect();
        // All the transactions of one edit are one step, which `reset` ends.
        let mut manager =
            UndoManager::with_options(undo::Options { capture_timeout_millis: u64::MAX, ..Default::default() });
        // Without a scope it watches nothing.
        for (_, root) in roots.iter().filter(|_| start.undoes) {
            match root {
                Out::YText(text) => manager.expand_scope(&doc, text),
                Out::YArray(array) => manager.expand_scope(&doc, array),
                Out::YXmlFragment(fragment) => manager.expand_scope(&doc, fragment),
                Out::YMap(map) => manager.expand_scope(&doc, map),
                _ => {}
            }
        }
        let outbox: Rc<RefCell<Vec<Vec<u8>>>> = Rc::default();
        let sender = Rc::clone(&outbox);
        doc.observe_update_v1("outbox", move |_, event| sender.borrow_mut().push(event.update.clone()))
            .expect("no transaction is open");
        let mut peer = Self { manager, roots, doc, outbox, clean_ups: Vec::new() };
        peer.receive(&[saved.unwrap_or(&start.state)]).expect("yrs refuses a state that it saved");
        // Every replica cleans up the starting document alike.
        peer.clean_ups.retain(|_| saved.is_some());
        peer
    }

    fn document(&self) -> &Doc {
        &self.doc
    }

    fn document_mut(&mut self) -> &mut Doc {
        &mut self.doc
    }

    fn change(&mut self, edit: impl FnOnce(&mut Doc)) -> Option<Vec<u8>> {
        edit(&mut self.doc);
        self.manager.reset();
        let txn = self.doc.transact();
        if let Some((name, _)) = txn.root_refs().find(|(name, _)| self.roots.iter().all(|(known, _)| known != name)) {
            panic!(
                "an edit uses the root {name:?}; get it in the starting document too, so that every replica knows its type"
            );
        }
        self.take_update()
    }

    fn receive(&mut self, updates: &[&[u8]]) -> Result<(), Refused> {
        let decoded: Result<Vec<Update>, _> = updates.iter().map(|update| Update::decode_v1(update)).collect();
        // Under an origin of its own, or the undo manager would take it for a local edit.
        let mut txn = self.doc.transact_mut_with("remote");
        let mut decoded = decoded.map_err(Refused::new)?;
        let update = if decoded.len() == 1 { decoded.remove(0) } else { Update::merge_updates(decoded) };
        txn.apply_update(update).map_err(Refused::new)?;
        txn.commit();
        let has_cleaned_up = !txn.cleanups().is_empty();
        drop(txn);
        let update = self.outbox.take().pop();
        self.clean_ups.extend(update.filter(|_| has_cleaned_up));
        Ok(())
    }

    fn forgo_undo(start: &mut Start) {
        start.undoes = false;
    }

    fn clean_ups(&mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.clean_ups)
    }

    fn save(&self) -> Vec<u8> {
        whole_state(&self.doc)
    }

    fn read(&self) -> Value {
        let txn = self.doc.transact();
        Value::Map(self.roots.iter().map(|(name, root)| (name.clone(), read::value(&txn, root))).collect())
    }

    /// yrs needs no word on what is stable: it keeps the place of whatever it collects.
    fn compact(&mut self, _: &Start, _: &[&[u8]]) -> Option<Self> {
        self.doc.transact_mut_with("remote").gc(None);
        None
    }

    fn undo_or_redo(&mut self, direction: Direction) -> Option<Result<Option<Vec<u8>>, String>> {
        match direction {
            Direction::Undo => self.manager.can_undo().then(|| self.manager.undo_blocking())?,
            Direction::Redo => self.manager.can_redo().then(|| self.manager.redo_blocking())?,
        };
        self.manager.reset();
        Some(Ok(self.take_update()))
    }
}
