//! yrs 0.17.2, which has issue 371.

#[path = "adapter.rs"]
mod adapter;
#[path = "copies.rs"]
mod copies;
#[path = "past.rs"]
mod past;

use std::any::Any;

use ::yrs_0_17 as yrs;
pub use adapter::Yrs;
use crdtcheck::Refused;
use past::Link;
use yrs::types::{Branch, Value as Out};
use yrs::{ArrayPrelim, Doc, MapPrelim, TransactionMut, UndoManager, Update, undo};

fn undo_manager(doc: &Doc, scope: &impl AsRef<Branch>, options: undo::Options) -> UndoManager {
    UndoManager::with_options(doc, scope, options)
}

fn on_update(doc: &Doc, send: impl Fn(&[u8]) + 'static) -> Box<dyn Any> {
    Box::new(doc.observe_update_v1(move |_, event| send(&event.update)).expect("no transaction is open"))
}

fn undo_last(manager: &mut UndoManager) {
    manager.undo().expect("no transaction is open");
}

fn redo_last(manager: &mut UndoManager) {
    manager.redo().expect("no transaction is open");
}

fn apply_update(txn: &mut TransactionMut<'_>, update: Update) -> Result<(), Refused> {
    txn.apply_update(update);
    Ok(())
}

fn empty_map() -> MapPrelim<f64> {
    MapPrelim::new()
}

fn empty_array() -> ArrayPrelim<[f64; 0], f64> {
    ArrayPrelim::from([])
}
