//! Replicas at work: each step calls the subject and records what came of it.
//!
//! An event is recorded before the subject is called, so a run that panics still holds its history.

use super::meetings::Meetings;
use super::{Event, Kind, Op, OpSet};
use crate::subject::{
    Ancestry, Choices, Delivery, Machine, Made, OpId, OpRef, Order, Origin, Panic, Refused, ReplicaId, Sealed,
    StateRef, ValueRef, guarded, mix,
};

/// What a run records beyond its history. Each costs time, so laws ask for what they read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Keep {
    /// The value after every event, rather than only where two replicas may meet.
    pub values: bool,
    /// The set of applied ops after every event.
    pub sets: bool,
    /// A model's state after every event.
    pub states: bool,
    /// A model's state before every edit.
    pub befores: bool,
    pub invariant: bool,
}

impl Keep {
    pub fn and(self, other: Self) -> Self {
        Self {
            values: self.values | other.values,
            sets: self.sets | other.sets,
            states: self.states | other.states,
            befores: self.befores | other.befores,
            invariant: self.invariant | other.invariant,
        }
    }
}

#[derive(Debug)]
pub(crate) enum Broken {
    Says(String),
    Panics(Panic),
}

/// One replica.
#[derive(Debug, Default)]
pub(crate) struct Lane {
    pub state: StateRef,
    /// Its own ops, and all that the network has handed to it.
    pub arrived: OpSet,
    pub applied: OpSet,
    pub authored: OpSet,
    /// Arrived but not applied, each with its latest refusal unless it was never offered.
    pub waiting: Vec<(usize, Option<Refused>)>,
    pub value: Option<ValueRef>,
    pub(super) arrived_count: usize,
    /// All that the applied ops follow. Left empty under causal delivery.
    past: OpSet,
    fingerprint: u64,
    last_op: Option<usize>,
    seq: u32,
    /// Edits not yet undone, each with the count of `interruptions` at its making.
    undoable: Vec<(usize, usize)>,
    pub(super) interruptions: usize,
}

#[derive(Debug)]
pub(crate) struct Run {
    pub delivery: Delivery,
    pub live: bool,
    /// The subject keeps an op that comes too early, rather than refusing it.
    buffers: bool,
    pub(super) keep: Keep,
    pub choices: Choices,
    pub lanes: Vec<Lane>,
    pub ops: Vec<Op>,
    pub events: Vec<Event>,
    pub batched: Vec<usize>,
    pub sets: Vec<OpSet>,
    pub states: Vec<StateRef>,
    meetings: Meetings,
    /// The subject is in the middle of an edit or undo.
    pub(super) making: bool,
    /// Some edit drew from a generator that no search can walk.
    pub sampled: bool,
    /// The first event that broke the invariant.
    pub broken: Option<(usize, Broken)>,
    /// The first event after which a replica had been offered every op, and still refused this one.
    pub stuck: Option<(usize, usize, Refused)>,
    /// The first edit that its own author refused.
    pub refused_edit: Option<(OpRef, Refused)>,
    /// The first undo that its own author refused although nothing had arrived, with its event.
    pub refused_undo: Option<(usize, OpRef, Refused)>,
}

impl Run {
    pub fn new(subject: &dyn Sealed, delivery: Delivery) -> Self {
        Self {
            delivery,
            live: subject.is_live(),
            buffers: subject.buffers(),
            keep: Keep::default(),
            choices: Choices::new(),
            lanes: Vec::new(),
            ops: Vec::new(),
            events: Vec::new(),
            batched: Vec::new(),
            sets: Vec::new(),
            states: Vec::new(),
            meetings: Meetings::default(),
            making: false,
            sampled: false,
            broken: None,
            stuck: None,
            refused_edit: None,
            refused_undo: None,
        }
    }

    /// Forgets the last run but keeps its buffers, and starts `replicas` new replicas.
    pub fn start(&mut self, machine: &mut dyn Machine, replicas: u32, keep: Keep) {
        self.keep = Keep { states: keep.states && !self.live, befores: keep.befores && !self.live, ..keep };
        self.choices.clear();
        self.ops.clear();
        self.events.clear();
        self.batched.clear();
        self.sets.clear();
        self.states.clear();
        self.meetings.clear();
        (self.making, self.sampled, self.broken, self.stuck) = (false, false, None, None);
        (self.refused_edit, self.refused_undo) = (None, None);
        self.lanes.resize_with(replicas as usize, Lane::default);
        for lane in &mut self.lanes {
            [&mut lane.arrived, &mut lane.applied, &mut lane.authored, &mut lane.past]
                .into_iter()
                .for_each(OpSet::clear);
            lane.waiting.clear();
            lane.undoable.clear();
            (lane.arrived_count, lane.fingerprint, lane.last_op, lane.seq, lane.value) = (0, 0, None, 0, None);
        }
        for replica in 0..replicas {
            self.open(replica, Kind::Start);
            self.lanes[replica as usize].state = machine.spawn(replica);
            self.close(machine, replica);
        }
    }

