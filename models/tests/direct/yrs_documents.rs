use std::collections::BTreeSet;

use yrs::updates::decoder::Decode;
use yrs::{Array, ArrayPrelim, ArrayRef, UndoManager, Update, undo};
use yrs::{Doc, GetString, Map, MapPrelim, MapRef, ReadTxn, StateVector, Text, TextRef, Transact, TransactionMut};

struct Peer {
    manager: UndoManager,
    map: MapRef,
    text: TextRef,
    doc: Doc,
}

impl Peer {
    fn new(id: u64) -> Self {
        let doc = Doc::with_client_id(id);
        let (map, text) = (doc.get_or_insert_map("map"), doc.get_or_insert_text("text"));
        let mut manager = UndoManager::with_options(undo::Options { capture_timeout_millis: 0, ..Default::default() });
        manager.expand_scope(&doc, &map);
        manager.expand_scope(&doc, &text);
        Self { manager, map, text, doc }
    }

    /// One transaction, and its update.
    fn edit<T>(&self, change: impl FnOnce(&mut TransactionMut<'_>) -> T) -> Vec<u8> {
        let mut txn = self.doc.transact_mut();
        change(&mut txn);
        txn.commit();
        txn.encode_update_v1()
    }

    fn set(&self, entries: &[(&str, &str)]) -> Vec<u8> {
        self.edit(|txn| entries.iter().for_each(|&(key, value)| _ = self.map.insert(txn, key, value)))
    }

    /// One transaction of insertions and removals: an index, how many letters go, and what comes.
    fn splice(&self, changes: &[(u32, u32, &str)]) {
        self.edit(|txn| {
            for &(index, removed, new) in changes {
                if removed > 0 {
                    self.text.remove_range(txn, index, removed)
                } else {
                    self.text.insert(txn, index, new)
                }
            }
        });
    }

    fn undo(&mut self) -> String {
        self.manager.undo_blocking();
        self.text.get_string(&self.doc.transact())
    }

    fn receive(&self, update: &[u8]) {
        self.doc.transact_mut_with("remote").apply_update(Update::decode_v1(update).unwrap()).unwrap();
    }

    fn whole_state(&self) -> Vec<u8> {
        self.doc.transact().encode_state_as_update_v1(&StateVector::default())
    }

    fn get(&self, key: &str) -> Option<String> {
        let txn = self.doc.transact();
        self.map.get(&txn, key).map(|value| value.to_string(&txn))
    }
}

#[test]
fn an_update_that_waits_for_one_that_waits_is_never_applied() {
    let [first, second, third] = [1, 2, 3].map(Peer::new);
    let one = first.set(&[("a", "1")]);
    second.receive(&one);
    let two = second.set(&[("a", "2")]);
    first.receive(&two);
    let three = first.set(&[("b", "3"), ("a", "3")]);
    [two, three, one].iter().for_each(|update| third.receive(update));
    assert_eq!([first.get("a"), third.get("a")], [Some("3".to_owned()), None]);
}

#[test]
fn a_merged_update_with_a_gap_does_not_fill_the_gap_of_an_earlier_one() {
    let [first, second] = [1, 2].map(Peer::new);
    let (one, two, three) = (first.set(&[("a", "1")]), first.set(&[("b", "2"), ("a", "2")]), first.set(&[("a", "3")]));
    second.receive(&two);
    second.receive(&yrs::merge_updates_v1([one, three]).unwrap());
    assert_eq!([first.get("a"), second.get("a")], [Some("3".to_owned()), None]);
}

#[test]
fn a_document_that_is_saved_while_an_update_waits_loads_without_a_key() {
    let [first, second, loaded] = [1, 2, 2].map(Peer::new);
    first.set(&[("a", "1")]);
    second.receive(&first.set(&[("a", "2")]));
    second.receive(&first.edit(|txn| (first.map.remove(txn, "a"), first.map.insert(txn, "b", "3"))));
    loaded.receive(&second.whole_state());
    assert_eq!([second.get("b"), loaded.get("b")], [Some("3".to_owned()), None]);
}

#[test]
fn undo_leaves_half_of_a_restored_text_that_was_split() {
    let mut peer = Peer::new(1);
    peer.splice(&[(0, 0, "ab")]);
    peer.splice(&[(0, 2, "")]);
    assert_eq!(peer.undo(), "ab");
    peer.splice(&[(1, 0, "c")]);
    assert_eq!([peer.undo(), peer.undo()], ["ab", "b"]);
}

#[test]
fn undo_in_a_text_gives_different_results_from_run_to_run() {
    let run = |_| {
        let mut peer = Peer::new(1);
        peer.splice(&[(0, 0, "ab"), (0, 0, "cd")]);
        peer.splice(&[(3, 0, "ef"), (0, 2, "")]);
        peer.splice(&[(0, 1, ""), (2, 1, "")]);
        peer.undo();
        peer.splice(&[(2, 1, ""), (2, 1, "")]);
        peer.undo();
        peer.undo()
    };
    let results: BTreeSet<String> = (0..200).map(run).collect();
    assert_eq!(Vec::from_iter(results), ["cda", "cdab"]);
}

#[test]
fn undo_in_a_restored_array_gives_different_results_from_run_to_run() {
    let run = |_| {
        let mut peer = Peer::new(1);
        let outer = peer.doc.get_or_insert_array("array");
        peer.manager.expand_scope(&peer.doc, &outer);
        let inner = |txn: &TransactionMut<'_>| outer.get(txn, 0).unwrap().cast::<ArrayRef>().unwrap();
        peer.edit(|txn| outer.insert(txn, 0, ArrayPrelim::default()).insert(txn, 0, 1));
        peer.edit(|txn| inner(txn).insert(txn, 0, 2));
        peer.edit(|txn| outer.remove(txn, 0));
        peer.undo();
        peer.undo();
        let txn = peer.doc.transact_mut();
        inner(&txn).len(&txn)
    };
    assert_eq!((0..200).map(run).collect::<BTreeSet<_>>(), BTreeSet::from([0, 1]));
}

#[test]
fn undo_in_a_map_gives_different_results_from_run_to_run() {
    let run = |_| {
        let mut peer = Peer::new(1);
        peer.set(&[("b", "1"), ("a", "2")]);
        peer.set(&[("a", "3")]);
        peer.edit(|txn| peer.map.remove(txn, "a"));
        peer.set(&[("a", "4")]);
        peer.set(&[("a", "5"), ("b", "6")]);
        peer.undo();
        peer.undo();
        peer.edit(|txn| (peer.map.insert(txn, "a", "7"), peer.map.remove(txn, "a")));
        peer.undo();
        peer.get("a")
    };
    assert!((0..200).map(run).collect::<BTreeSet<_>>().len() > 1);
}

#[test]
fn what_an_undo_restores_depends_on_whether_a_remote_edit_came_in_a_whole_state() {
    let keys_after_undo = |as_whole_state: bool| {
        let [mut first, second] = [1, 2].map(Peer::new);
        let inner = |peer: &Peer, txn: &TransactionMut<'_>| peer.map.get(txn, "a").unwrap().cast::<MapRef>().unwrap();
        second.receive(
            &first.edit(|txn| (first.map.insert(txn, "a", 1), first.map.insert(txn, "a", MapPrelim::default()))),
        );
        let theirs = second.edit(|txn| inner(&second, txn).insert(txn, "a", 101));
        second.receive(&first.edit(|txn| inner(&first, txn).insert(txn, "a", 2)));
        second.receive(&first.set(&[("a", "3")]));
        first.receive(&if as_whole_state { second.whole_state() } else { theirs });
        first.undo();
        let txn = first.doc.transact_mut();
        inner(&first, &txn).len(&txn)
    };
    assert_eq!([true, false].map(keys_after_undo), [1, 0]);
}

#[test]
fn the_undo_of_a_write_that_won_removes_a_key_that_had_a_value() {
    let [loser, mut winner] = [1, 2].map(Peer::new);
    winner.receive(&loser.set(&[("a", "1")]));
    let concurrent = loser.set(&[("a", "2")]);
    winner.set(&[("a", "3")]);
    winner.receive(&concurrent);
    winner.undo();
    assert_eq!(winner.get("a"), None);
}

#[test]
fn the_undo_of_a_write_that_lost_takes_back_the_edit_before() {
    let [mut loser, winner] = [1, 2].map(Peer::new);
    loser.set(&[("a", "1")]);
    loser.set(&[("b", "2")]);
    loser.receive(&winner.set(&[("b", "3")]));
    loser.undo();
    assert_eq!(loser.get("a"), None);
}

#[test]
fn a_redo_brings_a_map_back_without_the_field_that_a_peer_set_meanwhile() {
    let [mut maker, peer] = [1, 2].map(Peer::new);
    let inner = |peer: &Peer, txn: &TransactionMut<'_>| peer.map.get(txn, "a").unwrap().cast::<MapRef>().unwrap();
    peer.receive(&maker.edit(|txn| maker.map.insert(txn, "a", MapPrelim::default()).insert(txn, "b", 1)));
    maker.undo();
    maker.receive(&peer.edit(|txn| inner(&peer, txn).insert(txn, "b", 2)));
    maker.manager.redo_blocking();
    let txn = maker.doc.transact_mut();
    assert_eq!(inner(&maker, &txn).len(&txn), 0);
}

#[test]
fn a_write_that_was_undone_still_beats_a_concurrent_one() {
    let [loser, mut winner] = [1, 2].map(Peer::new);
    winner.set(&[("a", "2")]);
    winner.undo();
    winner.receive(&loser.set(&[("a", "1")]));
    assert_eq!(winner.get("a"), None);
}

#[test]
fn a_removed_key_stays_away_after_two_later_writes_were_undone() {
    let mut peer = Peer::new(1);
    peer.set(&[("b", "1")]);
    peer.edit(|txn| peer.map.remove(txn, "b"));
    peer.set(&[("b", "2"), ("b", "3")]);
    peer.undo();
    peer.undo();
    assert_eq!(peer.get("b"), None);
}

#[test]
fn a_removal_that_was_undone_brings_back_a_letter_that_another_removed() {
    let [mut first, second] = [1, 2].map(Peer::new);
    second.splice(&[(0, 0, "a")]);
    first.receive(&second.whole_state());
    [&first, &second].iter().for_each(|peer| peer.splice(&[(0, 1, "")]));
    first.undo();
    first.receive(&second.whole_state());
    assert_eq!(first.text.get_string(&first.doc.transact()), "a");
}

#[test]
fn a_redo_brings_back_an_older_undo_if_the_last_one_did_nothing() {
    let [mut first, second] = [1, 2].map(Peer::new);
    first.splice(&[(0, 0, "a")]);
    second.receive(&first.whole_state());
    first.splice(&[(0, 0, "b")]);
    first.undo();
    second.splice(&[(0, 1, "")]);
    first.receive(&second.whole_state());
    assert_eq!(first.undo(), "");
    first.manager.redo_blocking();
    assert_eq!(first.text.get_string(&first.doc.transact()), "b");
}
