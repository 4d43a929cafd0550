//! How each call of a run reaches the asynchronous peers of its history.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use super::connection::Segment;
use super::node::Node;
use super::peer::AsyncPeer;
use super::time::Time;
use crate::subject::network::calls::{Effect, Effects, LocalEffect, PeerCall, PeerDriver};
use crate::subject::network::conditions::Conditions;
use crate::subject::network::peer::Boot;
use crate::subject::{Choices, ReplicaId};

/// In milliseconds. No process restarts within one reading of the clock.
const RESTART_TIME: u64 = 10;
/// Peers that seem stuck may only be waiting for a thread. So the first few times that they have been silent for so many
/// virtual milliseconds, a check waits for a while in real time.
const SUSPICIOUS_SILENCE: u64 = 100_000;
const LOOKOUTS: u32 = 3;
const LOOKOUT: Duration = Duration::from_millis(50);

type Host<P> = Rc<RefCell<Node<P>>>;

pub(super) struct Simulation<'a, F, P> {
    start: &'a F,
    conditions: Conditions,
    lookouts: &'a AtomicU32,
    nodes: RefCell<Vec<Weak<RefCell<Node<P>>>>>,
    time: RefCell<Time>,
    /// How many saves and shutdowns of this history have outlasted their steps.
    tasks: Cell<usize>,
}

impl<'a, F, P: AsyncPeer> Simulation<'a, F, P> {
    pub fn new(start: &'a F, conditions: Conditions, lookouts: &'a AtomicU32) -> Self {
        Self {
            start,
            conditions,
            lookouts,
            nodes: RefCell::default(),
            time: RefCell::default(),
            tasks: Cell::default(),
        }
    }

    fn with<T>(&self, host: &Host<P>, effects: &mut Effects<Segment>, work: impl FnOnce(&mut Node<P>) -> T) -> T {
        let mut node = host.borrow_mut();
        let wall_clock = self.time.borrow().wall_clock().saturating_add_signed(node.skew);
        node.runtime().demand_rest();
        node.runtime().set_wall_clock(wall_clock);
        let outcome = work(&mut node);
        node.tell(effects);
        outcome
    }

    fn wait(&self, until: u64, effects: &mut Effects<Segment>) {
        let nodes = Vec::from_iter(self.nodes.borrow().iter().filter_map(Weak::upgrade));
        let mut time = self.time.borrow_mut();
        let was_silent_for = time.now - time.quiet_since;
        for node in &nodes {
            node.borrow_mut().runtime().demand_rest();
            node.borrow_mut().end_lingering();
        }
        if !nodes.iter().any(|node| node.borrow_mut().runtime().has_news()) {
            time.pass(&nodes, until, self.conditions.max_delay.unwrap_or_default());
        }
        effects.push((0, Effect::Local(LocalEffect::Reached { time: time.now, longest_timer: None })));
        for node in &nodes {
            let mut node = node.borrow_mut();
            node.runtime().run(|| ());
            time.quiet_since = if node.runtime().has_news() { time.now } else { time.quiet_since };
            node.tell(effects);
        }
        let is_suspicious = (was_silent_for..time.now - time.quiet_since).contains(&SUSPICIOUS_SILENCE);
        if is_suspicious && self.lookouts.fetch_add(1, Ordering::Relaxed) < LOOKOUTS {
            std::thread::sleep(LOOKOUT);
        }
    }
}

impl<F: Fn(Boot) -> Starting, Starting: Future<Output = P> + 'static, P: AsyncPeer> PeerDriver
    for Simulation<'_, F, P>
{
    type Host = Host<P>;
    type Message = Segment;
    type Value = P::Value;

    fn conditions(&self) -> Conditions {
        self.conditions
    }

    fn size_of(&self, segment: &Segment) -> Option<usize> {
        Some(segment.bytes().len())
    }

    fn begin(&self) {
        self.nodes.borrow_mut().clear();
        self.time.take();
        self.tasks.take();
    }

    fn boot(&self, id: ReplicaId, seed: u32, effects: &mut Effects<Segment>) -> Host<P> {
        let mut node = Node::new(id, seed, self.conditions);
        node.start(self.start, 0, self.time.borrow().wall_clock());
        node.tell(effects);
        let host = Rc::new(RefCell::new(node));
        self.nodes.borrow_mut().push(Rc::downgrade(&host));
        host
    }

    fn edit(&self, host: &mut Host<P>, choices: &mut Choices, effects: &mut Effects<Segment>) -> Option<String> {
        self.time.borrow_mut().end_silence();
        self.with(host, effects, |node| node.call(|peer| peer.edit(choices)))
    }

    fn value(&self, host: &mut Host<P>, effects: &mut Effects<Segment>) -> P::Value {
        self.with(host, effects, |node| node.observe("value", async |peer| peer.value().await))
    }

    fn invariant(&self, host: &mut Host<P>, effects: &mut Effects<Segment>) -> Result<(), String> {
        self.with(host, effects, |node| node.observe("invariant", async |peer| peer.invariant().await))
    }

    fn perform(&self, host: &mut Host<P>, call: PeerCall<&Segment>, effects: &mut Effects<Segment>) {
        match call {
            PeerCall::Wait(until) => return self.wait(until, effects),
            // As on a closed laptop, tokio's clock stands still. An interval would else make up for every tick at once.
            PeerCall::Suspend(until) => {
                let mut time = self.time.borrow_mut();
                let nodes = self.nodes.borrow();
                nodes
                    .iter()
                    .filter_map(Weak::upgrade)
                    .for_each(|node| node.borrow_mut().origin += (until - time.now) as i64);
                (time.now, time.quiet_since) = (until, until);
                return effects.push((0, Effect::Local(LocalEffect::Reached { time: until, longest_timer: None })));
            }
            PeerCall::Restart(kept) => {
                let (mut node, mut time) = (host.borrow_mut(), self.time.borrow_mut());
                time.downtime += RESTART_TIME;
                time.end_silence();
                node.crash(kept, effects);
                node.start(self.start, time.now, time.wall_clock());
                return node.tell(effects);
            }
            _ => self.time.borrow_mut().end_silence(),
        }
        self.with(host, effects, |node| match call {
            PeerCall::Receive(from, segment) => node.receive(from, segment, segment.bytes(), false),
            PeerCall::ReceivePiece(from, segment, piece) => {
                node.receive(from, segment, &segment.bytes()[piece.start..piece.end], piece.has_more);
            }
            PeerCall::Connected(to) => node.connect(to),
            PeerCall::Disconnected(to) => node.disconnect(to, false),
            PeerCall::Superseded(to) => node.disconnect(to, true),
            PeerCall::Save => node.ask_for_a_promise(&self.tasks, async |peer| peer.save().await),
            PeerCall::Shutdown => node.ask_for_a_promise(&self.tasks, async |peer| (peer.shutdown().await, true).1),
            PeerCall::SetClock(skew) => node.skew = skew,
            _ => unreachable!("an `AsyncPeer` has no ticks, polls, requests or pending calls of its disk"),
        });
    }
}
