//! The same search with stateright, with proptest, with proptest-state-machine, and in a bare loop.

use std::cell::Cell;

use crdtcheck::OpId;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use proptest_state_machine::ReferenceStateMachine;
use stateright::{Checker, Model, Property};

use crate::network::{Network, NetworkOf, REPLICAS, Step};
use crate::work::{Hashable, Work};

/// The most steps in a random history. One in three is an edit, so it has up to about 32 ops.
const STEPS: usize = 96;

struct Bounded<W>(W, usize);

impl<W: Hashable> Model for Bounded<W> {
    type State = NetworkOf<W>;
    type Action = Step;

    fn init_states(&self) -> Vec<Self::State> {
        vec![Network::new()]
    }

    fn actions(&self, network: &Self::State, steps: &mut Vec<Step>) {
        for replica in 0..REPLICAS {
            if network.op_count() < self.1 {
                steps.extend((0..self.0.edits()).map(|edit| Step::Edit(replica, edit)));
            }
            steps.extend(
                (0..REPLICAS)
                    .filter(|&from| network.can_deliver(replica, from))
                    .map(|from| Step::Deliver(replica, from)),
            );
        }
    }

    fn next_state(&self, network: &Self::State, step: Step) -> Option<Self::State> {
        let mut next = network.clone();
        next.take(&self.0, step).then_some(next)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("convergence", |model: &Self, network: &Self::State| network.converges(&model.0))]
    }
}

pub fn stateright(work: impl Hashable, ops: usize) {
    Bounded(work, ops).checker().threads(1).spawn_dfs().join().assert_properties();
}

/// It neither records nor shrinks.
pub fn bare_loop(work: impl Work, histories: usize) {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..histories {
        let mut network = Network::new();
        for _ in 0..rng.usize(1..=STEPS) {
            let replica = rng.usize(..REPLICAS);
            let step = match rng.usize(..3) {
                0 => Step::Edit(replica, rng.usize(..work.edits())),
                ahead => Step::Deliver(replica, (replica + ahead) % REPLICAS),
            };
            assert!(!network.take(&work, step) || network.converges(&work));
        }
        assert!(network.settles(&work));
    }
}

fn runner(seed: u64, cases: usize) -> TestRunner {
    let rng_seed = RngSeed::Fixed(seed);
    TestRunner::new(Config {
        cases: cases as u32,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 100_000,
        ..Config::default()
    })
}

fn any_edit(edits: usize) -> impl Strategy<Value = Step> {
    (0..REPLICAS, 0..edits).prop_map(|(replica, edit)| Step::Edit(replica, edit))
}

fn op_count(steps: &[Step]) -> usize {
    steps.iter().filter(|step| matches!(step, Step::Edit(..))).count()
}

/// The ops in the shrunk failure, if there is one.
pub fn proptest_steps(work: impl Work, seed: u64, histories: usize) -> Option<usize> {
    let delivery = (0..REPLICAS, 1..REPLICAS).prop_map(|(to, ahead)| Step::Deliver(to, (to + ahead) % REPLICAS));
    let steps = prop::collection::vec(prop_oneof![1 => any_edit(work.edits()), 2 => delivery], 1..=STEPS);
    let outcome = runner(seed, histories).run(&steps, |steps| {
        let mut network = Network::new();
        prop_assert!(steps.iter().all(|&step| !network.take(&work, step) || network.converges(&work)));
        prop_assert!(network.settles(&work));
        Ok(())
    });
    if let Err(TestError::Fail(_, steps)) = outcome { Some(op_count(&steps)) } else { None }
}

thread_local! {
    /// A reference machine has no `self` to ask.
    static EDITS: Cell<usize> = const { Cell::new(0) };
}

/// A CRDT with nothing in it, so that the reference machine is the clocks alone.
#[derive(Clone, Copy, Debug)]
struct Clocks;

impl Work for Clocks {
    type State = ();
    type Op = ();
    type Value = ();

    fn edits(&self) -> usize {
        EDITS.get()
    }
    fn make(&self, (): &(), _: OpId, _: usize) {}
    fn apply(&self, (): &mut (), (): &()) {}
    fn read(&self, (): &()) {}
}

impl ReferenceStateMachine for Clocks {
    type State = NetworkOf<Self>;
    type Transition = Step;

    fn init_state() -> BoxedStrategy<Self::State> {
        Just(Network::new()).boxed()
    }

    fn transitions(network: &Self::State) -> BoxedStrategy<Step> {
        let all = (0..REPLICAS).flat_map(|to| (0..REPLICAS).map(move |from| Step::Deliver(to, from)));
        let deliveries: Vec<Step> = all.filter(|step| Self::preconditions(network, step)).collect();
        if deliveries.is_empty() {
            return any_edit(Self.edits()).boxed();
        }
        prop_oneof![1 => any_edit(Self.edits()), 2 => prop::sample::select(deliveries)].boxed()
    }

    fn apply(mut network: Self::State, step: &Step) -> Self::State {
        network.take(&Self, *step);
        network
    }

    fn preconditions(network: &Self::State, step: &Step) -> bool {
        !matches!(*step, Step::Deliver(to, from) if !network.can_deliver(to, from))
    }
}

/// The ops in the shrunk failure, if there is one. It takes the steps that the crate's own runner takes.
pub fn state_machine<W: Work>(work: W, seed: u64, histories: usize) -> Option<usize> {
    EDITS.set(work.edits());
    let outcome = runner(seed, histories).run(&Clocks::sequential_strategy(1..=STEPS), |(mut clocks, steps, seen)| {
        let mut network = Network::new();
        for step in steps {
            seen.as_ref().inspect(|seen| _ = seen.fetch_add(1, std::sync::atomic::Ordering::SeqCst));
            clocks = <Clocks as ReferenceStateMachine>::apply(clocks, &step);
            network.take(&work, step);
            prop_assert!(network.converges(&work));
        }
        prop_assert!(network.settles(&work));
        Ok(())
    });
    if let Err(TestError::Fail(_, (_, steps, _))) = outcome { Some(op_count(&steps)) } else { None }
}
