//! Random small models, and a plain enumerator of interleavings that shares no code with the harness.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use crdtcheck::{Choices, Delivery, Law, Model, OpId, Refused, Replica};

/// A right CRDT with rare faults, each of which depends on the state, the op and its author.
#[derive(Clone, Copy, Debug)]
pub struct Random {
    pub salt: u64,
    pub replicas: usize,
    pub delivery: Delivery,
    /// One step in this many is faulty.
    pub rarity: u64,
    pub refuses: bool,
    pub undoes: bool,
    /// It can reload and merge, and as a replica also join.
    pub has_side_steps: bool,
    /// A model cannot tell its own ops from others', so it refuses only those that come too early.
    pub is_model: bool,
}

/// The ops that it has, as bits; a count; a mark that shows only after a later op; and the amount of each op.
pub type State = (u32, i64, bool, [i8; 24]);
pub type Op = (OpId, i64);

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let delivery = Delivery::ALL[rng.usize(..6)];
        let replicas = if delivery == delivery.at_least_once() { 2 } else { rng.usize(2..=3) };
        Self {
            salt: rng.u64(..),
            replicas,
            delivery,
            rarity: [30, 150, 600, 3000][rng.usize(..4)],
            refuses: rng.bool(),
            undoes: rng.bool(),
            has_side_steps: false,
            is_model: false,
        }
    }

    fn is_rare(&self, what: impl Hash) -> bool {
        BuildHasherDefault::<DefaultHasher>::default().hash_one((self.salt, what)).is_multiple_of(self.rarity)
    }

    fn make(&self, state: &State, id: OpId, choice: usize) -> Op {
        (id, [1, 2 + state.1 % 2][choice])
    }

    fn opposite(&self, state: &State, id: OpId, op: &Op) -> Op {
        (id, i64::from(self.is_rare(("undo", state, op))) - op.1)
    }

    fn step(&self, state: &mut State, op: &Op, is_own: bool) -> Result<(), Refused> {
        let bit = 1 << (op.0.replica * 8 + op.0.seq % 8);
        let is_early = state.0 & bit >> 1 == 0 && op.0.seq > 1;
        if self.refuses && !is_own && (is_early || (!self.is_model && self.is_rare(("refuse", &state, op)))) {
            return Err(Refused::new("not now"));
        }
        let (slip, mark) = (self.is_rare(("slip", &state, op)), self.is_rare(("mark", &state, op)));
        if state.0 & bit == 0 {
            state.1 += op.1 + i64::from(state.2);
        }
        state.3[bit.ilog2() as usize] = op.1 as i8;
        *state = (state.0 | bit, state.1 + i64::from(slip), mark, state.3);
        Ok(())
    }

    /// What a reload or a join makes of a state.
    fn copied(&self, how: &str, state: &State) -> Option<State> {
        let slip = state.0 != 0 && self.is_rare((how, state));
        self.has_side_steps.then_some((state.0, state.1 + i64::from(slip), state.2, state.3))
    }

    fn merged(&self, mine: &State, theirs: &State) -> Option<State> {
        let mut merged = (mine.0 | theirs.0, mine.1, mine.2, mine.3);
        for op in (0..24).filter(|op| (theirs.0 & !mine.0) >> op & 1 == 1) {
            merged.1 += i64::from(theirs.3[op]);
            merged.3[op] = theirs.3[op];
        }
        merged.1 += i64::from(merged.0 != 0 && self.is_rare(("merge", mine, theirs)));
        self.has_side_steps.then_some(merged)
    }

    fn is_valid(&self, state: &State) -> Result<(), String> {
        if self.is_rare(("invalid", state)) && state.0 != 0 { Err("invalid".to_owned()) } else { Ok(()) }
    }
}

impl Model for Random {
    type State = State;
    type Op = Op;
    type Value = i64;

    fn initial(&self) -> State {
        State::default()
    }
    fn prepare(&self, state: &State, id: OpId, choices: &mut Choices) -> Option<Op> {
        Some(self.make(state, id, choices.below(2)?))
    }
    fn apply(&self, state: &mut State, op: &Op) -> Result<(), Refused> {
        self.step(state, op, false)
    }
    fn value(&self, state: &State) -> i64 {
        state.1
    }
    fn undo(&self, state: &State, id: OpId, op: &Op, _: &State) -> Option<Vec<Op>> {
        self.undoes.then(|| vec![self.opposite(state, id, op)])
    }
    fn invariant(&self, state: &State) -> Result<(), String> {
        self.is_valid(state)
    }
    fn reload(&self, state: &State) -> Option<State> {
        self.copied("reload", state)
    }
    fn merge(&self, mine: &State, theirs: &State) -> Option<State> {
        self.merged(mine, theirs)
    }
}

