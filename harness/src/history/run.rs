//! Replicas at work: what every kind of step records, before and after it calls the subject.
//!
//! An event is opened before the subject is called, so a run that panics still holds its history.

use rustc_hash::FxHashMap;

use super::event::widen;
use super::lane::Lane;
use super::network::Net;
use super::{Event, Happening, Keep, Kind, Objection, Op, OpSet, Outcome, Refusal, Setting, Step, Transcriber, World};
use crate::subject::{
    Alternative, Capabilities, Choices, ClockWatch, Declared, Delivery, Draw, Machine, Method, OpId, OpRef, ReplicaId,
    StateRef, Tokens, clock, take_excused,
};

#[derive(Debug, Default)]
pub(crate) struct Run {
    pub world: &'static dyn World,
    pub delivery: Delivery,
    pub capabilities: Capabilities,
    pub(super) declared: Declared,
    pub keep: Keep,
    pub choices: Choices,
    pub lanes: Vec<Lane>,
    /// The replicas that are not there yet, as bits.
    pub(super) absent: u64,
    pub ops: Vec<Op>,
    pub events: Vec<Event>,
    /// The ops that events are about.
    pub(super) mentioned: Vec<usize>,
    /// By event; empty for one whose value was not read.
    pub sets: Vec<OpSet>,
    pub states: Vec<Option<StateRef>>,
    /// By fingerprint, the first event at which each set of ops had been applied.
    pub(super) meetings: FxHashMap<u64, usize>,
    pub refusals: Vec<Refusal>,
    /// For each token that the subject has excused, the first event from which that holds.
    pub excused: FxHashMap<char, usize>,
    /// Each alternative that was picked, and whether that led to an edit.
    pub picks: Vec<(Alternative, bool)>,
    /// The first event after which `invariant` objected.
    pub objection: Option<(usize, Objection)>,
    /// How many steps have made ops of their own, which is what moves the clocks on.
    pub ticks: u32,
    /// The events that have a setting, in order.
    pub(super) settings: Vec<(usize, Setting)>,
    /// The events that made ops and read the clock, in order, with what it read.
    pub(super) times: Vec<(usize, u64)>,
    /// The kinds of step that were taken, as bits.
    pub(super) kinds: u32,
    /// The present step leaves its replica unread.
    pub(super) skips_read: bool,
    /// Started as the last event was opened.
    clock_watch: ClockWatch,
    pub(super) step_trace_start: usize,
    /// Some edit drew from a generator that no search can walk.
    pub sampled: bool,
    /// The run goes up to the user's limits, where it would else give up early.
    pub has_full_limits: bool,
    /// The heals from this number on take all their rounds, and not only the last one under full limits.
    pub full_heals_from: Option<usize>,
    /// The seed of the history that is started next, or was last.
    pub seed: u32,
    /// The network stays empty unless the subject is a network.
    pub net: Box<Net>,
    /// Only a run that is played once has one.
    pub transcriber: Option<Box<Transcriber>>,
}

impl Run {
    pub fn new(declared: Declared, capabilities: Capabilities, delivery: Delivery) -> Self {
        let mut run = Self { world: <dyn World>::of(&declared), delivery, capabilities, declared, ..Self::default() };
        run.choices.are_tokens_counted = capabilities.seen.took_token;
        run
    }

    /// A run of the same subject on the same network, not yet started.
    pub fn another(&self) -> Self {
        Self { has_full_limits: self.has_full_limits, ..Self::new(self.declared, self.capabilities, self.delivery) }
    }

    /// Forgets the last run but keeps its buffers, and starts `replicas` new replicas, but for those in `absent`.
    pub fn start(&mut self, machine: &mut dyn Machine, replicas: u32, absent: u64, keep: Keep) {
        self.keep = keep;
        self.absent = absent;
        self.choices.clear();
        self.ops.clear();
        self.events.clear();
        self.mentioned.clear();
        self.sets.clear();
        self.states.clear();
        self.meetings.clear();
        self.refusals.clear();
        self.excused.clear();
        self.picks.clear();
        take_excused();
        self.objection = None;
        self.ticks = 0;
        self.settings.clear();
        self.times.clear();
        self.kinds = 0;
        self.sampled = false;
        self.lanes.clear();
        self.lanes.resize_with(replicas as usize, Lane::default);
        self.trace_start();
        self.start_network(machine);
        self.skips_read = keep.starts_unread;
        for replica in self.replicas() {
            self.lanes[replica as usize].last_event = self.events.len();
            self.open_event(replica, None);
            self.transcribe(replica, Happening::Call, || "starts".to_owned());
            self.lanes[replica as usize].state = machine.spawn(replica);
            self.answered(Outcome::Done);
            self.world.look(self, machine, replica);
        }
        self.skips_read = false;
    }

