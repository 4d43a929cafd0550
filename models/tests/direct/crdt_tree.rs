use crdt_tree::TreeReplica;

#[test]
#[should_panic]
fn the_log_of_one_move_cannot_be_truncated() {
    let mut tree: TreeReplica<char, (), u32> = TreeReplica::new(0);
    tree.apply_op(tree.opmove('/', (), 'a'));
    tree.truncate_log();
}
