//! What a user's tests of an app did with the second release.

#![cfg(feature = "yrs")]

use crdtcheck::{Law, Saved, assert_counterexample_snapshot, assert_verdicts_snapshot};
use crdtcheck_adapters::App;
use yrs::{Array, Doc, Map, Transact};

/// Anyone who sees no card adds one, so two may.
fn board(most_cards: u32) -> App<Doc> {
    let cards = |doc: &Doc| doc.get_or_insert_array("cards").len(&doc.transact());
    let app = App::<Doc>::new(
        |doc| _ = doc.get_or_insert_array("cards"),
        move |doc, choices| {
            let card = *choices.pick(&["red", "blue"]).filter(|_| cards(doc) == 0)?;
            doc.get_or_insert_array("cards").push_back(&mut doc.transact_mut(), card);
            Some(format!("add {card}"))
        },
    );
    app.invariant(move |doc| if cards(doc) <= most_cards { Ok(()) } else { Err("too many cards".to_owned()) })
}

#[test]
fn a_right_app_passes() {
    let app = board(u32::MAX).view(|_| |_: &mut Doc| Ok(())).without_compaction().without_known_bugs();
    app.checker().pinned_seed(0).histories(100).exhaustive(1).without_files().check();
}

#[test]
fn its_snapshot_passes_and_its_file_replays() {
    assert_counterexample_snapshot!("two-cards", board(1).without_undo().subject(), Law::Invariant);
    let saved = Saved::from_bytes(include_bytes!("two-cards.toml")).unwrap();
    assert_eq!(board(1).checker().replay(&saved).unwrap().unwrap().op_count(), 2);
}

/// yrs undoes too little in this map, which is one of its known bugs.
fn register() -> App<Doc> {
    App::<Doc>::new(
        |doc| _ = doc.get_or_insert_map("root").insert(&mut doc.transact_mut(), "key", 0),
        |doc, choices| {
            let (root, mut txn) = (doc.get_or_insert_map("root"), doc.transact_mut());
            let Some(number) = *choices.pick(&[Some(1), Some(2), None])? else {
                return root.remove(&mut txn, "key").map(|_| "remove".to_owned());
            };
            root.insert(&mut txn, "key", number);
            Some(format!("set {number}"))
        },
    )
}

#[test]
fn its_snapshots_of_a_known_bug_pass() {
    let checker = |app: App<Doc>| app.checker().laws([Law::UndoRestores]).histories(1_000).exhaustive(0);
    assert_counterexample_snapshot!("known-bug", checker(register()), Law::UndoRestores);
    assert_verdicts_snapshot!("known-bug-shown", checker(register()));
    assert_verdicts_snapshot!("known-bug-set-aside", checker(register().without_known_bugs()));
}
