//! How the histories of each world are made, and made smaller.

use super::fuzz::Decoder;
use super::generator::Generator;
use super::reduce::{self, Variants};
use super::{director, reduce_network, scheduler};
use crate::history::{History, Kind, Network, Replicas, Run, Step};
use crate::laws::{Executor, Setup};
use crate::subject::{Decisions, Machine, ReplicaId, Rng};

/// Gives the simpler variants of a history, of one sort.
pub(super) type Pass = fn(&History) -> Variants<'_>;

/// The shrinker's passes, in the groups in which it takes them.
pub(super) struct Passes {
    pub quick: &'static [Pass],
    pub slow: &'static [Pass],
    /// What takes the place of `slow` where no edit may be changed.
    pub slow_removals: &'static [Pass],
}

pub(super) trait Strategy {
    /// Plays the random history of a seed.
    fn generate(&self, generator: &Generator<'_>, seed: u64, run: &mut Run, machine: &mut dyn Machine);
    /// Plays the history of a fuzzer's bytes.
    fn decode(&self, decoder: Decoder<'_>, bytes: &[u8]);
    fn passes(&self) -> Passes;
    /// Whether a variant with the same ops changes what those had seen, and so may be another bug.
    fn changes_context(&self, _history: &History, _variant: &History) -> bool {
        false
    }
    /// A random change that only this world has. It may be about the step at `index`, and about `anyone`.
    fn mutated(&self, history: &History, index: usize, anyone: ReplicaId, rng: &mut Rng) -> History;
}

pub(super) fn strategy(setup: &Setup<'_>) -> &'static dyn Strategy {
    if setup.declared.network.is_some() { &Network } else { &Replicas }
}

impl Generator<'_> {
    pub fn play(&self, executor: &mut Executor<'_>, seed: u64) {
        let generate = |run: &mut _, machine: &mut dyn Machine| strategy(self.setup).generate(self, seed, run, machine);
        executor.in_batches(|executor| executor.direct(generate));
    }
}

impl Strategy for Replicas {
    fn generate(&self, generator: &Generator<'_>, seed: u64, run: &mut Run, machine: &mut dyn Machine) {
        director::play(generator, seed, run, machine);
    }
    fn decode(&self, decoder: Decoder<'_>, bytes: &[u8]) {
        decoder.play_replicas(bytes);
    }
    fn passes(&self) -> Passes {
        use reduce::*;
        Passes {
            quick: &[without_attempts, fewer_kinds, fewer_ops, fewer_replicas, fewer_deliveries, fewer_whole_states],
            slow: &[two_fewer_ops, lower_draws, simpler_steps, other_authors, tidier, fewer_ops_redrawn, more_reads],
            slow_removals: &[two_fewer_ops, fewer_ops_shifted, tidier],
        }
    }
    fn changes_context(&self, history: &History, variant: &History) -> bool {
        history.sightings() != variant.sightings()
    }
    fn mutated(&self, history: &History, index: usize, anyone: ReplicaId, rng: &mut Rng) -> History {
        let at = rng.below(history.steps.len());
        let delivery = Step::receive(history.steps[at].replica, rng.below(history.op_count()));
        match rng.below(4) {
            0 => history.changed(|history| history.steps.insert(at, delivery)),
            1 => history.swapped(history.steps[index].replica, anyone).fitted(),
            _ => history.moved(index, anyone, rng.percent(50)),
        }
    }
}

impl Strategy for Network {
    fn generate(&self, generator: &Generator<'_>, seed: u64, run: &mut Run, machine: &mut dyn Machine) {
        scheduler::play(generator, seed, run, machine);
    }
    fn decode(&self, decoder: Decoder<'_>, bytes: &[u8]) {
        decoder.play_network(bytes);
    }
    fn passes(&self) -> Passes {
        use {reduce::*, reduce_network::*};
        Passes {
            quick: &[without_attempts, fewer_kinds, fewer_ops, fewer_steps, fewer_peers, without_seed],
            slow: &[
                settled_stretches,
                simpler_steps,
                two_fewer_steps,
                lower_draws,
                tidier,
                fewer_ops_redrawn,
                more_reads,
            ],
            slow_removals: &[settled_stretches, simpler_steps, two_fewer_steps],
        }
    }
    fn mutated(&self, history: &History, _: usize, anyone: ReplicaId, rng: &mut Rng) -> History {
        let (at, anyone) = (rng.below(history.steps.len() - 1), anyone % history.replicas);
        let kind = rng.pick(&[Kind::Deliver, Kind::Send, Kind::Connect]);
        let on_a_link =
            Step { peer: Some(rng.below(history.replicas as usize) as ReplicaId), ..Step::new(anyone, kind) };
        history.changed(|history| match rng.below(3) {
            0 if !history.steps[at].kind.is_of_a_whole_network() => history.steps[at].replica = anyone,
            1 => history.steps.insert(at, Step::new(0, rng.pick(&[Kind::Settle, Kind::Heal]))),
            _ => history.steps.insert(at, on_a_link),
        })
    }
}
