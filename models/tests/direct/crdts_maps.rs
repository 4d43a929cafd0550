use crdts::{CmRDT, CvRDT, MVReg, Map, Orswot, map};

type Registers = Map<char, MVReg<u32, u8>, u8>;
type Sets = Map<char, Orswot<char, u8>, u8>;

fn write(map: &mut Registers, actor: u8, key: char, value: u32) -> map::Op<char, MVReg<u32, u8>, u8> {
    let op = map.update(key, map.get(&key).derive_add_ctx(actor), |register, context| register.write(value, context));
    map.apply(op.clone());
    op
}

fn add_or_remove(map: &mut Sets, actor: u8, adds: bool) -> map::Op<char, Orswot<char, u8>, u8> {
    let op = map.update('j', map.get(&'j').derive_add_ctx(actor), |set, context| {
        if adds { set.add('A', context) } else { set.rm('A', set.contains(&'A').derive_rm_ctx()) }
    });
    map.apply(op.clone());
    op
}

#[test]
fn a_value_whose_key_was_removed_survives_on_one_replica() {
    let (mut first, mut second) = (Registers::new(), Registers::new());
    second.apply(write(&mut first, 0, 'j', 1));
    let kept = write(&mut first, 0, 'k', 2);
    first.apply(write(&mut second, 1, 'k', 101));
    let remove = second.rm('k', second.get(&'k').derive_rm_ctx());
    first.apply(remove.clone());
    second.apply(remove);
    second.apply(kept);
    let values = |map: &Registers| map.get(&'k').val.unwrap().read().val;
    assert_eq!((values(&first), values(&second)), (vec![2, 101], vec![2]));
}

#[test]
fn a_removed_member_stays_where_its_add_comes_last() {
    let (mut first, mut second, mut third) = (Sets::new(), Sets::new(), Sets::new());
    let add = add_or_remove(&mut first, 0, true);
    second.apply(add.clone());
    third.apply(add_or_remove(&mut second, 1, false));
    let remove_key = third.rm('j', third.get(&'j').derive_rm_ctx());
    second.apply(remove_key.clone());
    third.apply(remove_key);
    third.apply(add);
    let has_member = |map: &Sets| map.get(&'j').val.unwrap().contains(&'A').val;
    assert!(!has_member(&second) && has_member(&third));
}

#[test]
fn a_concurrent_remove_and_update_leave_different_states_in_the_two_orders() {
    let (mut first, mut second) = (Registers::new(), Registers::new());
    second.apply(write(&mut first, 0, 'j', 1));
    let (update, remove) = (write(&mut second, 1, 'j', 2), first.rm('j', first.get(&'j').derive_rm_ctx()));
    [remove.clone(), update].into_iter().for_each(|op| first.apply(op));
    second.apply(remove);
    assert_ne!(first, second);

    let (mut first, mut second) = (Sets::new(), Sets::new());
    second.apply(add_or_remove(&mut first, 0, true));
    let (update, remove) = (add_or_remove(&mut first, 0, false), second.rm('j', second.get(&'j').derive_rm_ctx()));
    first.apply(remove.clone());
    [remove, update].into_iter().for_each(|op| second.apply(op));
    assert_ne!(first, second);
}

#[test]
fn merging_a_state_that_holds_nothing_new_changes_a_map_of_registers() {
    let (mut first, mut second) = (Registers::new(), Registers::new());
    second.apply(write(&mut first, 0, 'j', 1));
    write(&mut second, 1, 'k', 2);
    let before = second.clone();
    second.merge(first);
    assert_ne!(second, before);
}

#[test]
fn merging_an_old_state_brings_a_removed_member_back() {
    let mut map = Sets::new();
    add_or_remove(&mut map, 0, true);
    let old = map.clone();
    map.apply(map.rm('j', map.get(&'j').derive_rm_ctx()));
    add_or_remove(&mut map, 0, false);
    let has_member = |map: &Sets| map.get(&'j').val.unwrap().contains(&'A').val;
    assert!(!has_member(&map));
    map.merge(old);
    assert!(has_member(&map));
}

#[test]
fn validate_op_rejects_an_actor_s_second_key() {
    let mut map: crdts::Map<char, crdts::MVReg<u8, u8>, u8> = crdts::Map::new();
    let write = |map: &crdts::Map<char, crdts::MVReg<u8, u8>, u8>, key| {
        map.update(key, map.read_ctx().derive_add_ctx(0), |register, context| register.write(1, context))
    };
    map.apply(write(&map, 'j'));
    assert!(map.validate_op(&write(&map, 'k')).is_err());
}
