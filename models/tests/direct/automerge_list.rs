use automerge::transaction::Transactable;
use automerge::{ActorId, AutoCommit, ObjType, ROOT, ReadDoc, ScalarValue};

#[test]
fn incrementing_a_conflict_of_counters_and_a_number_shows_it_in_the_next_item_too() {
    let mut first = AutoCommit::new().with_actor(ActorId::from([1]));
    let list = first.put_object(ROOT, "list", ObjType::List).unwrap();
    first.insert(&list, 0, "old").unwrap();
    first.insert(&list, 1, "next").unwrap();
    let [mut second, mut third] = [2, 3].map(|actor| first.fork().with_actor(ActorId::from([actor])));
    first.put(&list, 0, ScalarValue::counter(0)).unwrap();
    second.put(&list, 0, 101).unwrap();
    third.put(&list, 0, ScalarValue::counter(0)).unwrap();
    first.merge(&mut second).unwrap();
    first.merge(&mut third).unwrap();

    first.increment(&list, 0, 1).unwrap();
    third.merge(&mut first).unwrap();
    assert_eq!(first.get_heads(), third.get_heads());
    let next_item = |doc: &AutoCommit| doc.get(&list, 1).unwrap().unwrap().0.to_string();
    assert_eq!([next_item(&first), next_item(&third)], ["Counter: 1", "\"next\""]);
}
