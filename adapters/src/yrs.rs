//! yrs.

mod read;
mod start;

use std::cell::RefCell;
use std::rc::Rc;

use crdtcheck::{Refused, ReplicaId};
use start::{Start, whole_state};
use yrs::updates::decoder::Decode;
use yrs::{Doc, Origin, Out, ReadTxn, Transact, UndoManager, Update, undo};

use crate::App;
use crate::known_bugs::{self, Recogniser};
use crate::library::{Direction, Document, Opens, Peer, founder_for};
use crate::value::Value;

impl Document for Doc {}

impl Opens for Doc {
    type Peer = YrsPeer;
}

impl App<Doc> {
    /// The origins of the transactions that can be undone. Without it, those that have no origin can, as in yrs.
    pub fn undo_origins(mut self, origins: impl IntoIterator<Item = impl Into<Origin>>) -> Self {
        self.parts.start.undo_origins = origins.into_iter().map(Into::into).collect();
        self
    }
}

/// That of the adapter's own transactions, which no undo manager may take for an edit.
const REMOTE: &str = "another replica";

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

    fn starting_state(start: impl FnOnce(&mut Doc)) -> Start {
        Start::new(start)
    }

    fn open(start: &Start, id: ReplicaId, saved: Option<&[u8]>) -> Self {
        let (doc, roots) = start.empty(id);
        // All the transactions of one edit are one step, which `reset` ends.
        let mut manager =
            UndoManager::with_options(undo::Options { capture_timeout_millis: u64::MAX, ..Default::default() });
        start.undo_origins.iter().for_each(|origin| manager.include_origin(origin.clone()));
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
        if let Some(state) = saved.or(start.is_shared.then_some(&start.state)) {
            peer.receive(&[state]).expect("yrs refuses a state that it saved");
        }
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

        let mut txn = self.doc.transact_mut_with(REMOTE);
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

    fn share_no_start(start: &mut Start) {
        start.is_shared = false;
    }

    fn own_start(start: &Start, id: ReplicaId) -> Option<Vec<u8>> {
        start.made_by(founder_for(id))
    }

    fn use_large_ids(start: &mut Start) {
        start.has_large_ids = true;
    }

    fn known_bugs(start: &Start) -> Option<Recogniser> {
        known_bugs::of("yrs", start.undoes)
    }

    fn undo_depth(&self) -> Option<usize> {
        Some(self.manager.undo_stack().len())
    }

    fn forgo_undo(start: &mut Start) {
        start.undoes = false;
    }

    fn clean_ups(&mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.clean_ups)
    }

    fn catch_up(&mut self, other: &Self) -> Result<(), Refused> {
        let diff = other.doc.transact().encode_state_as_update_v1(&self.doc.transact().state_vector());
        self.receive(&[&diff])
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
        self.doc.transact_mut_with(REMOTE).gc(None);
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
