//! The swarm configuration of one random history of replicas.
//!
//! Uniform noise finds little. So, as in swarm testing (Groce et al., ISSTA 2012), each history has only some kinds of
//! step, and leans its own way.

use smallvec::SmallVec;

use super::generator::Generator;
use crate::history::{Kind, Role};
use crate::laws::Setup;
use crate::subject::{Bias, Decisions, Method, ReplicaId, Rng};

/// The outline of a history.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Workload {
    /// Everyone edits, and in the end gets everything.
    #[default]
    Together,
    /// The same with nothing left out and no favourite draws. That meets most plain bugs at once.
    Broad,
    /// The history ends with one replica that edits and undoes while nothing arrives.
    Alone,
    /// The history ends with an edit and its undo, which no other op has seen.
    LastUndone,
    /// One replica edits, undoes and redoes, while others now and then edit what it has made.
    Interrupted,
    /// One replica takes back its edits one by one, and another works on what each undo has brought back.
    Unwinding,
    /// One replica makes nearly all the ops.
    Typing,
    /// Round after round, all edit at once from one state, and then get everything. So edits collide.
    Rounds,
}

/// What stays the same through a history. Chances are in percent.
#[derive(Clone, Default)]
pub(super) struct Swarm {
    pub workload: Workload,
    pub replicas: u32,
    /// The replicas that are not there at the start, as bits.
    pub late: u64,
    pub length: usize,
    /// A replica that makes no edit.
    pub listener: Option<ReplicaId>,
    /// An op that nobody gets until the end.
    pub held: Option<usize>,
    /// The kinds that may take the place of an edit, with their chances.
    pub makers: SmallVec<[(Kind, usize); 2]>,
    /// The kinds of side step that are switched on, with their chances.
    pub side_steps: SmallVec<[(Kind, usize); 4]>,
    /// Whether it finds out which kinds of edit have no undo, and then leaves them out.
    pub careful: bool,
    pub repeat: usize,
    pub batch: usize,
    /// How many ops are made before the next phase begins.
    pub phase_length: usize,
}

/// What changes from time to time within a history.
#[derive(Clone, Copy)]
pub(super) struct Phase {
    /// The chance that the same replica edits again.
    pub burst: usize,
    pub rates: DeliveryRates,
    /// The replicas on one side of a partition, as bits.
    pub side: u64,
    pub bias: Bias,
    /// Each replica leans its own way: one only adds, say, and another only removes.
    pub personal: bool,
}

/// How ops travel before each edit. Chances are in percent.
#[derive(Clone, Copy)]
pub(super) struct DeliveryRates {
    /// That the editor gets a few ops; all that one peer has; or everything.
    pub trickle: usize,
    pub gossip: usize,
    pub flush: usize,
    /// That everyone gets everything.
    pub sync: usize,
}

const OFFLINE: DeliveryRates = DeliveryRates { trickle: 0, gossip: 0, flush: 0, sync: 0 };

const DELIVERY_RATES: [DeliveryRates; 10] = [
    OFFLINE,
    DeliveryRates { flush: 100, ..OFFLINE },
    DeliveryRates { flush: 80, sync: 5, ..OFFLINE },
    DeliveryRates { flush: 30, sync: 5, ..OFFLINE },
    DeliveryRates { sync: 25, ..OFFLINE },
    DeliveryRates { gossip: 40, ..OFFLINE },
    DeliveryRates { trickle: 25, ..OFFLINE },
    DeliveryRates { trickle: 70, ..OFFLINE },
    DeliveryRates { trickle: 25, gossip: 20, flush: 15, sync: 5 },
    DeliveryRates { trickle: 25, gossip: 20, flush: 15, sync: 0 },
];

/// A broad history has this many ops, and these chances of a repeat, of a batch, of a step with a peer's whole state,
/// and of any other kind of step.
const BROAD_OPS: usize = 12;
const BROAD_REPEATS: usize = 30;
const BROAD_BATCHES: usize = 30;
const BROAD_WHOLE_STATES: usize = 30;
const BROAD_OTHERS: usize = 10;
const BROAD_WITH_JOINS: usize = 40;
const BROAD_RATES: DeliveryRates = DeliveryRates { trickle: 30, gossip: 10, flush: 15, sync: 0 };

