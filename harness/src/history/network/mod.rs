//! What a run of a network keeps: its links, its messages, and what it knows of each peer.

mod arrival;
mod autosave;
mod calls;
mod disks;
mod exercised;
mod looking;
mod stalls;
mod story;
mod time;

use std::collections::VecDeque;
use std::ops::Range;

pub(super) use arrival::Arrivals;
pub(crate) use exercised::Exercised;
pub(super) use story::listed;
pub(crate) use story::{ToldMessage, Traffic};
pub(crate) use time::{A_DAY, ROUND};

use super::{Kind, Objection, Step};
use crate::subject::{Conditions, Crashes, Method, Methods, OpRef, ReplicaId, Transport, ValueRef};

#[derive(Debug)]
pub(crate) struct Message {
    pub from: ReplicaId,
    pub to: ReplicaId,
    pub handle: OpRef,
    pub transport: Transport,
    /// On a byte stream, how many of its bytes have arrived.
    pub arrived: usize,
    /// The virtual millisecond by which it has to arrive.
    due: u64,
}

impl Message {
    /// On a byte stream, how many of its bytes are still on their way.
    pub fn bytes_left(&self) -> usize {
        if let Transport::Bytes(length) = self.transport { length - self.arrived } else { 0 }
    }
}

/// One direction of a link.
#[derive(Debug, Default)]
pub(crate) struct Link {
    pub is_up: bool,
    /// The link is down, and its sender has not been told.
    pub is_half_open: bool,
    /// Its sender has hung up, so it is cut once what is in flight has arrived.
    is_closing: bool,
    /// The virtual millisecond before which a heal does not bring it up again.
    rests_until: u64,
    /// The end of its last stall, in virtual milliseconds, if it has stalled since it came up.
    stalled_until: Option<u64>,
    /// By number, the oldest first.
    pub in_flight: VecDeque<usize>,
    /// The link's sender has not been called since a poll gave nothing. That is only a hint for the scheduler.
    pub seems_idle: bool,
    /// How many messages it has carried while everything arrives.
    carried: usize,
}

/// A call that wrote to the disk, and of which nobody else has learnt anything. A crash may still strike within it.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenCall {
    pub event: usize,
    pub synced_before: usize,
    /// No message from this one on has arrived.
    first_message: usize,
}

