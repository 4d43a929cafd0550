use crdtcheck::{Delivery, Law};
use crdtcheck_adapters::App;
use yrs::{Array, Doc, Map, Transact};

use crate::{COLUMNS, assert_duplicates, assert_passes, at_most_once};

#[test]
fn a_list_for_each_column_duplicates_the_card() {
    let board = App::<Doc>::new(
        |doc| _ = COLUMNS.map(|name| doc.get_or_insert_array(name))[0].push_back(&mut doc.transact_mut(), "card"),
        |doc, choices| {
            let [from, to] = if choices.flip() { ["done", "todo"] } else { COLUMNS };
            let (source, target) = (doc.get_or_insert_array(from), doc.get_or_insert_array(to));
            let mut txn = doc.transact_mut();
            let card = source.len(&txn).checked_sub(1)?;
            source.remove(&mut txn, card);
            target.push_back(&mut txn, "card");
            Some(format!("move to {to}"))
        },
    );
    let cards =
        |doc: &Doc| COLUMNS.iter().map(|name| doc.get_or_insert_array(*name).len(&doc.transact()) as usize).sum();
    assert_duplicates(board.invariant(move |doc| at_most_once(cards(doc))));
}

fn mended(root: &'static str) -> App<Doc> {
    App::<Doc>::new(
        |doc| _ = doc.get_or_insert_map("columns").insert(&mut doc.transact_mut(), "card", "todo"),
        move |doc, choices| {
            let to = *choices.pick(&COLUMNS)?;
            doc.get_or_insert_map(root).insert(&mut doc.transact_mut(), "card", to);
            Some(format!("move to {to}"))
        },
    )
}

#[test]
fn a_column_for_each_card_does_not() {
    let cards = |doc: &Doc| doc.get_or_insert_map("columns").len(&doc.transact()) as usize;
    assert_passes(mended("columns").invariant(move |doc| at_most_once(cards(doc))));
}

#[test]
fn a_root_that_the_start_does_not_name_is_explained() {
    let report = mended("elsewhere").checker().pinned_seed(0).histories(10).run();
    assert!(report.counterexample(Law::Convergence).unwrap().to_string().contains("\"elsewhere\""), "{report}");
}

/// yrs leaves an early update waiting.
#[test]
fn one_key_under_unordered_delivery_shrinks_to_four_ops() {
    let key = App::<Doc>::new(
        |doc| _ = doc.get_or_insert_map("columns"),
        |doc, choices| {
            let (columns, mut txn) = (doc.get_or_insert_map("columns"), doc.transact_mut());
            if choices.flip() {
                return columns.remove(&mut txn, "card").map(|_| "remove".to_owned());
            }
            let to = *choices.pick(&COLUMNS)?;
            columns.insert(&mut txn, "card", to);
            Some(format!("move to {to}"))
        },
    );
    let checker = key.checker().laws([Law::Convergence]).delivery(Delivery::UNORDERED).exhaustive(0);
    let report = checker.pinned_seed(1).histories(10_000).run();
    assert!(report.counterexample(Law::Convergence).is_some_and(|found| found.op_count() <= 4), "{report}");
}
