//! The search of a network, beside a bare loop that drives the same peers.

use std::cell::Cell;
use std::collections::VecDeque;

use crdtcheck::network::{Boot, Network, Peer};
use crdtcheck::{Checker, Choices, Law, ReplicaId, Verdict};

pub const PEERS: usize = 3;
pub const MOST_EDITS: usize = 16;

thread_local! {
    static STEPS: Cell<u64> = const { Cell::new(0) };
}

pub fn count_step() {
    STEPS.set(STEPS.get() + 1);
}

/// How many edits and deliveries `run` makes.
pub fn steps(run: impl FnOnce()) -> f64 {
    STEPS.set(0);
    run();
    STEPS.get() as f64
}

/// It counts its edits and deliveries, and has neither timers nor saves.
pub struct Counted<P>(pub P);

impl<P: Peer> Peer for Counted<P> {
    type Message = P::Message;
    type Value = P::Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        count_step();
        self.0.edit(choices)
    }
    fn receive(&mut self, from: ReplicaId, message: &P::Message) {
        count_step();
        self.0.receive(from, message);
    }
    fn poll(&mut self, to: ReplicaId) -> Option<P::Message> {
        self.0.poll(to)
    }
    fn value(&self) -> P::Value {
        self.0.value()
    }
    fn connected(&mut self, to: ReplicaId) {
        self.0.connected(to);
    }
    fn disconnected(&mut self, to: ReplicaId) {
        self.0.disconnected(to);
    }
}

pub fn search<P: Peer>(open: fn(&Boot) -> P, laws: &[Law], histories: usize) {
    let checker = Checker::new(Network::new(|boot| Counted(open(&boot)))).laws(laws.to_vec()).pinned_seed(1).threads(1);
    assert_eq!(checker.histories(histories).max_ops(MOST_EDITS).run().verdict(Law::Convergence), Verdict::Holds);
}

struct Bare<P: Peer> {
    peers: Vec<Counted<P>>,
    /// Each direction of each link: its sender, its receiver, and what is in flight.
    links: Vec<(ReplicaId, ReplicaId, VecDeque<P::Message>)>,
}

impl<P: Peer> Bare<P> {
    fn poll(&mut self, link: usize) -> bool {
        let (from, to, in_flight) = &mut self.links[link];
        self.peers[*from as usize].poll(*to).map(|message| in_flight.push_back(message)).is_some()
    }

    fn deliver(&mut self, link: usize) -> bool {
        let (from, to, in_flight) = &mut self.links[link];
        in_flight.pop_front().map(|message| self.peers[*to as usize].receive(*from, &message)).is_some()
    }

    fn settle(&mut self) {
        while (0..self.links.len()).filter(|&link| self.poll(link) | self.deliver(link)).count() > 0 {}
    }
}

/// Edits, polls and deliveries in a random order on links that stay up. It compares the peers at the end, and records nothing.
pub fn bare_loop<P: Peer>(open: fn(&Boot) -> P, histories: usize) {
    let mut dice = fastrand::Rng::with_seed(1);
    let ids = 0..PEERS as ReplicaId;
    for _ in 0..histories {
        let pairs = ids.clone().flat_map(|from| ids.clone().map(move |to| (from, to))).filter(|(from, to)| from != to);
        let links = pairs.map(|(from, to)| (from, to, VecDeque::new())).collect();
        let mut bare = Bare { peers: ids.clone().map(|id| Counted(open(&Boot::new(id)))).collect(), links };
        bare.links.iter().for_each(|(from, to, _)| bare.peers[*from as usize].connected(*to));
        let (mut choices, mut edits) = (Choices::from_seed(dice.u64(..)), 1 + dice.usize(..MOST_EDITS * 2 / 3));
        while edits > 0 {
            let link = dice.usize(..bare.links.len());
            match dice.usize(..10) {
                0..2 => edits -= usize::from(bare.peers[dice.usize(..PEERS)].edit(&mut choices).is_some()),
                2..5 => _ = bare.poll(link),
                5..9 => _ = bare.deliver(link),
                _ => bare.settle(),
            }
        }
        bare.settle();
        assert!(bare.peers.iter().skip(1).all(|peer| peer.value() == bare.peers[0].value()));
    }
}
