use crdt_kit::{AWMap, Crdt, DeltaCrdt, ORSet, TextCrdt};

fn delta_of<T: DeltaCrdt + Clone>(part: &mut T, edit: impl FnOnce(&mut T)) -> T::Delta {
    let before = part.clone();
    edit(part);
    part.delta(&before)
}

#[test]
fn an_element_comes_back_after_a_compaction() {
    let (mut first, mut second) = (ORSet::new(1), ORSet::new(2));
    first.insert('a');
    second.merge(&first);
    first.remove(&'a');
    first.compact_tombstones();
    first.merge(&second);
    assert!(first.contains(&'a'));
}

#[test]
fn two_letters_that_are_sent_as_deltas_change_places() {
    let (mut first, mut second) = (TextCrdt::new(1), TextCrdt::new(2));
    second.apply_delta(&delta_of(&mut first, |text| text.insert(0, 'a').unwrap()));
    second.apply_delta(&delta_of(&mut first, |text| text.insert(1, 'b').unwrap()));
    assert_eq!((first.to_string().as_str(), second.to_string().as_str()), ("ab", "ba"));
}

#[test]
fn a_write_that_saw_another_s_delta_loses_to_it() {
    let (mut first, mut second) = (AWMap::new(1), AWMap::new(2));
    first.apply_delta(&delta_of(&mut second, |map| map.insert('k', 0)));
    second.apply_delta(&delta_of(&mut first, |map| map.insert('k', 1)));
    assert_eq!((first.get(&'k'), second.get(&'k')), (Some(&1), Some(&0)));
}

#[test]
fn a_removed_value_stays_where_it_was_merged_in_between() {
    let (mut first, mut second) = (AWMap::new(1), AWMap::new(2));
    first.insert('k', 0);
    let mut late = first.clone();
    second.insert('k', 1);
    first.merge(&second);
    second.remove(&'k');
    first.merge(&second);
    late.merge(&second);
    assert_eq!((first.get(&'k'), late.get(&'k')), (Some(&1), Some(&0)));
}