#[derive(Debug, Default)]
pub(super) struct Node {
    pub is_up: bool,
    pub methods: Methods,
    /// The peer has stopped by itself, so the next step is its restart.
    pub stop: Option<Stop>,
    uptime: autosave::Uptime,
    pub writes: usize,
    pub synced: usize,
    /// The count of writes after each call that wrote, which is when a backup may have been made.
    pub backups: Vec<usize>,
    pub open_call: Option<OpenCall>,
    /// The calls that its disk has pending, the oldest first.
    pub disk_calls: VecDeque<DiskCall>,
    pub has_called_disk: bool,
    /// What befalls the next call of its disk. A server seldom has a call pending between two steps.
    pub armed_fault: Option<DiskFault>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum DiskFault {
    /// For so many milliseconds.
    Stall(u64),
    Error,
}

#[derive(Debug)]
pub(super) struct DiskCall {
    pub words: String,
    /// The virtual millisecond by which it has to finish. A call that stalls cannot finish any sooner.
    due: u64,
    pub is_stalled: bool,
    /// When it finishes, it does so with an error.
    is_failing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Shutdown,
    /// It has not caught an error, after a call of its disk had failed.
    Error,
}

/// An edit, a save or a shutdown that was not finished by the end of its step.
#[derive(Debug)]
pub(crate) struct Task {
    pub peer: ReplicaId,
    pub event: usize,
    /// The step in which it finished, or its peer crashed.
    pub ended_in: Option<usize>,
}

/// Something within a step that a story tells.
#[derive(Debug)]
pub(crate) enum Incident {
    Sent(usize),
    Got(usize),
    Lost(usize),
    /// A call of a disk has finished, unless the step says otherwise.
    DiskCall(String),
    /// A fault that was armed has struck this call.
    Struck(ReplicaId, DiskFault, String),
    CutAfterStall(ReplicaId, ReplicaId),
    HungUp(ReplicaId, ReplicaId),
    LostWrites(Vec<String>),
    ChangedFiles(Vec<String>),
    /// These bytes of this message have arrived, and it has more.
    GotPiece(usize, Range<usize>),
    /// The crash struck within the step of this event.
    Interrupted(usize),
    Stopped(Stop),
    FinishedTask(usize, Option<String>),
    Rounds(usize),
    Suspended,
}

/// The way in which a network never came to rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Endless {
    Exchange,
    Poll { from: ReplicaId, to: ReplicaId },
    DiskCalls(ReplicaId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Flood {
    pub event: usize,
    pub endless: Endless,
    /// The user's limit, and whether the run gave up before that.
    pub limit: usize,
    pub was_limit_reduced: bool,
}

/// A step after which the peers should agree.
#[derive(Clone, Debug)]
pub(crate) struct Heal {
    pub event: usize,
    /// The event in which each peer was read afterwards.
    pub readings: Range<usize>,
    /// The peers agreed before their timers had had all their rounds.
    pub has_rounds_left: bool,
    /// They did not agree, and the run gave up sooner than it does under full limits.
    pub has_given_up_early: bool,
    /// They did not agree within our own limits, but may yet.
    pub is_unsettled: bool,
}

/// A call that has not returned.
#[derive(Clone, Copy, Debug)]
struct Calling {
    peer: Option<ReplicaId>,
    name: &'static str,
    message: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Net {
    pub conditions: Conditions,
    pub(super) nodes: Vec<Node>,
    links: Vec<Link>,
    /// Each direction of each link, as its sender and its receiver.
    pub directions: Vec<(ReplicaId, ReplicaId)>,
    pub messages: Vec<Message>,
    /// Each beside the event of its step, in order.
    pub incidents: Vec<(usize, Incident)>,
    pub tasks: Vec<Task>,
    /// The events of the saves and shutdowns that have promised.
    pub promises: Vec<usize>,
    /// For each event in which a peer was read, if the network has an autosave.
    uptimes: Vec<(usize, Range<u64>)>,
    pub heals: Vec<Heal>,
    pub flood: Option<Flood>,
    pub exercised: Exercised,
    /// How often messages flowed and then stopped.
    pub rests: u64,
    pub invariants_asked: u64,
    /// The peers disagree after a heal, or the messages never stop, so no step follows.
    pub is_over: bool,
    /// Some peer can save, or has used its disk.
    is_storing: bool,
    /// No step follows the present one.
    pub is_ending: bool,
    /// In virtual milliseconds.
    pub(super) time: u64,
    /// The length of the longest timer that is pending, where that can be known.
    pub(super) longest_timer: Option<u64>,
    /// How often a client was asked to let time pass.
    waits: usize,
    /// How many rounds of ticks have passed in silence.
    pub(super) silent_ticks: usize,
    /// The peers that were called in the present step, and those called since they were last read, as bits.
    pub(super) touched: u64,
    pub(super) stale: u64,
    calling: Option<Calling>,
    /// An invariant objected in the middle of the present step.
    objector: Option<(ReplicaId, Option<ValueRef>, Objection)>,
}

impl Net {
    /// Forgets the last run, and keeps its buffers.
    pub(super) fn reset(&mut self, conditions: Conditions, peers: u32) {
        fn emptied<T>(buffer: &mut Vec<T>) -> Vec<T> {
            buffer.clear();
            std::mem::take(buffer)
        }
        let mut links = std::mem::take(&mut self.links);
        links.resize_with((peers * peers) as usize, Link::default);
        for link in &mut links {
            link.in_flight.clear();
            *link = Link { in_flight: std::mem::take(&mut link.in_flight), ..Link::default() };
        }
        *self = Self {
            conditions,
            links,
            nodes: emptied(&mut self.nodes),
            directions: emptied(&mut self.directions),
            messages: emptied(&mut self.messages),
            incidents: emptied(&mut self.incidents),
            heals: emptied(&mut self.heals),
            ..Self::default()
        };
        self.nodes.resize_with(peers as usize, Node::default);
        let pairs = (0..peers).flat_map(|from| (0..peers).map(move |to| (from, to)));
        self.directions.extend(pairs.filter(|&(from, to)| conditions.topology.links(from, to)));
    }

    #[inline]
    pub fn link(&self, from: ReplicaId, to: ReplicaId) -> &Link {
        &self.links[from as usize * self.nodes.len() + to as usize]
    }

    #[inline]
    pub(super) fn link_mut(&mut self, from: ReplicaId, to: ReplicaId) -> &mut Link {
        &mut self.links[from as usize * self.nodes.len() + to as usize]
    }

    #[inline]
    pub(super) fn node(&self, peer: ReplicaId) -> &Node {
        &self.nodes[peer as usize]
    }

    #[inline]
    pub(super) fn node_mut(&mut self, peer: ReplicaId) -> &mut Node {
        &mut self.nodes[peer as usize]
    }

    /// Whether the peer is up, and has this method.
    #[inline]
    pub fn can(&self, peer: ReplicaId, method: Method) -> bool {
        self.node(peer).methods.contains(method)
    }

    /// Whether the peer is up, and can promise that what it shows will survive a crash.
    pub fn can_promise(&self, peer: ReplicaId) -> bool {
        self.can(peer, Method::Save) || self.can(peer, Method::Shutdown)
    }

    /// Whether the message at this place on a link may be lost while the link stays up, or overtake those before it.
    pub(super) fn is_loose(&self, from: ReplicaId, to: ReplicaId, place: usize) -> bool {
        match self.link(from, to).in_flight.get(place).map(|&message| self.messages[message].transport) {
            Some(Transport::OwnConnection) => true,
            Some(Transport::Bytes(_)) => false,
            _ => self.conditions.is_lossy,
        }
    }

    /// A peer that has stopped by itself, and has yet to restart.
    #[inline]
    pub fn stopped(&self) -> Option<ReplicaId> {
        self.nodes.iter().position(|node| node.stop.is_some()).map(|peer| peer as ReplicaId)
    }

    /// Whether a search crashes peers, by what this history has shown of them so far.
    pub fn has_crashes(&self) -> bool {
        match self.conditions.crashes {
            Crashes::IfStoring => self.is_storing || self.conditions.autosave.is_some(),
            crashes => crashes == Crashes::Always,
        }
    }

    /// The peers to which it has a link, whether that is up or down.
    pub fn neighbours(&self, peer: ReplicaId) -> impl Iterator<Item = ReplicaId> + use<> {
        let topology = self.conditions.topology;
        (0..self.nodes.len() as ReplicaId).filter(move |&other| topology.links(peer, other))
    }

    /// Whether these conditions ever allow such a step. The default ones allow all that replicas do.
    pub fn offers(&self, step: &Step) -> bool {
        let has_link = step.peer.is_none_or(|peer| self.conditions.topology.links(step.replica, peer));
        has_link && (step.kind.rules().is_offered_by)(&self.conditions, step.setting)
    }

    /// What all kinds of step need. Each may need more.
    pub(super) fn allows(&self, step: &Step) -> bool {
        !self.is_over && self.offers(step) && (step.kind != Kind::Edit || self.can(step.replica, Method::Edit))
    }

    pub(super) fn everyone(&self) -> u64 {
        u64::MAX >> (64 - self.nodes.len())
    }

    fn due_time(&self) -> u64 {
        self.time.saturating_add(self.conditions.max_delay.unwrap_or(0))
    }
}
