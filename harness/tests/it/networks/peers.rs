//! A family of peers, right in many unusual ways, or with one fault.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crdtcheck::network::{Boot, Disk, Network, Peer, Topology};
use crdtcheck::{Choices, ReplicaId};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Sending {
    /// Its whole state, whenever that changes and on each connection.
    #[default]
    Eager,
    /// The same, and at every so many ticks.
    Retrying(u32),
    /// Only at every so many ticks.
    Gossip(u32),
    /// As `Eager`, but with this many empty messages before the first of each connection.
    Padded(usize),
    /// As `Eager`, and again after 1, 2, 4 and so on up to 64 ticks, and from then on at that pace.
    BackingOff,
    /// As `Eager`, with an empty message at every fifth tick. It hangs up on a link that is silent for so many ticks.
    Heartbeats(u32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Storing {
    #[default]
    Never,
    /// It writes each change, and a save syncs.
    Through,
    /// It writes at a tick, or at a save, in two files that it swaps.
    Debounced,
    /// As `Through`, and it loads its disk only after so many ticks.
    LoadsLate(u32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// It says nothing on a new connection.
    NoHandshake,
    /// It answers each message.
    Echoes,
    /// A save leaves the sync to `Drop`.
    SyncsInDrop,
    /// A save removes the old file and syncs before it writes the new one.
    RemovesFirst,
    /// It adds what it has loaded as new items.
    ReaddsOnLoad,
    /// An edit removes everything that is not its own, as far as others can tell.
    Overwrites,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Recipe {
    pub sending: Sending,
    pub storing: Storing,
    pub topology: Topology,
    pub is_lossy: bool,
    pub crashes: bool,
    pub has_backups: bool,
    /// Its menu also has a removal, a copy, and a write to a last-writer-wins field.
    pub has_wide_menu: bool,
    /// An edit shows only once a neighbour has sent it back.
    pub waits_for_echo: bool,
    pub reads_clock: bool,
    /// Its `Drop` wipes its disk.
    pub has_wild_drop: bool,
    pub fault: Option<Fault>,
}

/// A time, a peer, a life and a number.
type Id = [u64; 4];
const ADD: u64 = 0;
const REMOVE: u64 = 1;
const SET: u64 = 2;
/// An op is its id, its kind and its letter. Removing a letter removes all its copies for good.
type Op = (Id, u64, char);

pub struct Node {
    recipe: Recipe,
    boot: Boot,
    ops: BTreeSet<Op>,
    unconfirmed: BTreeSet<Op>,
    outboxes: BTreeMap<ReplicaId, VecDeque<BTreeSet<Op>>>,
    ticks: u32,
    /// The tick of its last change, and that at which it last heard from each neighbour.
    changed_at: u32,
    heard_at: BTreeMap<ReplicaId, u32>,
    made: Cell<u64>,
}

impl Recipe {
    pub fn network(self) -> Network<impl Fn(Boot) -> Node + Sync> {
        let mut network = Network::new(move |boot| Node::open(self, boot)).topology(self.topology);
        network = if self.is_lossy { network.lossy() } else { network };
        network = if self.crashes { network.crashes() } else { network.without_crashes() };
        if self.has_backups { network.backups() } else { network }
    }
}

fn encode(ops: &BTreeSet<Op>) -> Vec<u8> {
    let words = ops.iter().flat_map(|&([a, b, c, d], kind, letter)| [a, b, c, d, kind, letter.into()]);
    words.flat_map(u64::to_le_bytes).collect()
}

fn load(disk: &Disk) -> Vec<Op> {
    let bytes: Vec<u8> = disk.keys().iter().flat_map(|key| disk.get(key).unwrap()).collect();
    let words: Vec<u64> = bytes.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)).collect();
    words
        .as_chunks()
        .0
        .iter()
        .map(|&[a, b, c, d, kind, letter]| ([a, b, c, d], kind, char::from_u32(letter as u32).unwrap()))
        .collect()
}

impl Node {
    fn open(recipe: Recipe, boot: Boot) -> Self {
        let (ops, unconfirmed, outboxes, ticks, changed_at, heard_at, made) = Default::default();
        let mut node = Self { recipe, boot, ops, unconfirmed, outboxes, ticks, changed_at, heard_at, made };
        let loaded = if node.is_loaded() { load(&node.boot.disk()) } else { Vec::new() };
        let renewed = |op: Op| if recipe.fault == Some(Fault::ReaddsOnLoad) { node.op(op.1, op.2) } else { op };
        node.ops = loaded.into_iter().map(renewed).collect();
        node
    }

    fn is_loaded(&self) -> bool {
        !matches!(self.recipe.storing, Storing::LoadsLate(ticks) if self.ticks < ticks)
    }

    fn op(&self, kind: u64, letter: char) -> Op {
        let time = if self.recipe.reads_clock { crdtcheck::now() } else { 0 };
        self.made.set(self.made.get() + 1);
        ([time, self.boot.id().into(), self.boot.life().into(), self.made.get()], kind, letter)
    }

    fn letters(&self) -> Vec<char> {
        let is_removed = |letter: char| self.ops.iter().any(|op| (op.1, op.2) == (REMOVE, letter));
        let added = self.ops.iter().filter(|op| op.1 == ADD && !is_removed(op.2));
        let last_peer = self.ops.iter().map(|op| op.0[1]).max();
        added
            .filter(|op| self.recipe.fault != Some(Fault::Overwrites) || Some(op.0[1]) == last_peer)
            .map(|op| op.2)
            .collect()
    }

    fn broadcast(&mut self) {
        let all = &self.ops | &self.unconfirmed;
        self.outboxes.values_mut().for_each(|outbox| outbox.push_back(all.clone()));
    }

    fn changed(&mut self) {
        self.changed_at = self.ticks;
        if matches!(self.recipe.storing, Storing::Through | Storing::LoadsLate(_)) {
            // Before it has loaded, it must not write over an earlier life's file.
            self.boot.disk().put(&self.boot.life().to_string(), &encode(&self.ops));
        }
        if !matches!(self.recipe.sending, Sending::Gossip(_)) {
            self.broadcast();
        }
    }

    fn swap_files(&self) {
        let disk = self.boot.disk();
        let (old, new) = if disk.get("a").is_some() { ("a", "b") } else { ("b", "a") };
        if self.recipe.fault == Some(Fault::RemovesFirst) {
            disk.remove(old);
            disk.sync();
        }
        disk.put(new, &encode(&self.ops));
        disk.remove(old);
    }
}

impl Peer for Node {
    type Message = BTreeSet<Op>;
    /// The letters, and the field.
    type Value = (String, Option<char>);

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        let (verb, op) = match choices.below(if self.recipe.has_wide_menu { 6 } else { 1 })? {
            0..=2 => ("add", self.op(ADD, choices.token())),
            3 => ("remove", self.op(REMOVE, *choices.pick(&self.letters())?)),
            4 => ("copy", self.op(ADD, *choices.pick(&self.letters())?)),
            _ => {
                choices.discards();
                let latest = self.ops.iter().filter(|op| op.1 == SET).map(|op| op.0[0] + 1).max();
                let ([time, peer, life, number], kind, letter) = self.op(SET, choices.token());
                ("set", ([time.max(latest.unwrap_or(0)), peer, life, number], kind, letter))
            }
        };
        if self.recipe.waits_for_echo {
            self.unconfirmed.insert(op)
        } else {
            self.ops.insert(op)
        };
        self.changed();
        Some(format!("{verb} {}", op.2))
    }

    fn connected(&mut self, to: ReplicaId) {
        let padding = if let Sending::Padded(messages) = self.recipe.sending { messages } else { 0 };
        let mut outbox = VecDeque::from(vec![BTreeSet::new(); padding]);
        if self.recipe.fault != Some(Fault::NoHandshake) && !matches!(self.recipe.sending, Sending::Gossip(_)) {
            outbox.push_back(&self.ops | &self.unconfirmed);
        }
        self.heard_at.insert(to, self.ticks);
        assert!(self.outboxes.insert(to, outbox).is_none(), "it was not told of the last cut");
    }

    fn disconnected(&mut self, to: ReplicaId) {
        self.outboxes.remove(&to).expect("only a link that is up can be cut");
    }

    fn poll(&mut self, to: ReplicaId) -> Option<BTreeSet<Op>> {
        self.outboxes.get_mut(&to).expect("only a link that is up is polled").pop_front()
    }

    fn hangs_up(&mut self, to: ReplicaId) -> bool {
        matches!(self.recipe.sending, Sending::Heartbeats(time_out) if self.ticks - self.heard_at[&to] >= time_out)
    }

    fn receive(&mut self, from: ReplicaId, ops: &BTreeSet<Op>) {
        self.heard_at.insert(from, self.ticks);
        assert!(self.outboxes.contains_key(&from), "a message came over a link that is down");
        if !ops.is_subset(&self.ops) || (self.recipe.fault == Some(Fault::Echoes) && !ops.is_empty()) {
            self.ops.extend(ops);
            self.changed();
        }
    }

    fn tick(&mut self) {
        self.ticks += 1;
        match self.recipe.storing {
            Storing::Debounced => self.swap_files(),
            Storing::LoadsLate(ticks) if ticks == self.ticks => {
                self.ops.extend(load(&self.boot.disk()));
                self.changed();
            }
            _ => {}
        }
        let idle = self.ticks - self.changed_at;
        match self.recipe.sending {
            Sending::Retrying(every) | Sending::Gossip(every) if self.ticks.is_multiple_of(every) => self.broadcast(),
            Sending::BackingOff if idle.is_power_of_two() || idle.is_multiple_of(64) => self.broadcast(),
            Sending::Heartbeats(_) if self.ticks.is_multiple_of(5) => {
                self.outboxes.values_mut().for_each(|outbox| outbox.push_back(BTreeSet::new()));
            }
            _ => {}
        }
    }

    fn save(&mut self) -> bool {
        if self.recipe.storing == Storing::Debounced {
            self.swap_files();
        }
        if self.recipe.fault != Some(Fault::SyncsInDrop) {
            self.boot.disk().sync();
        }
        self.recipe.storing != Storing::Never
    }

    fn value(&self) -> Self::Value {
        (self.letters().into_iter().collect(), self.ops.iter().rfind(|op| op.1 == SET).map(|op| op.2))
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let disk = self.boot.disk();
        if self.recipe.has_wild_drop {
            disk.keys().iter().for_each(|key| disk.remove(key));
        }
        disk.sync();
    }
}
