//! proptest-state-machine on the same adapters: three replicas that edit, receive and merge, checked for convergence.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use crdtcheck::{Choices, Delivery, Model, OpId, Refused, Replica, ReplicaId};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use proptest_state_machine::ReferenceStateMachine;

const REPLICAS: usize = 3;
const STEPS: usize = 96;

/// A `Model`, with the few methods that the peer calls.
pub struct Held<M: Model> {
    model: M,
    state: M::State,
    last: OpId,
}

impl<M: Model> Held<M> {
    pub fn new(model: M, replica: ReplicaId) -> Self {
        Self { state: model.initial(), model, last: OpId { replica, seq: 0 } }
    }
}

impl<M: Model> Replica for Held<M> {
    type Op = M::Op;
    type Value = M::Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<M::Op> {
        let op = self.model.prepare(&self.state, OpId { seq: self.last.seq + 1, ..self.last }, choices)?;
        self.last.seq += 1;
        self.apply(&op).ok().map(|()| op)
    }

    fn apply(&mut self, op: &M::Op) -> Result<(), Refused> {
        self.model.apply(&mut self.state, op)
    }

    fn value(&self) -> M::Value {
        self.model.value(&self.state)
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.model.merge(&self.state, &other.state).map(|merged| self.state = merged).is_some()
    }
}

#[derive(Clone, Copy, Debug)]
enum Step {
    /// A replica, and the seed of its draws.
    Edit(usize, u64),
    /// A replica, and the number of the op that it gets.
    Deliver(usize, usize),
    /// A replica, and the one whose state it merges.
    Merge(usize, usize),
}

thread_local! {
    /// The delivery, and whether there are merges. A reference machine has no `self` to ask.
    static NETWORK: Cell<(Delivery, bool)> = const { Cell::new((Delivery::CAUSAL, false)) };
}

/// Who has which ops.
#[derive(Clone, Debug, Default)]
struct Sets {
    had: [BTreeSet<usize>; REPLICAS],
    /// Each op's author, and what that had.
    ops: Vec<(usize, BTreeSet<usize>)>,
}

impl Sets {
    fn may_deliver(&self, to: usize, op: usize) -> bool {
        let (delivery, had) = (NETWORK.get().0, &self.had[to]);
        let Some((author, saw)) = self.ops.get(op).filter(|(author, _)| *author != to) else { return false };
        let is = |order: Delivery| delivery.at_least_once() == order.at_least_once();
        let must_precede =
            |earlier: &&usize| is(Delivery::CAUSAL) || is(Delivery::FIFO) && self.ops[**earlier].0 == *author;
        let is_due = saw.iter().filter(must_precede).all(|earlier| had.contains(earlier));
        is_due && (!had.contains(&op) || delivery == delivery.at_least_once())
    }

    fn take(&mut self, step: Step) {
        match step {
            Step::Edit(replica, _) => {
                self.ops.push((replica, self.had[replica].clone()));
                self.had[replica].insert(self.ops.len() - 1);
            }
            Step::Deliver(to, op) => _ = self.had[to].insert(op),
            Step::Merge(to, from) => self.had[to] = &self.had[to] | &self.had[from],
        }
    }
}

impl ReferenceStateMachine for Sets {
    type State = Self;
    type Transition = Step;

    fn init_state() -> BoxedStrategy<Self> {
        Just(Self::default()).boxed()
    }

    fn transitions(sets: &Self) -> BoxedStrategy<Step> {
        let edit = (0..REPLICAS, any::<u64>()).prop_map(|(replica, seed)| Step::Edit(replica, seed));
        let pairs = (0..REPLICAS).flat_map(|to| (0..sets.ops.len()).map(move |op| (to, op)));
        let deliveries = pairs.filter(|&(to, op)| sets.may_deliver(to, op)).map(|(to, op)| Step::Deliver(to, op));
        let deliveries: Vec<Step> = deliveries.collect();
        let mut steps = vec![(3, edit.boxed())];
        if !deliveries.is_empty() {
            steps.push((6, prop::sample::select(deliveries).boxed()));
        }
        if NETWORK.get().1 {
            let merge = (0..REPLICAS, 1..REPLICAS).prop_map(|(to, ahead)| Step::Merge(to, (to + ahead) % REPLICAS));
            steps.push((1, merge.boxed()));
        }
        prop::strategy::Union::new_weighted(steps).boxed()
    }

    fn apply(mut sets: Self, step: &Step) -> Self {
        sets.take(*step);
        sets
    }
}

/// Plays `steps`, delivers what is left, and says whether replicas with the same ops always read the same.
fn converges<R: Replica>(make: &impl Fn(ReplicaId) -> R, steps: Vec<Step>) -> bool {
    let mut replicas: [R; REPLICAS] = std::array::from_fn(|id| make(id as ReplicaId));
    let (mut sets, mut ops) = (Sets::default(), Vec::new());
    let count = steps.iter().filter(|step| matches!(step, Step::Edit(..))).count();
    let rest = (0..REPLICAS).flat_map(|to| (0..count).map(move |op| Step::Deliver(to, op)));
    for (step, is_rest) in steps.into_iter().map(|step| (step, false)).chain(rest.map(|step| (step, true))) {
        let acted = match step {
            Step::Deliver(to, op) if is_rest && sets.had[to].contains(&op) => continue,
            Step::Edit(replica, seed) => {
                ops.push(replicas[replica].edit(&mut Choices::from_seed(seed)));
                replica
            }
            Step::Deliver(to, op) => {
                if ops[op].as_ref().is_some_and(|op| replicas[to].apply(op).is_err()) {
                    return false;
                }
                to
            }
            Step::Merge(to, from) => {
                let [mine, theirs] = replicas.get_disjoint_mut([to, from]).expect("no replica merges itself");
                mine.merge(theirs);
                to
            }
        };
        sets.take(step);
        let had = &sets.had[acted];
        let is_whole = had.iter().all(|&op| sets.ops[op].1.is_subset(had));
        let mut alike = (0..REPLICAS).filter(|&other| other != acted && sets.had[other] == *had);
        if (is_whole || !R::buffers_early_ops())
            && alike.any(|other| replicas[other].value() != replicas[acted].value())
        {
            return false;
        }
    }
    true
}

/// The time to the first failure, if there is one within `limit`. Nothing is shrunk.
pub fn search<R: Replica>(
    make: impl Fn(ReplicaId) -> R,
    delivery: Delivery,
    seed: u64,
    limit: Duration,
) -> Option<Duration> {
    NETWORK.set((delivery, make(0).merge(&make(1))));
    let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() });
    let (strategy, began) = (Sets::sequential_strategy(1..=STEPS), Instant::now());
    while began.elapsed() < limit {
        let (_, steps, _) = strategy.new_tree(&mut runner).expect("no step is rejected").current();
        if !catch_unwind(AssertUnwindSafe(|| converges(&make, steps))).unwrap_or(false) {
            return Some(began.elapsed());
        }
    }
    None
}
