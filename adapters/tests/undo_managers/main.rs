//! An undo manager changes a document even if nobody undoes. An app without undo must not be blamed for that.

#![cfg(all(feature = "yrs", feature = "loro"))]

use std::path::Path;

use crdtcheck::{Law, Saved};
use crdtcheck_adapters::App;
use crdtcheck_adapters::peers::{Direction, LoroPeer, Peer};
use yrs::types::Attrs;
use yrs::{Any, Doc, Text, Transact};

/// In yrs a removed letter that a manager keeps stands in the way of cleaning up marks, until a reload.
fn bold_text() -> App<Doc> {
    App::<Doc>::new(
        |doc| doc.get_or_insert_text("text").push(&mut doc.transact_mut(), "x"),
        |doc, choices| {
            let (text, mut txn) = (doc.get_or_insert_text("text"), doc.transact_mut());
            let (kind, length) = (choices.below(3)?, text.len(&txn) as usize);
            if kind == 0 {
                let index = choices.below(length)?;
                text.remove_range(&mut txn, index as u32, 1);
                return Some(format!("remove {index}"));
            }
            let index = choices.below(length + 1)?;
            if kind == 1 {
                text.insert(&mut txn, index as u32, "a");
                return Some(format!("insert a at {index}"));
            }
            text.insert_with_attributes(&mut txn, index as u32, "b", Attrs::from([("bold".into(), Any::Bool(true))]));
            Some(format!("insert a bold b at {index}"))
        },
    )
}

fn reload_between_removals() -> Saved {
    Saved::from_bytes(include_bytes!("reload.toml")).unwrap()
}

#[test]
fn a_yrs_app_without_undo_has_no_manager() {
    let fails = |app: App<Doc>| app.checker().replay(&reload_between_removals()).unwrap().is_some();
    assert_eq!([bold_text(), bold_text().without_undo()].map(fails), [true, false]);
}

#[test]
fn in_an_app_with_undo_that_reload_is_a_known_bug() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("undo_managers");
    reload_between_removals().write_into(&folder).unwrap();
    let fails = |app: App<Doc>| {
        let checker = app.checker().laws([Law::Reload]).pinned_seed(0).exhaustive(0).histories(100).max_ops(4);
        checker.save_in(&folder).try_check().is_err()
    };
    assert_eq!([bold_text().with_known_bugs(), bold_text()].map(fails), [true, false]);
}

#[test]
fn an_apps_own_fault_in_a_reload_is_none() {
    let adds_a_line = |doc: &mut Doc| {
        let (text, mut txn) = (doc.get_or_insert_text("text"), doc.transact_mut());
        if text.len(&txn) > 1 {
            text.push(&mut txn, r#"{"opened":"{}"}"#);
        }
    };
    let checker = bold_text().setup(adds_a_line).checker().laws([Law::Reload]).pinned_seed(0).histories(100);
    let error = checker.max_ops(4).exhaustive(0).without_files().try_check().unwrap_err();
    assert_eq!(error.counterexample().unwrap().known_bug(), None, "{error}");
}

#[test]
fn a_loro_app_without_undo_has_no_manager() {
    let can_undo = |is_forgone: bool| {
        let mut start = LoroPeer::starting_state(|_| {});
        if is_forgone {
            LoroPeer::forgo_undo(&mut start);
        }
        let mut peer = LoroPeer::open(&start, 0, None);
        peer.change(|doc| doc.get_text("text").insert(0, "a").unwrap());
        peer.undo_or_redo(Direction::Undo).is_some()
    };
    assert_eq!([false, true].map(can_undo), [true, false]);
}
