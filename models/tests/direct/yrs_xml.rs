use yrs::updates::decoder::Decode;
use yrs::{Doc, GetString, ReadTxn, Text, Transact, TransactionMut, UndoManager, Update, undo};
use yrs::{XmlElementPrelim, XmlFragment, XmlTextPrelim};

/// What the author reads in the end, and what a peer reads that got each update in turn.
fn restore_twice() -> (String, String) {
    let (author, peer) = (Doc::with_client_id(1), Doc::with_client_id(2));
    let (root, copy) = (author.get_or_insert_xml_fragment("root"), peer.get_or_insert_xml_fragment("root"));
    let paragraph = root.push_back(&mut author.transact_mut(), XmlElementPrelim::empty("p"));
    let text = paragraph.push_back(&mut author.transact_mut(), XmlTextPrelim::new("xy"));
    let options = undo::Options { capture_timeout_millis: 0, ..Default::default() };
    let mut manager: UndoManager = UndoManager::with_options(options);
    manager.expand_scope(&author, &root);

    let send = || {
        let update = author.transact().encode_state_as_update_v1(&peer.transact().state_vector());
        peer.transact_mut().apply_update(Update::decode_v1(&update).unwrap()).unwrap();
    };
    let mut edit_and_undo = |edit: &dyn Fn(&mut TransactionMut<'_>), is_redone: bool| {
        edit(&mut author.transact_mut());
        send();
        manager.undo_blocking();
        send();
        if is_redone {
            manager.redo_blocking();
            send();
        }
    };
    edit_and_undo(&|txn| text.insert(txn, 2, "bc"), true);
    edit_and_undo(&|txn| text.remove_range(txn, 2, 1), false);
    edit_and_undo(&|txn| root.remove(txn, 0), false);
    (root.get_string(&author.transact()), copy.get_string(&peer.transact()))
}

#[test]
fn a_restored_paragraph_sometimes_reads_otherwise_at_a_peer() {
    let diverged = ("<p>xybc</p>".to_owned(), "<p>xycb</p>".to_owned());
    assert!((0..500).any(|_| restore_twice() == diverged));
}
