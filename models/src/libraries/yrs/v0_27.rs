//! yrs 0.27.0, from before pull 625.

#[path = "adapter.rs"]
mod adapter;
#[path = "copies.rs"]
mod copies;
#[path = "past.rs"]
mod past;

use std::any::Any;

use ::yrs_0_27 as yrs;
pub use adapter::Yrs;
use crdtcheck::Refused;
use past::Link;
use yrs::branch::Branch;
use yrs::{ArrayPrelim, Doc, MapPrelim, Out, TransactionMut, UndoManager, Update, undo};

fn undo_manager(doc: &Doc, scope: &impl AsRef<Branch>, options: undo::Options<()>) -> UndoManager {
    let mut manager = UndoManager::with_options(options);
    manager.expand_scope(doc, scope);
    manager
}

fn on_update(doc: &Doc, send: impl Fn(&[u8]) + 'static) -> Box<dyn Any> {
    Box::new(doc.observe_update_v1(move |_, event| send(&event.update)).expect("no transaction is open"))
}

fn undo_last(manager: &mut UndoManager) {
    manager.undo_blocking();
}

fn redo_last(manager: &mut UndoManager) {
    manager.redo_blocking();
}

fn apply_update(txn: &mut TransactionMut<'_>, update: Update) -> Result<(), Refused> {
    txn.apply_update(update).map_err(Refused::new)
}

fn empty_map() -> MapPrelim {
    MapPrelim::default()
}

fn empty_array() -> ArrayPrelim {
    ArrayPrelim::default()
}