    #[inline]
    pub fn lane(&self, replica: ReplicaId) -> &Lane {
        &self.lanes[replica as usize]
    }

    pub fn next_id(&self, replica: ReplicaId) -> OpId {
        OpId { replica, seq: self.lane(replica).seq + 1 }
    }

    /// Edits with the draws that `self.choices` was last told to give. `false`: no op was made.
    pub fn edit(&mut self, machine: &mut dyn Machine, replica: ReplicaId) -> bool {
        let (state, first_draw) = (self.lane(replica).state, self.choices.log().len());
        let event = self.open(replica, Kind::Edit { op: None, draws: first_draw..usize::MAX });
        let before = self.keep.befores.then(|| machine.copy(state));
        self.making = true;
        let made = machine.edit(state, self.next_id(replica), &mut self.choices);
        self.making = false;
        self.sampled |= self.choices.sampled;
        let op = match made {
            Made::Op(handle) => Some(self.record_op(replica, handle, before)),
            Made::Refused(handle, refused) => {
                self.refused_edit.get_or_insert((handle, refused));
                None
            }
            Made::Nothing => None,
        };
        // A live replica may change even when it makes no op, so its attempts stay in the history.
        if op.is_none() && !self.live {
            self.events.pop();
            return false;
        }
        self.events[event].kind = Kind::Edit { op, draws: first_draw..self.choices.log().len() };
        let lane = &mut self.lanes[replica as usize];
        lane.undoable.extend(op.map(|op| (op, lane.interruptions)));
        self.close_and_retry(machine, replica);
        op.is_some()
    }

    pub fn can_undo(&self, replica: ReplicaId) -> bool {
        !self.lane(replica).undoable.is_empty()
    }

    /// Undoes the replica's latest edit not yet undone. `false`: there is none, or it has no undo.
    pub fn undo(&mut self, machine: &mut dyn Machine, replica: ReplicaId) -> bool {
        let lane = &mut self.lanes[replica as usize];
        let Some((edit, interruptions)) = lane.undoable.pop() else {
            return false;
        };
        let (state, quiet, first) = (lane.state, interruptions == lane.interruptions, self.ops.len());
        let event = self.open(replica, Kind::Undo { edit, ops: first..first, quiet });
        self.making = true;
        let made = machine.undo(state, self.next_id(replica), self.ops[edit].handle, self.ops[edit].before);
        self.making = false;
        if !matches!(made, Some(Ok(_))) {
            // Undo goes latest first, so the edits below one that stays are out of reach.
            self.lanes[replica as usize].undoable.clear();
        }
        match made {
            Some(Ok(handles)) => handles.into_iter().for_each(|handle| _ = self.record_op(replica, handle, None)),
            Some(Err((handle, refused))) if quiet => _ = self.refused_undo.get_or_insert((event, handle, refused)),
            _ => {
                self.events.pop();
                return false;
            }
        }
        self.events[event].kind = Kind::Undo { edit, ops: first..self.ops.len(), quiet };
        self.close_and_retry(machine, replica);
        true
    }

    pub fn reload(&mut self, machine: &mut dyn Machine, replica: ReplicaId) {
        self.open(replica, Kind::Reload);
        if machine.reload(self.lane(replica).state) {
            self.close_and_retry(machine, replica);
        } else {
            self.events.pop();
        }
    }

    fn record_op(&mut self, replica: ReplicaId, handle: OpRef, before: Option<StateRef>) -> usize {
        let (op, id) = (self.ops.len(), self.next_id(replica));
        let lane = &mut self.lanes[replica as usize];
        self.ops.push(Op {
            id,
            handle,
            saw: lane.applied.clone(),
            past: lane.past.clone(),
            previous: lane.last_op.replace(op),
            event: self.events.len() - 1,
            read_before: lane.value,
            before,
        });
        lane.seq += 1;
        lane.authored.insert(op);
        self.note_arrived(replica, op);
        self.note_applied(replica, op);
        op
    }

