//! A crdt_tree of four nodes that move, and whose log is truncated.

use std::collections::BTreeMap;

use crdt_tree::{OpMove, TreeReplica};
use crdtcheck::{Choices, Labelled, Refused, Replica, ReplicaId};

const ROOT: char = '/';
const NODES: [char; 4] = ['a', 'b', 'c', 'd'];

type Op = Labelled<OpMove<char, (), ReplicaId>>;

/// One replica. It reads the parent of each node.
pub struct MoveTree(TreeReplica<char, (), ReplicaId>);

impl MoveTree {
    /// An empty tree. A node's first move creates it.
    pub fn new(id: ReplicaId) -> Self {
        Self(TreeReplica::new(id))
    }
}

impl Replica for MoveTree {
    type Op = Op;
    type Value = BTreeMap<char, char>;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let child = *choices.pick(&NODES)?;
        let parents: Vec<char> =
            [ROOT].into_iter().chain(self.value().into_keys()).filter(|&node| node != child).collect();
        let parent = *choices.pick(&parents)?;
        let op = Labelled::new(format!("move {child} under {parent}"), self.0.opmove(parent, (), child));
        self.apply(&op).ok().map(|()| op)
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.0.apply_op((**op).clone());
        Ok(())
    }

    fn value(&self) -> BTreeMap<char, char> {
        NODES.into_iter().filter_map(|node| Some((node, *self.0.tree().find(&node)?.parent_id()))).collect()
    }

    fn invariant(&self) -> Result<(), String> {
        let parents = self.value();
        let is_in_cycle =
            |node: &&char| std::iter::successors(Some(*node), |node| parents.get(node)).nth(NODES.len() + 1).is_some();
        parents.keys().find(is_in_cycle).map_or(Ok(()), |node| Err(format!("{node} does not lead to the root")))
    }

    /// The library works out for itself what is stable.
    fn compact(&mut self, _: &[Op]) {
        self.0.truncate_log();
    }
}
