use loro::{ExportMode, LoroDoc, LoroError, LoroList, TreeParentId, UndoManager};

fn peer(id: u64) -> (LoroDoc, UndoManager) {
    let doc = LoroDoc::new();
    doc.set_peer_id(id).unwrap();
    let mut manager = UndoManager::new(&doc);
    manager.set_merge_interval(0);
    (doc, manager)
}

/// One transaction, and its update.
fn edit<T>(doc: &LoroDoc, change: impl FnOnce() -> T) -> Vec<u8> {
    let before = doc.oplog_vv();
    change();
    doc.commit();
    doc.export(ExportMode::updates(&before)).unwrap()
}

fn sync(from: &LoroDoc, to: &LoroDoc) {
    to.import(&from.export(ExportMode::updates(&to.oplog_vv())).unwrap()).unwrap();
}

#[test]
fn the_first_edit_after_a_batch_cannot_be_undone() {
    let text_after_undo = |as_batch: bool| {
        let ((doc, mut manager), (other, _)) = (peer(1), peer(2));
        let updates = ["x", "y"].map(|letter| edit(&other, || other.get_text("t").insert(0, letter).unwrap()));
        if as_batch {
            doc.import_batch(&updates).unwrap();
        } else {
            updates.iter().for_each(|update| _ = doc.import(update).unwrap());
        }
        edit(&doc, || doc.get_text("t").insert(0, "a").unwrap());
        manager.undo().unwrap();
        doc.get_text("t").to_string()
    };
    assert_eq!([false, true].map(text_after_undo), ["yx", "ayx"]);
}

#[test]
fn undo_fails_once_another_peer_has_emptied_a_restored_list() {
    let ((doc, mut manager), (other, _)) = (peer(1), peer(2));
    let inner = |doc: &LoroDoc| doc.get_list("l").get(0).unwrap().into_container().unwrap().into_list().unwrap();
    edit(&doc, || doc.get_list("l").insert_container(0, LoroList::new()).unwrap());
    edit(&doc, || inner(&doc).insert(0, 1).unwrap());
    edit(&doc, || doc.get_list("l").delete(0, 1).unwrap());
    edit(&doc, || manager.undo().unwrap());
    sync(&doc, &other);
    edit(&other, || inner(&other).delete(0, 1).unwrap());
    sync(&other, &doc);
    assert!(matches!(manager.undo(), Err(LoroError::OutOfBound { .. })));
}

#[test]
fn a_restored_node_is_on_the_other_side_of_a_concurrent_sibling() {
    for is_redone in [false, true] {
        let ((doc, mut manager), (other, _)) = (peer(1), peer(2));
        let tree = doc.get_tree("t");
        edit(&doc, || tree.create_at(TreeParentId::Root, 0).unwrap());
        edit(&other, || other.get_tree("t").create_at(TreeParentId::Root, 0).unwrap());
        sync(&other, &doc);
        let authors = || tree.roots().iter().map(|node| node.peer).collect::<Vec<_>>();
        assert_eq!(authors(), [1, 2]);
        if is_redone {
            manager.undo().unwrap();
            manager.redo().unwrap();
        } else {
            edit(&doc, || tree.delete(tree.roots()[0]).unwrap());
            manager.undo().unwrap();
        }
        assert_eq!(authors(), [2, 1]);
    }
}

#[test]
fn where_an_undo_lands_depends_on_whether_remote_edits_came_singly() {
    let text_after_undo = |singly: bool| {
        let ((doc, mut manager), (other, _)) = (peer(1), peer(2));
        let (mine, theirs) = (doc.get_text("t"), other.get_text("t"));
        edit(&doc, || mine.insert(0, "a").unwrap());
        edit(&doc, || (mine.delete(0, 1).unwrap(), mine.insert(0, "b").unwrap()));
        sync(&doc, &other);
        let removal = edit(&other, || theirs.delete(0, 1).unwrap());
        edit(&other, || (theirs.insert(0, "A").unwrap(), theirs.insert(0, "B").unwrap()));
        if singly {
            doc.import(&removal).unwrap();
        }
        sync(&other, &doc);
        manager.undo().unwrap();
        mine.to_string()
    };
    assert_eq!([true, false].map(text_after_undo), ["aBA", "BaA"]);
}

#[test]
fn a_batch_wipes_the_undo_history() {
    let ((doc, manager), (other, _)) = (peer(1), peer(2));
    edit(&doc, || doc.get_text("t").insert(0, "a").unwrap());
    let updates = ["x", "y"].map(|letter| edit(&other, || other.get_text("t").insert(0, letter).unwrap()));
    assert!(manager.can_undo());
    doc.import_batch(&updates).unwrap();
    assert!(!manager.can_undo());
}

#[test]
fn a_write_that_was_undone_still_beats_a_concurrent_one() {
    let ((loser, _), (winner, mut manager)) = (peer(1), peer(2));
    edit(&loser, || loser.get_map("m").insert("a", 1).unwrap());
    edit(&winner, || winner.get_map("m").insert("a", 2).unwrap());
    edit(&winner, || manager.undo().unwrap());
    sync(&loser, &winner);
    assert!(winner.get_map("m").get("a").is_none());
}

#[test]
fn a_removal_that_was_undone_brings_back_a_letter_that_another_removed() {
    let ((first, mut manager), (second, _)) = (peer(1), peer(2));
    edit(&second, || second.get_text("t").insert(0, "a").unwrap());
    sync(&second, &first);
    [&first, &second].iter().for_each(|doc| _ = edit(doc, || doc.get_text("t").delete(0, 1).unwrap()));
    edit(&first, || manager.undo().unwrap());
    sync(&second, &first);
    assert_eq!(first.get_text("t").to_string(), "a");
}

#[test]
fn the_redo_of_a_write_removes_its_key() {
    let ((first, mut first_manager), (second, mut second_manager)) = (peer(1), peer(2));
    let write =
        edit(&first, || [("a", 1), ("b", 2)].map(|(key, value)| first.get_map("m").insert(key, value).unwrap()));
    first_manager.undo().unwrap();
    second.import(&write).unwrap();
    edit(&second, || second.get_map("m").insert("b", 101).unwrap());
    sync(&first, &second);
    second_manager.undo().unwrap();
    assert!(second.get_map("m").get("b").is_some());
    second_manager.redo().unwrap();
    assert!(second.get_map("m").get("b").is_none());
}