    /// Plays a step whose ops are given by number. One that is not possible leaves no event.
    pub fn take(&mut self, machine: &mut dyn Machine, step: &Step) {
        self.restart_stopped(machine, Some(step));
        if self.world.allows(self, step) {
            if self.transcriber.is_some() {
                self.transcribe_step(machine, step);
            }
            self.skips_read = step.is_unread;
            (step.kind.rules().play)(self, machine, step);
            self.skips_read = false;
        }
    }

    #[inline]
    pub fn lane(&self, replica: ReplicaId) -> &Lane {
        &self.lanes[replica as usize]
    }

    #[inline]
    pub(super) fn lane_mut(&mut self, replica: ReplicaId) -> &mut Lane {
        &mut self.lanes[replica as usize]
    }

    /// The replicas that are there.
    pub fn replicas(&self) -> impl Iterator<Item = ReplicaId> + use<> {
        let absent = self.absent;
        (0..self.lanes.len() as ReplicaId).filter(move |replica| absent >> replica & 1 == 0)
    }

    #[inline]
    pub fn is_present(&self, replica: ReplicaId) -> bool {
        self.absent >> replica & 1 == 0
    }

    pub fn next_id(&self, replica: ReplicaId) -> OpId {
        OpId { replica, seq: self.lane(replica).seq + 1 }
    }

    /// Whether a step of this kind was taken.
    pub fn has(&self, kind: Kind) -> bool {
        self.kinds >> kind as u32 & 1 == 1
    }

    /// Begins the record of a step.
    #[inline(always)]
    pub(super) fn open(&mut self, replica: ReplicaId, kind: Kind, about: &[usize], peer: Option<ReplicaId>) {
        self.begin_step(kind, replica, about, peer);
        self.open_untraced(replica, kind, about, peer);
    }

    #[inline(always)]
    pub(super) fn begin_step(&mut self, kind: Kind, replica: ReplicaId, about: &[usize], peer: Option<ReplicaId>) {
        if self.keep.skipped_reads > 0 {
            self.skips_read = self.rolls_a_skip();
        }
        self.trace_step(kind, replica, about, peer);
    }

    /// Begins the record of what follows from a step.
    #[inline(always)]
    pub(super) fn open_untraced(&mut self, replica: ReplicaId, kind: Kind, about: &[usize], peer: Option<ReplicaId>) {
        let start = self.mentioned.len() as u32;
        match about {
            // Nearly always, and a call to copy one number costs more than the rest.
            &[op] => self.mentioned.push(op),
            _ => self.mentioned.extend_from_slice(about),
        }
        let event = self.open_event(replica, Some(kind));
        event.details = start..start + about.len() as u32;
        event.peer = peer;
    }

    #[inline(always)]
    pub(super) fn open_event(&mut self, replica: ReplicaId, kind: Option<Kind>) -> &mut Event {
        clock::set_time(self.time_at(replica));
        self.clock_watch = ClockWatch::start();
        let next_op = self.ops.len() as u32;
        let (made, previous) = (next_op..next_op, self.lanes[replica as usize].last_event as u32);
        self.events.push(Event { replica, kind, made, previous, settled: true, ..Event::default() });
        self.last_event()
    }

    #[inline]
    pub(super) fn last_event(&mut self) -> &mut Event {
        self.events.last_mut().expect("a run begins with the starts of its replicas")
    }

    pub(super) fn note_setting(&mut self, setting: Setting) {
        self.trace_setting(setting);
        self.settings.push((self.events.len() - 1, setting));
    }

