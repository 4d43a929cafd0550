//! A live replica's state depends only on its own sequence of calls, so each sequence is played once.
//!
//! A state here is a node in the tree of those sequences. A call that was made before is answered from the tree, and
//! the subject is woken, by replay, only for a new one. Ops and values stay, so that histories can share them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::machine::Stacks;
use super::{Ancestry, Choices, Copyable, Machine, Made, Mark, OpId, OpRef, Refused, ReplicaId, StateRef, ValueRef};

type Node = u32;

/// The node before any replica is made.
const NOWHERE: Node = Node::MAX;

/// Lists are named by their number in [`Memo::lists`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Call {
    Spawn(ReplicaId),
    Edit { script: u32 },
    Undo(u32),
    Redo(u32),
    Apply(u32),
    Batch { ops: u32 },
    Compact { stable: u32 },
    Reload,
    Merge(Node),
    Replies,
    Join(ReplicaId),
}

#[derive(Clone)]
enum Answer {
    Yes,
    No,
    Refused(Box<Refused>),
    /// The op, if it made one, and the bound of each draw.
    Edited {
        op: Option<u32>,
        bounds: u32,
        sampled: bool,
    },
    Ops {
        ops: u32,
    },
}

struct Known {
    /// In the machine below.
    state: StateRef,
    /// To the call that led here.
    answer: Answer,
    value: Option<u32>,
    is_valid: bool,
}

pub(crate) struct Memo<'a> {
    inner: Box<dyn Machine + 'a>,
    /// How many nodes it may have before it asks to be emptied.
    room: usize,
    nodes: Vec<Known>,
    edges: FxHashMap<(Node, Call), Node>,
    lists: Vec<SmallVec<[usize; 4]>>,
    list_numbers: FxHashMap<SmallVec<[usize; 4]>, u32>,
    states: Vec<Node>,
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
            lists: Vec::new(),
            list_numbers: FxHashMap::default(),
            states: Vec::new(),
            awake: Vec::new(),
            work: 0,
        }
    }

    fn list(&mut self, items: impl Iterator<Item = usize>) -> u32 {
        let items: SmallVec<[usize; 4]> = items.collect();
        if let Some(&number) = self.list_numbers.get(&items) {
            return number;
        }
        let number = self.lists.len() as u32;
        self.lists.push(items.clone());
        self.list_numbers.insert(items, number);
        number
    }

    /// The state below, for a look that may wake it.
    fn woken(&mut self, state: StateRef) -> StateRef {
        let below = self.nodes[self.states[state.0] as usize].state;
        self.awake.push(below);
        below
    }

    /// The node that `call` leads to from `from`. `make` makes the call if it is new.
    #[inline]
    fn follow(&mut self, from: Node, call: Call, make: impl FnOnce(&mut Self) -> (StateRef, Answer)) -> Node {
        self.work += 1;
        if let Some(&known) = self.edges.get(&(from, call)) {
            return known;
        }
        let (state, answer) = make(self);
        let node = self.nodes.len() as Node;
        self.nodes.push(Known { state, answer, value: None, is_valid: false });
        self.edges.insert((from, call), node);
        node
    }

    /// Moves `state` on by a call that changes its replica.
    #[inline]
    fn step(&mut self, state: StateRef, call: Call, make: impl FnOnce(&mut Self, StateRef) -> Answer) -> Answer {
        let from = self.states[state.0];
        let node = self.follow(from, call, |memo| {
            let next = memo.inner.fork(memo.nodes[from as usize].state);
            memo.awake.push(next);
            (next, make(memo, next))
        });
        self.states[state.0] = node;
        self.nodes[node as usize].answer.clone()
    }

    fn push(&mut self, node: Node) -> StateRef {
        self.states.push(node);
        StateRef(self.states.len() - 1)
    }

    fn answer_with(&mut self, made: Made<Vec<OpRef>>) -> Answer {
        let Made::Ops(ops) = made else { return Answer::No };
        Answer::Ops { ops: self.list(ops.iter().map(|op| op.0)) }
    }

    fn ops_of(&self, answer: &Answer) -> Option<Vec<OpRef>> {
        let Answer::Ops { ops } = *answer else { return None };
        Some(self.lists[ops as usize].iter().map(|&op| OpRef(op)).collect())
    }

    fn sleep_down_to(&mut self, height: usize) {
        while let Some(state) = (self.awake.len() > height).then(|| self.awake.pop()).flatten() {
            self.inner.discard(state);
        }
    }
}

