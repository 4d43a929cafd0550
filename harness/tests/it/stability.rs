//! Which ops are stable, against the definition worked out from all that the replicas were ever asked.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Checker, Choices, Delivery, Law, Live, OpId, Refused, Replica, ReplicaId, Scenario, Verdict};

type Ops = BTreeSet<OpId>;

/// All of one history, which no replica could know.
#[derive(Default)]
struct World {
    applied: BTreeMap<ReplicaId, Ops>,
    /// What each op's author had applied before it.
    saw: BTreeMap<OpId, Ops>,
    with_stable_ops: u32,
    with_stable_ops_after_joins: u32,
    has_joiner: bool,
}

thread_local!(static WORLD: RefCell<World> = RefCell::default());

struct Witness(OpId);

impl Witness {
    fn new(replica: ReplicaId, ops: Ops) -> Self {
        WORLD.with_borrow_mut(|world| world.applied.insert(replica, ops));
        Self(OpId { replica, seq: 0 })
    }

    fn applied(&self) -> Ops {
        WORLD.with_borrow(|world| world.applied[&self.0.replica].clone())
    }
}

impl Replica for Witness {
    type Op = OpId;
    type Value = Ops;

    fn edit(&mut self, _: &mut Choices) -> Option<OpId> {
        self.0.seq += 1;
        let (op, saw) = (self.0, self.applied());
        WORLD.with_borrow_mut(|world| world.saw.insert(op, saw));
        self.apply(&op).ok().map(|()| op)
    }
    fn apply(&mut self, op: &OpId) -> Result<(), Refused> {
        WORLD.with_borrow_mut(|world| world.applied.entry(self.0.replica).or_default().insert(*op));
        Ok(())
    }
    fn value(&self) -> Ops {
        self.applied()
    }
    fn merge(&mut self, other: &Self) -> bool {
        other.applied().iter().all(|op| self.apply(op).is_ok())
    }
    fn join(&self, id: ReplicaId) -> Option<Self> {
        WORLD.with_borrow_mut(|world| world.has_joiner = true);
        Some(Self::new(id, self.applied()))
    }
    fn compact(&mut self, stable: &[OpId]) {
        let mine = self.applied();
        WORLD.with_borrow_mut(|world| {
            let is_everywhere = |op: &OpId| world.applied.values().all(|applied| applied.contains(op));
            let has_all_made_without =
                |op: &OpId| world.saw.iter().all(|(other, saw)| saw.contains(op) || mine.contains(other));
            let expected: Ops =
                world.saw.keys().copied().filter(|op| is_everywhere(op) && has_all_made_without(op)).collect();
            assert_eq!(stable.iter().copied().collect::<Ops>(), expected);
            world.with_stable_ops += u32::from(!stable.is_empty());
            world.with_stable_ops_after_joins += u32::from(!stable.is_empty() && world.has_joiner);
        });
    }
}

#[test]
fn the_stable_ops_are_those_of_the_definition() {
    let (mut with_stable_ops, mut after_joins) = (0, 0);
    for &delivery in Delivery::ALL {
        let checker = Checker::new(Live::new(|id| Witness::new(id, Ops::new())))
            .laws([Law::Convergence])
            .replicas(4)
            .delivery(delivery);
        // The first scenario has the checker try out each method, on replicas of no history.
        drop(checker.run_scenario(&Scenario::from_bytes(&[])));
        for seed in 0..500 {
            WORLD.take();
            let report = checker.run_scenario(&Scenario::from_seed(seed, 12));
            assert_ne!(report.verdict(Law::Convergence), Verdict::Fails, "{report}");
            let world = WORLD.take();
            with_stable_ops += world.with_stable_ops;
            after_joins += world.with_stable_ops_after_joins;
        }
    }
    assert!(with_stable_ops > 1_000 && after_joins > 100, "{with_stable_ops} {after_joins}");
}
