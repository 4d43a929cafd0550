use yrs::types::Attrs;
use yrs::types::text::YChange;
use yrs::updates::decoder::Decode;
use yrs::{Any, Doc, GetString, ReadTxn, StateVector, Text, Transact, UndoManager, Update, undo};

fn state(doc: &Doc) -> Vec<u8> {
    doc.transact().encode_state_as_update_v1(&StateVector::default())
}

fn receive(doc: &Doc, update: &[u8]) {
    doc.transact_mut_with("remote").apply_update(Update::decode_v1(update).unwrap()).unwrap();
}

fn load(id: u64, saved: &[u8]) -> Doc {
    let doc = Doc::with_client_id(id);
    doc.get_or_insert_text("root");
    receive(&doc, saved);
    doc
}

fn undo_manager(doc: &Doc) -> UndoManager {
    let mut manager = UndoManager::with_options(undo::Options { capture_timeout_millis: 0, ..Default::default() });
    manager.expand_scope(doc, &doc.get_or_insert_text("root"));
    manager
}

/// The text, in capitals where it is bold.
fn read(doc: &Doc) -> String {
    let (text, txn) = (doc.get_or_insert_text("root"), doc.transact());
    let mut letters = String::new();
    for run in text.diff(&txn, YChange::identity) {
        let is_bold = run.attributes.is_some_and(|marks| marks.get("bold") == Some(&Any::Bool(true)));
        let part = run.insert.to_string(&txn);
        letters += &if is_bold { part.to_uppercase() } else { part };
    }
    letters
}

fn remove_embed_between_bold_runs(is_reloaded: bool) -> String {
    let founder = Doc::with_client_id(100);
    founder.get_or_insert_text("root").push(&mut founder.transact_mut(), "xyz");
    let (author, peer) = (load(1, &state(&founder)), load(2, &state(&founder)));
    let (text, theirs) = (author.get_or_insert_text("root"), peer.get_or_insert_text("root"));
    theirs.insert_embed(&mut peer.transact_mut(), 0, Any::Bool(true));
    let with_embed = state(&peer);
    theirs.insert(&mut peer.transact_mut(), 0, "p");

    let _manager = undo_manager(&author);
    let bold = || Attrs::from([("bold".into(), Any::Bool(true))]);
    text.remove_range(&mut author.transact_mut(), 0, 1);
    text.insert_with_attributes(&mut author.transact_mut(), 0, "a", bold());
    receive(&author, &with_embed);
    text.insert_with_attributes(&mut author.transact_mut(), 0, "bc", bold());
    let author = if is_reloaded { load(1, &state(&author)) } else { author.clone() };
    author.get_or_insert_text("root").remove_range(&mut author.transact_mut(), 2, 1);
    receive(&author, &state(&peer));
    read(&author)
}

#[test]
fn a_reload_decides_whether_a_concurrent_letter_is_bold() {
    assert_eq!(remove_embed_between_bold_runs(false), "BCpAyz");
    assert_eq!(remove_embed_between_bold_runs(true), "BCPAyz");
}

fn undo_removal(is_collected: bool) -> String {
    let doc = Doc::with_client_id(1);
    let text = doc.get_or_insert_text("root");
    text.push(&mut doc.transact_mut(), "xyz");
    let mut manager = undo_manager(&doc);
    text.insert(&mut doc.transact_mut(), 0, "a");
    text.remove_range(&mut doc.transact_mut(), 0, 1);
    for index in [0, 1] {
        text.insert(&mut doc.transact_mut(), index, "b");
        manager.undo_blocking();
    }
    if is_collected {
        doc.transact_mut_with("collector").gc(None);
    }
    manager.undo_blocking();
    text.get_string(&doc.transact())
}

#[test]
fn gc_collects_a_letter_that_an_undo_still_needs() {
    assert_eq!(undo_removal(false), "axyz");
    assert_eq!(undo_removal(true), "xyz");
}

#[test]
fn the_redo_after_an_undo_of_a_void_edit_brings_back_another_edit() {
    let doc = Doc::with_client_id(1);
    let (text, mut manager) = (doc.get_or_insert_text("root"), undo_manager(&doc));
    text.insert(&mut doc.transact_mut(), 0, "a");
    text.insert(&mut doc.transact_mut(), 0, "b");
    manager.undo_blocking();
    let peer = load(2, &state(&doc));
    peer.get_or_insert_text("root").remove_range(&mut peer.transact_mut(), 0, 1);
    receive(&doc, &state(&peer));

    assert_eq!(read(&doc), "");
    manager.undo_blocking();
    manager.redo_blocking();
    assert_eq!(read(&doc), "b");
}