/// The chance that a history which is neither broad nor about undo goes in rounds.
const CHANCE_OF_ROUNDS: usize = 62;
/// The most ops of a history that unwinds.
const UNWINDING_OPS: usize = 16;

/// Draws that follow a favourite this often, in percent.
const fn biased(strength: usize) -> Bias {
    Bias { strength, ..Bias::UNIFORM }
}

/// Draws that repeat an earlier edit's this often, in percent.
const fn echoing(echo: usize) -> Bias {
    Bias { echo, ..Bias::UNIFORM }
}

const BIASES: [Bias; 10] = [
    Bias::UNIFORM,
    Bias::UNIFORM,
    echoing(50),
    biased(60),
    biased(85),
    biased(85),
    biased(100),
    biased(100),
    echoing(85),
    echoing(97),
];

pub(super) fn any_bias(rng: &mut Rng) -> Bias {
    Bias { salt: rng.word(), ..rng.pick(&BIASES) }
}

/// A typist mostly does one thing on and on.
const TYPING_BIASES: [Bias; 5] = [biased(100), biased(100), biased(90), echoing(97), Bias::UNIFORM];

impl Swarm {
    /// With nothing but edits and deliveries.
    fn plain(workload: Workload, replicas: u32, length: usize) -> Self {
        Self { workload, replicas, length, phase_length: usize::MAX, ..Self::default() }
    }

    fn unwinding(setup: &Setup<'_>, max_ops: usize) -> Self {
        let makers = Kind::optional(&setup.capabilities).filter(|kind| !kind.is_side_step()).map(|kind| (kind, 0));
        let plain = Self::plain(Workload::Unwinding, setup.replicas.min(2), UNWINDING_OPS.min(max_ops));
        Self { makers: makers.collect(), ..plain }
    }

    fn broad(rng: &mut Rng, setup: &Setup<'_>, max_ops: usize) -> Self {
        // A replica that comes late takes part in fewer conflicts, so only some histories have one.
        let has_joins = rng.percent(BROAD_WITH_JOINS);
        let kinds = Kind::optional(&setup.capabilities).filter(|kind| has_joins || !kind.rules().brings_replica);
        let chance = |kind: Kind| if kind.rules().role == Role::WithPeer { BROAD_WHOLE_STATES } else { BROAD_OTHERS };
        let (side_steps, makers): (SmallVec<[_; 4]>, SmallVec<[_; 4]>) =
            kinds.map(|kind| (kind, chance(kind))).partition(|(kind, _)| kind.is_side_step());
        let mut swarm = Self {
            makers: SmallVec::from_slice(&makers),
            side_steps,
            repeat: if setup.delivery.repeats { BROAD_REPEATS } else { 0 },
            batch: if setup.capabilities.has(Method::ApplyBatch) { BROAD_BATCHES } else { 0 },
            ..Self::plain(Workload::Broad, setup.replicas, BROAD_OPS.min(max_ops))
        };
        swarm.choose_late_replicas(rng);
        swarm
    }

