//! A live replica's state depends only on its own sequence of calls, so each sequence is played once.
//!
//! A state here is a node in the tree of those sequences. A call that was made before is answered from the tree, and
//! the subject is woken, by replay, only for a new one. Ops and values stay, so that histories can share them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::machine::Stacks;
use super::{
    Ancestry, Answer, Call, Choices, Machine, Mark, OpRef, ReplicaId, Spliced, StateRef, Tokens, ValueRef, excuse,
    take_excused,
};

/// An index of [`Memo::nodes`].
type NodeId = u32;

#[derive(PartialEq, Eq, Hash)]
enum Edge {
    Make(ReplicaId),
    /// A merge names its peer by node. An edit has its draws as a number from [`Memo::scripts`].
    Call {
        from: NodeId,
        call: Call,
        script: u32,
    },
}

struct Node {
    /// In the machine below.
    state: StateRef,
    /// To the call that led here.
    answer: Answer,
    /// Of each draw, if that call was an edit.
    bounds: Box<[usize]>,
    sampled: bool,
    tokens: Tokens,
    splices: Vec<Spliced>,
    /// The tokens that the call excused.
    excused: Box<[char]>,
}

pub(crate) struct Memo<'a> {
    inner: Box<dyn Machine + 'a>,
    /// How many nodes it may have before it asks to be emptied.
    room: usize,
    nodes: Vec<Node>,
    edges: FxHashMap<Edge, NodeId>,
    scripts: FxHashMap<SmallVec<[usize; 4]>, u32>,
    states: Vec<NodeId>,
    /// The states below that may hold a replica. Each is dropped when its step is taken back.
    awake: Vec<StateRef>,
    work: u64,
}

impl<'a> Memo<'a> {
    pub fn new(inner: Box<dyn Machine + 'a>, room: usize) -> Self {
        Self {
            inner,
            room,
            nodes: Vec::new(),
            edges: FxHashMap::default(),
            scripts: FxHashMap::default(),
            states: Vec::new(),
            awake: Vec::new(),
            work: 0,
        }
    }

    #[inline]
    fn node_of(&self, state: StateRef) -> NodeId {
        self.states[state.0 as usize]
    }

    fn push(&mut self, node: NodeId) -> StateRef {
        self.states.push(node);
        StateRef(self.states.len() as u32 - 1)
    }

    /// The state below, for a call that may wake it.
    fn below(&mut self, state: StateRef) -> StateRef {
        let below = self.nodes[self.node_of(state) as usize].state;
        self.awake.push(below);
        below
    }

    #[inline]
    fn edge(&mut self, state: StateRef, call: &Call, choices: Option<&Choices>) -> Edge {
        let next_script = self.scripts.len() as u32;
        let script = choices.map_or(0, |choices| *self.scripts.entry(choices.script().into()).or_insert(next_script));
        let call = match *call {
            Call::Merge(peer) => Call::Merge(StateRef(self.node_of(peer))),
            ref call => call.clone(),
        };
        Edge::Call { from: self.node_of(state), call, script }
    }

    fn add(&mut self, edge: Edge, node: Node) -> NodeId {
        self.awake.push(node.state);
        self.nodes.push(node);
        self.edges.insert(edge, self.nodes.len() as NodeId - 1);
        self.nodes.len() as NodeId - 1
    }

    /// Makes a call that the tree does not have.
    fn call_below(&mut self, state: StateRef, call: Call, mut choices: Option<&mut Choices>) -> Node {
        let source = self.below(state);
        let (next, call) = match call {
            Call::Join(_) => (source, call),
            Call::Merge(peer) => (self.inner.fork(source), Call::Merge(self.below(peer))),
            _ => (self.inner.fork(source), call),
        };
        // The call may panic, and its replica must be dropped all the same.
        self.awake.push(next);
        let excused_before = take_excused();
        let answer = self.inner.call(next, call, choices.as_deref_mut());
        let excused = take_excused().into();
        excused_before.into_iter().for_each(excuse);
        Node {
            excused,
            state: if let Answer::Joined(joiner) = answer { joiner } else { next },
            answer,
            bounds: choices.iter().flat_map(|choices| choices.current()).map(|draw| draw.bound).collect(),
            tokens: choices.as_ref().map(|choices| choices.tokens).unwrap_or_default(),
            splices: choices.as_ref().map(|choices| choices.splices.clone()).unwrap_or_default(),
            sampled: choices.is_some_and(|choices| choices.sampled),
        }
    }

    fn sleep_down_to(&mut self, height: usize) {
        while let Some(state) = (self.awake.len() > height).then(|| self.awake.pop()).flatten() {
            self.inner.discard(state);
        }
    }
}

impl Stacks for Memo<'_> {
    fn mark(&self) -> Mark {
        Mark { states: self.states.len(), calls: self.awake.len(), ..Mark::default() }
    }

    fn release(&mut self, mark: Mark) {
        self.states.truncate(mark.states);
        self.sleep_down_to(mark.calls);
        if self.states.is_empty() && self.is_full() {
            self.nodes.clear();
            self.edges.clear();
            self.scripts.clear();
            self.inner.release(Mark::default());
        }
    }

    fn is_full(&self) -> bool {
        self.nodes.len() > self.room
    }

    fn drop_states(&mut self) {
        // A replica that was answered for from the tree has yet to be dropped as it is now.
        for state in (0..self.states.len() as u32).map(StateRef) {
            self.wake(state);
        }
        self.sleep_down_to(0);
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn set_work(&mut self, work: u64) {
        self.work = work;
    }

    fn equal_values(&self, a: ValueRef, b: ValueRef) -> bool {
        self.inner.equal_values(a, b)
    }

    fn op_text(&self, op: OpRef) -> String {
        self.inner.op_text(op)
    }

    fn value_text(&self, value: ValueRef) -> String {
        self.inner.value_text(value)
    }
}

impl Machine for Memo<'_> {
    fn spawn(&mut self, id: ReplicaId) -> StateRef {
        self.work += 1;
        let node = self.edges.get(&Edge::Make(id)).copied().unwrap_or_else(|| {
            let state = self.inner.spawn(id);
            let (bounds, tokens, splices, excused) = Default::default();
            self.add(
                Edge::Make(id),
                Node { state, answer: Answer::Done, bounds, sampled: false, tokens, splices, excused },
            )
        });
        self.push(node)
    }

    fn fork(&mut self, state: StateRef) -> StateRef {
        self.push(self.node_of(state))
    }

    fn discard(&mut self, _: StateRef) {}

    fn wake(&mut self, state: StateRef) {
        let below = self.below(state);
        self.inner.wake(below);
    }

    #[inline]
    fn call(&mut self, state: StateRef, call: Call, mut choices: Option<&mut Choices>) -> Answer {
        self.work += call.cost();
        let edge = self.edge(state, &call, choices.as_deref());
        let id = self.edges.get(&edge).copied().unwrap_or_else(|| {
            let node = self.call_below(state, call, choices.as_deref_mut());
            self.add(edge, node)
        });
        let node = &self.nodes[id as usize];
        node.excused.iter().copied().for_each(excuse);
        if let Some(choices) = choices {
            // Whoever walks the draws must see them made.
            for &bound in &node.bounds[choices.current().len()..] {
                choices.below(bound);
            }
            (choices.sampled, choices.tokens) = (node.sampled, node.tokens);
            choices.splices.clone_from(&node.splices);
        }
        if let Answer::Joined(_) = node.answer {
            return Answer::Joined(self.push(id));
        }
        self.states[state.0 as usize] = id;
        node.answer.clone()
    }

    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String> {
        self.inner.specification(ancestry, members, value)
    }
}
