use automerge::marks::{ExpandMark, Mark};
use automerge::transaction::Transactable;
use automerge::{ActorId, AutoCommit, ObjId, ObjType, PatchAction, ROOT, ReadDoc, ScalarValue};

fn two_with(kind: ObjType) -> (AutoCommit, AutoCommit, ObjId) {
    let mut first = AutoCommit::new().with_actor(ActorId::from([1]));
    let object = first.put_object(ROOT, "it", kind).unwrap();
    let second = first.fork().with_actor(ActorId::from([2]));
    (first, second, object)
}

#[test]
#[should_panic(expected = "exposed value must record the value it replaces")]
fn the_removal_of_one_of_two_overwrites_panics_where_patches_are_kept() {
    let (mut first, mut second, text) = two_with(ObjType::Text);
    first.splice_text(&text, 0, 0, "x").unwrap();
    second.merge(&mut first).unwrap();
    first.put(&text, 0, "a").unwrap();
    second.put(&text, 0, "b").unwrap();
    second.merge(&mut first).unwrap();
    first.splice_text(&text, 0, 1, "").unwrap();
    second.update_diff_cursor();
    second.merge(&mut first).unwrap();
}

#[test]
fn an_increment_of_two_counters_in_conflict_is_patched_as_the_one_that_lost() {
    let (mut first, mut second, map) = two_with(ObjType::Map);
    first.put(&map, "k", ScalarValue::counter(0)).unwrap();
    second.put(&map, "k", ScalarValue::counter(100)).unwrap();
    first.merge(&mut second).unwrap();
    let mut copy = first.hydrate(ROOT, None).unwrap();
    first.update_diff_cursor();
    first.increment(&map, "k", 2).unwrap();
    copy.apply_patches(first.text_encoding(), first.diff_incremental()).unwrap();
    let copied = copy.as_map().unwrap().get_mut("it").unwrap().as_map().unwrap().get("k").unwrap().as_i64();
    assert_eq!((copied, first.get(&map, "k").unwrap().unwrap().0.as_i64()), (2, Some(102)));
}

#[test]
fn an_insert_after_a_counter_is_patched_before_it_if_an_increment_comes_with_it() {
    let (mut first, mut second, list) = two_with(ObjType::List);
    first.insert(&list, 0, ScalarValue::counter(0)).unwrap();
    second.merge(&mut first).unwrap();
    first.insert(&list, 1, 1).unwrap();
    first.commit();
    first.increment(&list, 0, 2).unwrap();
    second.update_diff_cursor();
    second.merge(&mut first).unwrap();
    assert!(second.diff_incremental().iter().any(|patch| matches!(patch.action, PatchAction::Insert { index: 0, .. })));
}

#[test]
fn a_run_that_is_typed_backwards_is_interleaved() {
    let (mut first, mut second, text) = two_with(ObjType::Text);
    first.splice_text(&text, 0, 0, "a").unwrap();
    first.splice_text(&text, 0, 0, "b").unwrap();
    second.splice_text(&text, 0, 0, "X").unwrap();
    first.merge(&mut second).unwrap();
    assert_eq!(first.text(&text).unwrap(), "bXa");
}

#[test]
fn a_letter_before_a_concurrent_mark_has_it() {
    for (name, expand) in [("bold", ExpandMark::After), ("link", ExpandMark::None)] {
        let (mut first, mut second, text) = two_with(ObjType::Text);
        first.splice_text(&text, 0, 0, "a").unwrap();
        first.mark(&text, Mark::new(name.to_owned(), true, 0, 1), expand).unwrap();
        second.splice_text(&text, 0, 0, "X").unwrap();
        first.merge(&mut second).unwrap();
        let marks = first.marks(&text).unwrap();
        assert_eq!((first.text(&text).unwrap().as_str(), marks[0].start, marks[0].end), ("Xa", 0, 2));
    }
}