    pub(super) fn setting_of(&self, event: usize) -> Setting {
        self.settings
            .binary_search_by_key(&event, |(event, _)| *event)
            .map(|place| self.settings[place].1)
            .unwrap_or_default()
    }

    /// Takes back the event just opened, because nothing happened.
    pub(super) fn cancel(&mut self) {
        self.events.pop();
        self.cut_trace(self.step_trace_start);
    }

    #[inline]
    pub(super) fn answered(&mut self, outcome: Outcome) {
        let op_count = self.ops.len() as u32;
        let event = self.last_event();
        event.outcome = outcome;
        event.made.end = op_count;
    }

    /// Ends the record of a step, and offers the ops that wait.
    #[inline(always)]
    pub(super) fn close(&mut self, machine: &mut dyn Machine, replica: ReplicaId, outcome: Outcome) {
        self.close_event(machine, replica, outcome);
        if !self.lane(replica).waiting.is_empty() {
            self.retry(machine, replica);
        }
    }

    #[inline(always)]
    pub(super) fn close_event(&mut self, machine: &mut dyn Machine, replica: ReplicaId, outcome: Outcome) {
        self.answered(outcome);
        let event = self.last_event();
        let (kind, has_made) = (event.kind, !event.made.is_empty());
        self.kinds |= kind.map_or(0, |kind| 1 << kind as u32);
        if has_made {
            self.ticks += 1;
            self.trace_answer();
        }
        if has_made && self.clock_watch.saw_a_reading() {
            self.times.push((self.events.len() - 1, clock::time()));
        }
        if self.capabilities.has(Method::Replies) {
            self.collect_replies(machine, replica);
        }
        if self.transcriber.is_some() {
            self.transcribe_ops(machine);
        }
        let event = self.events.len() - 1;
        self.world.look(self, machine, replica);
        self.collect_excuses(event);
    }

    #[inline]
    pub(super) fn collect_excuses(&mut self, event: usize) {
        for token in take_excused() {
            self.excused.entry(token).or_insert(event);
        }
    }

    /// Whether the laws still follow this token at this event.
    #[inline]
    pub fn is_followed(&self, token: char, event: usize) -> bool {
        self.excused.is_empty() || self.excused.get(&token).is_none_or(|&since| event < since)
    }

    /// Ends the record of a step after which there is no replica to look at.
    pub(super) fn close_without_replica(&mut self, outcome: Outcome) {
        self.answered(outcome);
        self.kinds |= self.last_event().kind.map_or(0, |kind| 1 << kind as u32);
        self.make_room();
    }

    #[inline]
    pub(super) fn make_room(&mut self) {
        if self.keep.sets {
            self.sets.push(OpSet::default());
        }
        if self.keep.states {
            self.states.push(None);
        }
    }

    /// Records an op that `replica` has just made and applied.
    pub(super) fn record_op(&mut self, replica: ReplicaId, handle: OpRef, before: Option<StateRef>) -> usize {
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
            tokens: Tokens::default(),
            splices: Vec::new(),
        });
        lane.seq += 1;
        lane.authored.insert(op);
        self.note_arrived(replica, op);
        self.note_applied(replica, op);
        op
    }

    /// The ops that an event is about: those that arrived, say, or the edit that was undone.
    pub fn about(&self, event: &Event) -> &[usize] {
        if event.is(Kind::Edit) { &[] } else { &self.mentioned[widen(&event.details)] }
    }

    /// If a step of this kind made `op`, the edit that it was about.
    pub fn edit_behind(&self, op: usize, kind: Kind) -> Option<usize> {
        let event = &self.events[self.ops[op].event];
        (event.is(kind) && event.made().contains(&op)).then(|| self.about(event)[0])
    }

    /// The kind of step that made `op`.
    pub fn cause(&self, op: usize) -> Kind {
        let event = &self.events[self.ops[op].event];
        event.kind.filter(|_| event.made().contains(&op)).unwrap_or(Kind::Reply)
    }

    /// An edit that has not answered has drawn all that the log has since it began.
    pub fn draws(&self, event: &Event) -> &[Draw] {
        let (log, span) = (self.choices.log(), widen(&event.details));
        if event.is(Kind::Edit) { &log[span.start..span.end.min(log.len())] } else { &[] }
    }
}