    #[inline]
    pub(super) fn note_arrived(&mut self, replica: ReplicaId, op: usize) {
        let lane = &mut self.lanes[replica as usize];
        lane.arrived.insert(op);
        lane.arrived_count += 1;
    }

    #[inline]
    pub(super) fn note_applied(&mut self, replica: ReplicaId, op: usize) {
        let lane = &mut self.lanes[replica as usize];
        lane.applied.insert(op);
        lane.fingerprint ^= mix(op as u64);
        if self.delivery.order != Order::Causal {
            lane.past.add_all(&self.ops[op].past);
            lane.past.insert(op);
        }
    }

    #[inline]
    pub(super) fn open(&mut self, replica: ReplicaId, kind: Kind) -> usize {
        self.events.push(Event { replica, kind, value: None, met: None, settled: true });
        self.events.len() - 1
    }

    /// Records how the last event left its replica.
    #[inline]
    pub(super) fn close(&mut self, machine: &mut dyn Machine, replica: ReplicaId) {
        let (event, lane) = (self.events.len() - 1, self.lane(replica));
        let (state, fingerprint) = (lane.state, lane.fingerprint);
        let settled = self.is_settled(replica);
        let met = self.meetings.find(fingerprint);
        let read = met.is_some() || self.keep.values || (settled && self.may_be_met(replica));
        if read && settled && met.is_none() {
            self.meetings.insert(fingerprint, event);
        }
        let value = read.then(|| machine.read(state));
        self.lanes[replica as usize].value = value;
        let record = &mut self.events[event];
        (record.value, record.met, record.settled) = (value, met, settled);
        if self.keep.sets {
            self.sets.push(self.lane(replica).applied.clone());
        }
        if self.keep.states {
            self.states.push(machine.copy(state));
        }
        if self.keep.invariant && self.broken.is_none() {
            let outcome = guarded(|| machine.invariant(state));
            let broken = outcome.map_or_else(|panic| Some(Broken::Panics(panic)), |said| said.err().map(Broken::Says));
            self.broken = broken.map(|broken| (event, broken));
        }
    }

    /// Whether the replica keeps no op that came too early.
    #[inline]
    pub(super) fn is_settled(&self, replica: ReplicaId) -> bool {
        !self.buffers || self.lane(replica).past.is_subset(&self.lane(replica).applied)
    }

    /// Sets only grow, so a replica can come to this set only if it has nothing outside it.
    #[inline]
    fn may_be_met(&self, replica: ReplicaId) -> bool {
        let mine = &self.lane(replica).applied;
        let behind = |(other, lane): (usize, &Lane)| other != replica as usize && lane.applied.is_subset(mine);
        self.delivery.repeats || self.lanes.iter().enumerate().any(behind)
    }

    pub fn past(&self, op: usize) -> &OpSet {
        if self.delivery.order == Order::Causal { &self.ops[op].saw } else { &self.ops[op].past }
    }

    pub fn concurrent(&self, a: usize, b: usize) -> bool {
        a != b && !self.past(a.max(b)).contains(a.min(b))
    }

    /// The ops that `event` applied or applied again. A merge names none.
    pub fn applied_by(&self, event: &Event) -> Vec<usize> {
        match &event.kind {
            Kind::Edit { op, .. } => op.iter().copied().collect(),
            Kind::Undo { ops, .. } => ops.clone().collect(),
            Kind::Receive { op, fate: super::Fate::Applied | super::Fate::Repeat } | Kind::Retry { op } => vec![*op],
            Kind::Batch(span) => self.batched[span.clone()].to_vec(),
            _ => Vec::new(),
        }
    }

    /// The event before this one at the same replica, or this one if it is the replica's start.
    pub fn event_before(&self, event: usize) -> usize {
        let replica = self.events[event].replica;
        self.events[..event].iter().rposition(|earlier| earlier.replica == replica).unwrap_or(event)
    }
}

impl Ancestry for Run {
    fn origin(&self, op: usize) -> Origin {
        let op = &self.ops[op];
        Origin { id: op.id, op: op.handle, read_before: op.read_before.expect("a specification keeps every value") }
    }

    fn saw(&self, op: usize, earlier: usize) -> bool {
        self.ops[op].saw.contains(earlier)
    }

    fn follows(&self, op: usize, earlier: usize) -> bool {
        self.past(op).contains(earlier)
    }

    fn has_gaps(&self, ops: &[usize]) -> bool {
        let present: OpSet = ops.iter().copied().collect();
        ops.iter().any(|&op| !self.ops[op].saw.is_subset(&present))
    }
}
