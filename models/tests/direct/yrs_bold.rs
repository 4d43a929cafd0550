use yrs::types::Attrs;
use yrs::types::text::YChange;
use yrs::updates::decoder::Decode;
use yrs::{Doc, GetString, Text, TextRef, Transact, TransactionMut, Update};

/// One transaction, and its update.
fn edit(doc: &Doc, change: impl FnOnce(&TextRef, &mut TransactionMut<'_>)) -> Vec<u8> {
    let text = doc.get_or_insert_text("text");
    let mut txn = doc.transact_mut();
    change(&text, &mut txn);
    txn.commit();
    txn.encode_update_v1()
}

fn receive(doc: &Doc, update: &[u8]) -> Vec<u8> {
    edit(doc, |_, txn| txn.apply_update(Update::decode_v1(update).unwrap()).unwrap())
}

/// For each run of letters, whether it has a mark.
fn marks(doc: &Doc) -> Vec<bool> {
    let runs = doc.get_or_insert_text("text").diff(&doc.transact(), YChange::identity);
    runs.iter().map(|run| run.attributes.as_ref().is_some_and(|marks| !marks.is_empty())).collect()
}

#[test]
fn bold_text_diverges_unless_the_clean_up_of_a_receiver_is_sent_too() {
    let agree = |sends_clean_up: bool| {
        let (one, other) = (Doc::with_client_id(1), Doc::with_client_id(2));
        receive(&other, &edit(&one, |text, txn| text.insert(txn, 0, "a")));
        let bold = edit(&one, |text, txn| text.format(txn, 0, 1, Attrs::from([("bold".into(), true.into())])));
        let removal = edit(&other, |text, txn| text.remove_range(txn, 0, 1));
        let clean_up = receive(&one, &removal);
        let typing = edit(&one, |text, txn| text.insert(txn, 0, "b"));
        receive(&other, &bold);
        if sends_clean_up {
            receive(&other, &clean_up);
        }
        receive(&other, &typing);
        marks(&one) == marks(&other)
    };
    assert_eq!([false, true].map(agree), [false, true]);
}

#[test]
fn a_letter_before_a_concurrent_bold_is_bold() {
    let (one, other) = (Doc::with_client_id(1), Doc::with_client_id(2));
    receive(&other, &edit(&one, |text, txn| text.insert(txn, 0, "a")));
    edit(&one, |text, txn| text.format(txn, 0, 1, Attrs::from([("bold".into(), true.into())])));
    receive(&one, &edit(&other, |text, txn| text.insert(txn, 0, "X")));
    assert!(marks(&one).iter().all(|&is_bold| is_bold));
}

#[test]
fn a_run_that_is_typed_across_a_removed_letter_is_interleaved() {
    let (one, other) = (Doc::with_client_id(1), Doc::with_client_id(2));
    receive(&other, &edit(&one, |text, txn| text.insert(txn, 0, "a")));
    let removal = edit(&one, |text, txn| text.remove_range(txn, 0, 1));
    edit(&one, |text, txn| text.insert(txn, 0, "b"));
    receive(&one, &edit(&other, |text, txn| text.insert(txn, 0, "X")));
    receive(&other, &removal);
    receive(&one, &edit(&other, |text, txn| text.insert(txn, 1, "Y")));
    assert_eq!(one.get_or_insert_text("text").get_string(&one.transact()), "XbY");
}
