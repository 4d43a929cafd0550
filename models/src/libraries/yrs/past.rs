//! A document of a past release with its undo manager, which `crdtcheck-adapters` is for the current one.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use crdtcheck::{Refused, ReplicaId};

use super::yrs::updates::decoder::Decode;
use super::yrs::{Doc, OffsetKind, Options, ReadTxn, StateVector, Transact, UndoManager, Update, undo};
use super::{apply_update, on_update, redo_last, undo_last, undo_manager};
use crate::libraries::document::Kind;

pub(super) struct Link {
    // Fields are dropped in order, and the first two refer to the document.
    manager: UndoManager,
    _subscription: Box<dyn Any>,
    doc: Doc,
    /// The update of the last transaction.
    outbox: Rc<RefCell<Option<Vec<u8>>>>,
}

impl Link {
    pub fn open(id: ReplicaId, root: Kind) -> Self {
        let client_id = Doc::with_client_id(u64::from(id) + 1).client_id();
        let doc = Doc::with_options(Options { offset_kind: OffsetKind::Utf16, ..Options::with_client_id(client_id) });
        // With a timeout, edits that come close together would be undone as one.
        let options = undo::Options { capture_timeout_millis: 0, ..Default::default() };
        let manager = match root {
            Kind::List => undo_manager(&doc, &doc.get_or_insert_array("root"), options),
            Kind::Text => undo_manager(&doc, &doc.get_or_insert_text("root"), options),
            _ => undo_manager(&doc, &doc.get_or_insert_map("root"), options),
        };
        let outbox = Rc::new(RefCell::new(None));
        let sender = Rc::clone(&outbox);
        let _subscription = on_update(&doc, move |update| *sender.borrow_mut() = Some(update.to_vec()));
        Self { manager, _subscription, doc, outbox }
    }

    pub fn document(&self) -> &Doc {
        &self.doc
    }

    fn update_of(&mut self, step: impl FnOnce(&mut Self)) -> Option<Vec<u8>> {
        self.outbox.take();
        step(self);
        self.outbox.take()
    }

    pub fn change(&mut self, edit: impl FnOnce(&mut Doc)) -> Option<Vec<u8>> {
        self.update_of(|link| edit(&mut link.doc))
    }

    pub fn undo(&mut self) -> Option<Option<Vec<u8>>> {
        self.manager.can_undo().then(|| self.update_of(|link| undo_last(&mut link.manager)))
    }

    pub fn redo(&mut self) -> Option<Option<Vec<u8>>> {
        self.manager.can_redo().then(|| self.update_of(|link| redo_last(&mut link.manager)))
    }

    pub fn receive(&mut self, updates: &[&[u8]]) -> Result<(), Refused> {
        let decode = |update: &&[u8]| Update::decode_v1(update).expect("yrs cannot decode an update that it made");
        let update =
            if let [only] = updates { decode(only) } else { Update::merge_updates(updates.iter().map(decode)) };
        // Under an origin of its own, or the undo manager would take it for a local edit.
        apply_update(&mut self.doc.transact_mut_with("remote"), update)
    }

    pub fn save(&self) -> Vec<u8> {
        self.doc.transact().encode_state_as_update_v1(&StateVector::default())
    }
}
