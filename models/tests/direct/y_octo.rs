use y_octo::Doc;

fn update_of(doc: &Doc, edit: impl FnOnce(&Doc)) -> Vec<u8> {
    let before = doc.get_state_vector();
    edit(doc);
    doc.encode_state_as_update_v1(&before).unwrap()
}

fn insert(doc: &Doc, index: u64, letters: &str) -> Vec<u8> {
    update_of(doc, |doc| doc.get_or_create_text("text").unwrap().insert(index, letters).unwrap())
}

fn remove(doc: &Doc, index: u64, count: u64) -> Vec<u8> {
    update_of(doc, |doc| doc.get_or_create_text("text").unwrap().remove(index, count).unwrap())
}

fn read(doc: &Doc) -> String {
    doc.get_or_create_text("text").unwrap().to_string()
}

#[test]
fn after_two_concurrent_writes_each_reads_the_other_s() {
    let (mut first, mut second) = (Doc::with_client(1), Doc::with_client(2));
    let write = |doc: &Doc, value: &str| {
        update_of(doc, |doc| doc.get_or_create_map("map").unwrap().insert("k".to_owned(), value).unwrap())
    };
    let (a, b) = (write(&first, "a"), write(&second, "b"));
    first.apply_update_from_binary_v1(b).unwrap();
    second.apply_update_from_binary_v1(a).unwrap();
    let read = |doc: &Doc| doc.get_map("map").unwrap().get("k").unwrap();
    assert_eq!((read(&first), read(&second)), ("b".into(), "a".into()));
}

#[test]
fn an_insert_between_two_removed_letters_is_refused() {
    let (mut first, mut second) = (Doc::with_client(1), Doc::with_client(2));
    second.apply_update_from_binary_v1(insert(&first, 0, "ab")).unwrap();
    remove(&first, 0, 2);
    assert!(first.apply_update_from_binary_v1(insert(&second, 1, "X")).is_err());
}

#[test]
fn a_run_is_split_on_its_author_s_side_only() {
    let (mut first, mut second) = (Doc::with_client(1), Doc::with_client(2));
    let (run, other) = ([insert(&first, 0, "ab"), insert(&first, 2, "c")], insert(&second, 0, "X"));
    first.apply_update_from_binary_v1(other).unwrap();
    run.iter().for_each(|update| second.apply_update_from_binary_v1(update).unwrap());
    assert_eq!((read(&first).as_str(), read(&second).as_str()), ("abXc", "abcX"));
}

#[test]
fn updates_in_reverse_stay_pending() {
    let (first, mut second) = (Doc::with_client(1), Doc::with_client(2));
    let updates = [insert(&first, 0, "a"), remove(&first, 0, 1), insert(&first, 0, "b")];
    updates.iter().rev().for_each(|update| second.apply_update_from_binary_v1(update).unwrap());
    assert!(read(&first) == "b" && read(&second) != "b" && second.has_pending_updates());
}