#[derive(Clone)]
pub struct LiveRandom(pub Random, pub OpId, pub State);

impl LiveRandom {
    fn send(&mut self, make: impl FnOnce(&Random, &State, OpId) -> Op) -> Option<Op> {
        self.1.seq += 1;
        let op = make(&self.0, &self.2, self.1);
        self.0.step(&mut self.2, &op, true).ok().map(|()| op)
    }
}

impl Replica for LiveRandom {
    type Op = Op;
    type Value = i64;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let choice = choices.below(2)?;
        self.send(|model, state, id| model.make(state, id, choice))
    }
    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.0.step(&mut self.2, op, false)
    }
    fn value(&self) -> i64 {
        self.2.1
    }
    fn undo(&mut self, op: &Op) -> Option<Vec<Op>> {
        self.0.undoes.then(|| self.send(|model, state, id| model.opposite(state, id, op)).into_iter().collect())
    }
    fn invariant(&self) -> Result<(), String> {
        self.0.is_valid(&self.2)
    }
    fn reload(&self) -> Option<Self> {
        Some(Self(self.0, self.1, self.0.copied("reload", &self.2)?))
    }
    fn merge(&mut self, other: &Self) -> bool {
        self.0.merged(&self.2, &other.2).map(|merged| self.2 = merged).is_some()
    }
    fn join(&self, replica: u32) -> Option<Self> {
        Some(Self(self.0, OpId { replica, seq: 0 }, self.0.copied("join", &self.2)?))
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Node {
    is_absent: bool,
    state: State,
    applied: u32,
    waiting: Vec<usize>,
    /// Edits not yet undone, each with the value before it while nothing has arrived since.
    edits: Vec<(Op, Option<i64>)>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct World {
    nodes: Vec<Node>,
    /// Each op, and those that must come before it.
    ops: Vec<(Op, u32)>,
    /// The first value that was read with each set of ops.
    readings: BTreeMap<u32, i64>,
    repeats: usize,
    /// How many reloads, merges and joins may still come, and whether one was a reload.
    side_steps: usize,
    has_reloaded: bool,
    broken: BTreeSet<Law>,
}

impl World {
    fn note(&mut self, model: &Random, at: usize) {
        let Node { state, applied, .. } = &self.nodes[at];
        self.broken.extend((*self.readings.entry(*applied).or_insert(state.1) != state.1).then_some(Law::Convergence));
        self.broken.extend(model.is_valid(state).is_err().then_some(Law::Invariant));
    }

    fn send(&mut self, model: &Random, at: usize, op: Op) {
        let own: u32 =
            (0..self.ops.len()).filter(|&op| self.ops[op].0.0.replica as usize == at).map(|op| 1 << op).sum();
        let needs = match model.delivery.at_least_once() {
            order if order == Delivery::CAUSAL.at_least_once() => self.nodes[at].applied,
            order if order == Delivery::FIFO.at_least_once() => own,
            _ => 0,
        };
        model.step(&mut self.nodes[at].state, &op, true).unwrap();
        self.nodes[at].applied |= 1 << self.ops.len();
        self.ops.push((op, needs));
        self.note(model, at);
    }

    fn offer_waiting(&mut self, model: &Random, at: usize) {
        let (node, ops) = (&mut self.nodes[at], &self.ops);
        let accepts = |&op: &usize| {
            node.applied & ops[op].1 == ops[op].1 && model.step(&mut node.state, &ops[op].0, false).is_ok()
        };
        if let Some(place) = node.waiting.iter().position(accepts) {
            node.applied |= 1 << node.waiting.remove(place);
            node.edits.iter_mut().for_each(|edit| edit.1 = None);
            self.note(model, at);
            self.offer_waiting(model, at);
        } else if !node.waiting.is_empty() && node.applied.count_ones() as usize + node.waiting.len() == ops.len() {
            self.broken.insert(Law::Convergence);
        }
    }

    /// Every world that one step at replica `at` leads to.
    fn steps(&self, model: &Random, at: usize, most_ops: usize) -> Vec<Self> {
        let (node, mut worlds) = (&self.nodes[at], Vec::new());
        let mut then = |change: &dyn Fn(&mut Self)| {
            let mut world = self.clone();
            change(&mut world);
            world.offer_waiting(model, at);
            worlds.push(world);
        };
        let peers = self.nodes.iter().enumerate().filter(|&(peer, node)| peer != at && !node.is_absent);
        for (_, peer) in peers.filter(|_| self.side_steps > 0) {
            let state =
                if node.is_absent { model.copied("join", &peer.state) } else { model.merged(&node.state, &peer.state) };
            then(&|world| {
                let node = &mut world.nodes[at];
                node.waiting.retain(|op| peer.applied >> op & 1 == 0);
                node.edits.iter_mut().for_each(|edit| edit.1 = None);
                (node.is_absent, node.state, node.applied) = (false, state.unwrap(), node.applied | peer.applied);
                world.side_steps -= 1;
                world.note(model, at);
            });
        }
        if node.is_absent {
            return worlds;
        }
        if self.side_steps > 0 && !self.has_reloaded {
            then(&|world| {
                world.nodes[at].state = model.copied("reload", &node.state).unwrap();
                (world.side_steps, world.has_reloaded) = (world.side_steps - 1, true);
                world.note(model, at);
            });
        }
        let id = OpId {
            replica: at as u32,
            seq: 1 + self.ops.iter().filter(|op| op.0.0.replica as usize == at).count() as u32,
        };
        for op in (0..2).filter(|_| self.ops.len() < most_ops).map(|choice| model.make(&node.state, id, choice)) {
            then(&|world| {
                world.nodes[at].edits.push((op, Some(node.state.1)));
                world.send(model, at, op);
            });
        }
        if let Some((edit, before)) = node.edits.last().filter(|_| model.undoes && self.ops.len() < most_ops) {
            then(&|world| {
                world.nodes[at].edits.pop();
                world.send(model, at, model.opposite(&node.state, id, edit));
                world.broken.extend(
                    before.is_some_and(|before| before != world.nodes[at].state.1).then_some(Law::UndoRestores),
                );
            });
        }
        let arrived = node.waiting.iter().fold(node.applied, |arrived, op| arrived | 1 << op);
        for (number, (op, needs)) in self.ops.iter().enumerate().filter(|(_, op)| op.0.0.replica as usize != at) {
            let is_repeat = node.applied >> number & 1 == 1 && self.repeats > 0;
            if is_repeat || (arrived >> number & 1 == 0 && arrived & needs == *needs) {
                then(&|world| {
                    world.nodes[at].edits.iter_mut().for_each(|edit| edit.1 = None);
                    if is_repeat {
                        world.repeats -= 1;
                        let _ = model.step(&mut world.nodes[at].state, op, false);
                        world.note(model, at);
                    } else {
                        world.nodes[at].waiting.push(number);
                    }
                });
            }
        }
        worlds
    }
}

/// For each law that some interleaving breaks, the fewest ops that do.
pub fn smallest_failures(model: &Random, most_ops: usize, repeats: usize) -> BTreeMap<Law, usize> {
    let repeats = if model.delivery == model.delivery.at_least_once() { repeats } else { 0 };
    // The limits that the harness states: two in all, and one reload.
    let side_steps = if model.has_side_steps { 2 } else { 0 };
    let start = |absent: usize| {
        let nodes = (0..model.replicas).map(|at| Node { is_absent: absent >> at & 1 == 1, ..Node::default() });
        World { nodes: nodes.collect(), repeats, side_steps, ..World::default() }
    };
    let starts = if model.has_side_steps && !model.is_model { (1 << model.replicas) - 1 } else { 1 };
    let mut stack: Vec<World> = (0..starts).map(start).collect();
    let (mut visited, mut smallest) = (HashSet::new(), BTreeMap::new());
    while let Some(world) = stack.pop() {
        for &law in &world.broken {
            let fewest = smallest.entry(law).or_insert(usize::MAX);
            *fewest = world.ops.len().min(*fewest);
        }
        let next = (0..model.replicas).flat_map(|at| world.steps(model, at, most_ops));
        stack.extend(next.filter(|next| visited.insert(BuildHasherDefault::<DefaultHasher>::default().hash_one(next))));
    }
    smallest
}
