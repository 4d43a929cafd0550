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

fn write(doc: &Doc, value: &str) -> Vec<u8> {
    update_of(doc, |doc| doc.get_or_create_map("map").unwrap().insert("k".to_owned(), value).unwrap())
}

fn read(doc: &Doc) -> String {
    doc.get_or_create_text("text").unwrap().to_string()
}

#[test]
fn after_two_concurrent_writes_each_reads_the_other_s() {
    let (mut first, mut second) = (Doc::with_client(1), Doc::with_client(2));
    let (a, b) = (write(&first, "a"), write(&second, "b"));
    first.apply_update_from_binary_v1(b).unwrap();
    second.apply_update_from_binary_v1(a).unwrap();
    let read = |doc: &Doc| doc.get_map("map").unwrap().get("k").unwrap();
    assert_eq!((read(&first), read(&second)), ("b".into(), "a".into()));
}

#[test]
fn a_write_is_refused_by_one_that_has_two_later_writes_of_the_key() {
    let (mut first, second, mut third) = (Doc::with_client(1), Doc::with_client(2), Doc::with_client(3));
    let earliest = write(&second, "a");
    let later = update_of(&second, |doc| ["b", "c"].iter().for_each(|value| _ = write(doc, value)));
    first.apply_update_from_binary_v1(&earliest).unwrap();
    third.apply_update_from_binary_v1(&earliest).unwrap();
    third.apply_update_from_binary_v1(later).unwrap();
    assert!(third.apply_update_from_binary_v1(write(&first, "X")).is_err());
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

#[test]
fn a_whole_state_is_refused_by_one_that_has_removed_its_text() {
    let (first, mut second, mut third) = (Doc::with_client(1), Doc::with_client(2), Doc::with_client(3));
    insert(&first, 0, "ab");
    remove(&first, 0, 1);
    second.apply_update_from_binary_v1(first.encode_update_v1().unwrap()).unwrap();
    insert(&second, 0, "X");
    remove(&first, 0, 1);
    third.apply_update_from_binary_v1(first.encode_update_v1().unwrap()).unwrap();
    assert!(third.apply_update_from_binary_v1(second.encode_update_v1().unwrap()).is_err());
}

fn insert_item(doc: &Doc, index: u64, item: &str) -> Vec<u8> {
    update_of(doc, |doc| doc.get_or_create_array("array").unwrap().insert(index, item).unwrap())
}

#[test]
fn an_item_lands_on_either_side_of_a_concurrent_one() {
    let (first, mut second, mut third) = (Doc::with_client(1), Doc::with_client(2), Doc::with_client(3));
    let (lone, run) = (insert_item(&second, 0, "X"), [insert_item(&first, 0, "a"), insert_item(&first, 1, "b")]);
    for update in &run {
        second.apply_update_from_binary_v1(update).unwrap();
        third.apply_update_from_binary_v1(update).unwrap();
    }
    second.apply_update_from_binary_v1(insert_item(&third, 2, "c")).unwrap();
    third.apply_update_from_binary_v1(lone).unwrap();
    let last = |doc: &Doc| doc.get_or_create_array("array").unwrap().iter().last().unwrap();
    assert_eq!((last(&second), last(&third)), ("X".into(), "c".into()));
}

#[test]
fn the_last_item_of_an_array_is_out_of_bounds_after_a_remote_insert() {
    let (first, mut second) = (Doc::with_client(1), Doc::with_client(2));
    for (index, item) in [(0, "A"), (0, "B"), (1, "C")] {
        insert_item(&second, index, item);
    }
    second.apply_update_from_binary_v1(insert_item(&first, 0, "a")).unwrap();
    let mut array = second.get_or_create_array("array").unwrap();
    assert_eq!(array.iter().count(), 4);
    assert!(array.insert(4, "D").and_then(|()| array.remove(4, 1)).is_err());
}
