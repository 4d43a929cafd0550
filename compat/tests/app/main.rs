//! What a user's tests of an app did with the second release.

#![cfg(feature = "yrs")]

use crdtcheck::{Law, Saved, assert_counterexample_snapshot};
use crdtcheck_adapters::App;
use yrs::{Array, Doc, Transact};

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