    pub fn roll(rng: &mut Rng, generator: &Generator<'_>) -> Self {
        let Generator { setup, max_ops, is_long, broad_share, .. } = *generator;
        let workload = match if setup.capabilities.has(Method::Undo) { rng.below(20) } else { 0 } {
            _ if is_long => rng.pick(&[Workload::Together, Workload::Typing]),
            0..=7 if rng.percent(broad_share) => return Self::broad(rng, setup, max_ops),
            0..=7 if rng.percent(CHANCE_OF_ROUNDS) => Workload::Rounds,
            0..=7 => Workload::Together,
            8..=13 => Workload::Alone,
            14..=18 if rng.percent(50) => return Self::unwinding(setup, max_ops),
            14..=18 => Workload::Interrupted,
            _ => Workload::LastUndone,
        };
        let chance_of_everyone = match workload {
            Workload::Rounds => 85,
            Workload::Interrupted => 0,
            _ => 50,
        };
        let fewest = setup.replicas.min(2);
        let replicas = if rng.percent(chance_of_everyone) {
            setup.replicas
        } else {
            fewest + rng.below((setup.replicas - fewest + 1) as usize) as u32
        };
        let longest = match workload {
            _ if is_long => max_ops,
            Workload::Alone => rng.pick(&[8, 16, max_ops, max_ops]),
            Workload::Interrupted => rng.pick(&[8, 12, 16]),
            Workload::Rounds => rng.pick(&[6, 8, 12, 16, 16, max_ops]),
            _ => rng.pick(&[4, 8, 8, 16, 16, max_ops, max_ops]),
        };
        let longest = longest.min(max_ops);
        let length = longest - rng.below(longest.div_ceil(2));
        let mut swarm = Self {
            listener: (replicas > 1 && rng.percent(15)).then(|| rng.below(replicas as usize) as ReplicaId),
            held: rng.percent(15).then(|| rng.below(length.div_ceil(2))),
            careful: workload == Workload::Alone && rng.percent(60),
            repeat: if setup.delivery.repeats { rng.pick(&[0, 5, 20, 50]) } else { 0 },
            batch: if setup.capabilities.has(Method::ApplyBatch) { rng.pick(&[0, 0, 50, 100]) } else { 0 },
            phase_length: if rng.percent(50) { usize::MAX } else { 1 + rng.below(length) },
            ..Self::plain(workload, replicas, length)
        };
        swarm.switch_kinds_on(rng, setup);
        if is_long {
            // Each side step handles a whole state, so there should be no more of them than in a short history.
            swarm.side_steps.iter_mut().for_each(|(_, chance)| *chance = (*chance * 16).div_ceil(length.max(16)));
        }
        swarm.choose_late_replicas(rng);
        swarm
    }

    fn choose_late_replicas(&mut self, rng: &mut Rng) {
        if self.replicas > 1 && self.side_steps.iter().any(|(kind, _)| kind.rules().brings_replica) {
            let everyone = u64::MAX >> (64 - self.replicas);
            let founder = 1 << rng.below(self.replicas as usize);
            let late = everyone & !founder & rng.word();
            self.late = if late == 0 { everyone & !founder } else { late };
        }
    }

    /// A few, since steps of one kind crowd out what those of another would find.
    fn switch_kinds_on(&mut self, rng: &mut Rng, setup: &Setup<'_>) {
        let side_kinds = Kind::optional(&setup.capabilities).filter(|kind| kind.is_side_step()).count();
        let share = match self.workload {
            _ if side_kinds == 0 => 0,
            Workload::Alone | Workload::Interrupted => rng.pick(&[0, 0, 0, 50]),
            Workload::Rounds => rng.pick(&[0, 0, 100 / side_kinds.max(2), 60]),
            _ => rng.pick(&[0, 100 / side_kinds.max(2), 60, 60]),
        };
        for kind in Kind::optional(&setup.capabilities) {
            if kind.is_side_step() {
                if rng.percent(share) {
                    self.side_steps.push((kind, rng.pick(kind.rules().chances)));
                }
            } else if self.workload == Workload::Interrupted {
                self.makers.push((kind, 0));
            } else if self.workload == Workload::Alone && (kind == Kind::Undo || rng.percent(50)) {
                self.makers.push((kind, rng.pick(&[10, 25, 35, 50])));
            } else if rng.percent(if self.makers.is_empty() { 40 } else { 70 }) {
                self.makers.push((kind, rng.pick(kind.rules().chances)));
            }
        }
    }
}

impl Phase {
    pub fn roll(rng: &mut Rng, workload: Workload) -> Self {
        if matches!(workload, Workload::Broad | Workload::Unwinding) {
            return Self { burst: 0, rates: BROAD_RATES, side: 0, bias: Bias::UNIFORM, personal: false };
        }
        let rates = rng.pick(&DELIVERY_RATES);
        let burst =
            if workload == Workload::Alone { rng.pick(&[70, 90, 100]) } else { rng.pick(&[0, 0, 0, 40, 70, 90]) };
        let bias = rng.pick(&BIASES);
        let bias = if workload == Workload::Typing { rng.pick(&TYPING_BIASES) } else { bias };
        Self {
            burst,
            rates,
            side: if rng.percent(15) { rng.word() } else { 0 },
            bias: Bias { salt: rng.word(), gap: rng.pick(&[0, 0, 1, 1, 2]), ..bias },
            personal: rng.percent(25),
        }
    }
}