fn yes_if(is_done: bool) -> Answer {
    if is_done { Answer::Yes } else { Answer::No }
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
            self.lists.clear();
            self.list_numbers.clear();
            self.inner.release(Mark::default());
        }
    }

    fn is_full(&self) -> bool {
        self.nodes.len() > self.room
    }

    fn drop_states(&mut self) {
        // A replica that was answered for from the tree has yet to be dropped as it is now.
        for state in (0..self.states.len()).map(StateRef) {
            let below = self.woken(state);
            self.inner.read(below);
        }
        self.sleep_down_to(0);
    }

    fn work(&self) -> u64 {
        self.work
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
        let node = self.follow(NOWHERE, Call::Spawn(id), |memo| {
            let state = memo.inner.spawn(id);
            memo.awake.push(state);
            (state, Answer::Yes)
        });
        self.push(node)
    }

    fn fork(&mut self, state: StateRef) -> StateRef {
        self.push(self.states[state.0])
    }

    fn discard(&mut self, _: StateRef) {}

    fn edit(&mut self, state: StateRef, id: OpId, choices: &mut Choices) -> Made<OpRef> {
        let script = self.list(choices.script().iter().copied());
        let answer = self.step(state, Call::Edit { script }, |memo, next| {
            let op = if let Made::Ops(op) = memo.inner.edit(next, id, choices) { Some(op.0 as u32) } else { None };
            let bounds = memo.list(choices.current().iter().map(|draw| draw.bound));
            Answer::Edited { op, bounds, sampled: choices.sampled }
        });
        let Answer::Edited { op, bounds, sampled } = answer else { return Made::Declined };
        // Whoever walks the draws must see them made.
        for &bound in &self.lists[bounds as usize][choices.current().len()..] {
            choices.below(bound);
        }
        choices.sampled = sampled;
        op.map_or(Made::Declined, |op| Made::Ops(OpRef(op as usize)))
    }

    fn undo(&mut self, state: StateRef, id: OpId, op: OpRef, _: Option<StateRef>) -> Made<Vec<OpRef>> {
        let answer = self.step(state, Call::Undo(op.0 as u32), |memo, next| {
            let made = memo.inner.undo(next, id, op, None);
            memo.answer_with(made)
        });
        self.ops_of(&answer).map_or(Made::Declined, Made::Ops)
    }

    fn redo(&mut self, state: StateRef, id: OpId, op: OpRef, _: Option<StateRef>) -> Made<Vec<OpRef>> {
        let answer = self.step(state, Call::Redo(op.0 as u32), |memo, next| {
            let made = memo.inner.redo(next, id, op, None);
            memo.answer_with(made)
        });
        self.ops_of(&answer).map_or(Made::Declined, Made::Ops)
    }

    fn apply(&mut self, state: StateRef, op: OpRef) -> Result<(), Refused> {
        let answer = self.step(state, Call::Apply(op.0 as u32), |memo, next| match memo.inner.apply(next, op) {
            Ok(()) => Answer::Yes,
            Err(reason) => Answer::Refused(Box::new(reason)),
        });
        if let Answer::Refused(reason) = answer { Err(*reason) } else { Ok(()) }
    }

    fn apply_batch(&mut self, state: StateRef, ops: &[OpRef]) -> bool {
        let call = Call::Batch { ops: self.list(ops.iter().map(|op| op.0)) };
        matches!(self.step(state, call, |memo, next| yes_if(memo.inner.apply_batch(next, ops))), Answer::Yes)
    }

    fn read(&mut self, state: StateRef) -> ValueRef {
        let node = self.states[state.0] as usize;
        if let Some(value) = self.nodes[node].value {
            return ValueRef(value as usize);
        }
        let below = self.woken(state);
        let value = self.inner.read(below);
        self.nodes[node].value = Some(value.0 as u32);
        value
    }

    fn invariant(&mut self, state: StateRef) -> Result<(), String> {
        let node = self.states[state.0] as usize;
        if !self.nodes[node].is_valid {
            let below = self.woken(state);
            self.inner.invariant(below)?;
            self.nodes[node].is_valid = true;
        }
        Ok(())
    }

    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String> {
        self.inner.specification(ancestry, members, value)
    }

    fn reload(&mut self, state: StateRef) -> bool {
        matches!(self.step(state, Call::Reload, |memo, next| yes_if(memo.inner.reload(next))), Answer::Yes)
    }

    fn merge(&mut self, state: StateRef, other: StateRef) -> bool {
        let answer = self.step(state, Call::Merge(self.states[other.0]), |memo, next| {
            let peer = memo.woken(other);
            yes_if(memo.inner.merge(next, peer))
        });
        matches!(answer, Answer::Yes)
    }

    fn replies(&mut self, state: StateRef) -> Vec<OpRef> {
        let answer = self.step(state, Call::Replies, |memo, next| {
            let made = Made::Ops(memo.inner.replies(next));
            memo.answer_with(made)
        });
        self.ops_of(&answer).unwrap_or_default()
    }

    fn join(&mut self, source: StateRef, id: ReplicaId) -> Option<StateRef> {
        let node = self.follow(self.states[source.0], Call::Join(id), |memo| {
            let below = memo.woken(source);
            let joiner = memo.inner.join(below, id);
            memo.awake.extend(joiner);
            (joiner.unwrap_or(below), yes_if(joiner.is_some()))
        });
        matches!(self.nodes[node as usize].answer, Answer::Yes).then(|| self.push(node))
    }

    fn compact(&mut self, state: StateRef, stable: &[OpRef]) {
        let call = Call::Compact { stable: self.list(stable.iter().map(|op| op.0)) };
        self.step(state, call, |memo, next| {
            memo.inner.compact(next, stable);
            Answer::Yes
        });
    }

    fn copyable(&mut self) -> Option<&mut dyn Copyable> {
        None
    }
}
