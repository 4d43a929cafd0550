use std::mem::ManuallyDrop;
use std::sync::mpsc;
use std::time::Duration;

use loro::cursor::Side;
use loro::{ExportMode, Frontiers, LoroDoc, LoroMap, LoroMovableList, LoroText, TextDelta};

fn peer(id: u64) -> LoroDoc {
    let doc = LoroDoc::new();
    doc.set_peer_id(id).unwrap();
    doc
}

fn send(from: &LoroDoc, to: &LoroDoc) {
    to.import(&from.export(ExportMode::updates(&to.oplog_vv())).unwrap()).unwrap();
}

fn marked(text: &LoroText) -> String {
    let runs = text.to_delta().into_iter().filter_map(|run| match run {
        TextDelta::Insert { insert, attributes } => attributes?.values().any(|mark| !mark.is_null()).then_some(insert),
        _ => None,
    });
    runs.collect()
}

#[test]
#[should_panic(expected = "called `Option::unwrap()` on a `None` value")]
fn a_cursor_at_a_letter_that_is_removed_after_a_shallow_snapshot_panics() {
    // To drop it on the way out would panic again, and abort.
    let (first, second) = (peer(1), ManuallyDrop::new(peer(2)));
    let text = first.get_text("text");
    text.insert(0, "xyz").unwrap();
    text.delete(0, 1).unwrap();
    first.commit();
    second.import(&first.export(ExportMode::shallow_snapshot(&first.oplog_frontiers())).unwrap()).unwrap();
    let cursor = second.get_text("text").get_cursor(0, Side::Middle).unwrap();
    text.delete(0, 1).unwrap();
    send(&first, &second);
    let _ = second.get_cursor_pos(&cursor);
}

#[test]
fn a_letter_before_a_concurrent_bold_is_bold() {
    let (first, second) = (peer(1), peer(2));
    first.get_text("text").insert(0, "a").unwrap();
    send(&first, &second);
    second.get_text("text").insert(0, "X").unwrap();
    first.get_text("text").mark(0..1, "bold", true).unwrap();
    send(&second, &first);
    assert_eq!(marked(&first.get_text("text")), "Xa");
}

#[test]
fn a_letter_before_an_unlinked_one_is_linked_and_one_between_two_links_is_not() {
    let doc = peer(1);
    let (gap, apart) = (doc.get_text("gap"), doc.get_text("apart"));
    gap.insert(0, "abc").unwrap();
    gap.mark(0..3, "link", true).unwrap();
    gap.unmark(1..2, "link").unwrap();
    gap.insert(1, "X").unwrap();
    apart.insert(0, "ab").unwrap();
    apart.mark(0..1, "link", true).unwrap();
    apart.mark(1..2, "link", true).unwrap();
    apart.insert(1, "X").unwrap();
    assert_eq!((marked(&gap).as_str(), marked(&apart).as_str()), ("aXc", "ab"));
}

/// Its thread is left to spin until the tests end.
#[test]
fn a_diff_with_a_map_in_a_movable_list_is_never_applied() {
    let (source, copy) = (peer(1), peer(1));
    let list = source.get_map("root").insert_container("j", LoroMovableList::new()).unwrap();
    source.commit();
    let map = list.insert_container(0, LoroMap::new()).unwrap();
    source.commit();
    map.insert("j", 0).unwrap();
    source.commit();
    let diff = source.diff(&Frontiers::default(), &source.oplog_frontiers()).unwrap();
    let (sender, done) = mpsc::channel();
    std::thread::spawn(move || sender.send(copy.apply_diff(diff).is_ok()));
    assert_eq!(done.recv_timeout(Duration::from_secs(2)), Err(mpsc::RecvTimeoutError::Timeout));
}

#[test]
fn tenths_sum_differently_where_they_were_added_and_where_they_arrive() {
    let (first, second) = (peer(1), peer(2));
    for _ in 0..2 {
        first.get_counter("count").increment(0.2).unwrap();
        first.get_counter("count").increment(0.1).unwrap();
        send(&first, &second);
    }
    assert_ne!(first.get_counter("count").get_value(), second.get_counter("count").get_value());
}
