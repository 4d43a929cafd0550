use yrs::updates::decoder::Decode;
use yrs::{Doc, GetString, ReadTxn, Text, Transact, Update};

fn apply(doc: &Doc, update: &[u8]) {
    doc.transact_mut().apply_update(Update::decode_v1(update).unwrap()).unwrap();
}

#[test]
fn a_letter_beyond_a_gap_is_shown_and_never_sent_on() {
    let [author, relay, other] = [1, 2, 3].map(Doc::with_client_id);
    let text = author.get_or_insert_text("text");
    let [first, _lost, third] = [(0, "a"), (0, "b"), (2, "c")].map(|(index, letter)| {
        let mut transaction = author.transact_mut();
        text.insert(&mut transaction, index, letter);
        transaction.encode_update_v1()
    });
    apply(&relay, &first);
    apply(&relay, &third);
    apply(&other, &first);
    let has = other.transact().state_vector();
    apply(&other, &relay.transact().encode_state_as_update_v1(&has));
    let read = |doc: &Doc| doc.get_or_insert_text("text").get_string(&doc.transact());
    assert_eq!([read(&relay), read(&other)], ["ac", "a"]);
}
