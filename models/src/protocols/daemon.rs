//! The checklist of [`rows`](super::rows) as a program that runs for long. Nobody asks it to save: it does so on a timer,
//! and when it shuts down.
//!
//! Leave out each line that names a [`Mistake`], and what remains is right.

use std::collections::BTreeMap;

use crdtcheck::network::{Boot, Peer};
use crdtcheck::{Choices, ReplicaId};

use super::rows::Rows;

/// It promises to save within so many ticks.
pub const AUTOSAVE_TICKS: u64 = 5;
/// After so many ticks without a link, a neighbour is taken for dead.
const SUSPICION_TICKS: u64 = 28;

/// A mistake that only time or a shutdown shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mistake {
    /// A neighbour that was taken for dead stays so when it comes back.
    NeverForgives,
    /// Each change starts the timer of the autosave anew.
    PostponesAutosave,
    /// A shutdown leaves the saving to the timer.
    ShutdownSkipsSave,
}

/// One peer.
pub struct Daemon {
    rows: Rows,
    ticks: u64,
    next_autosave: u64,
    /// The tick at which each neighbour was last cut off, unless it is back.
    gone_since: BTreeMap<ReplicaId, u64>,
    mistake: Option<Mistake>,
}

impl Daemon {
    /// Loads what the disk has.
    pub fn open(boot: &Boot, mistake: Option<Mistake>) -> Self {
        let rows = Rows::open(boot, None);
        Self { rows, ticks: 0, next_autosave: AUTOSAVE_TICKS, gone_since: BTreeMap::new(), mistake }
    }
}

impl Peer for Daemon {
    type Message = <Rows as Peer>::Message;
    type Value = <Rows as Peer>::Value;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        let words = self.rows.edit(choices)?;
        if self.mistake == Some(Mistake::PostponesAutosave) {
            self.next_autosave = self.ticks + AUTOSAVE_TICKS;
        }
        Some(words)
    }

    fn connected(&mut self, to: ReplicaId) {
        let is_dead = self.gone_since.get(&to).is_some_and(|since| self.ticks - since >= SUSPICION_TICKS);
        if !(is_dead && self.mistake == Some(Mistake::NeverForgives)) {
            self.gone_since.remove(&to);
        }
        self.rows.connected(to);
    }

    fn disconnected(&mut self, to: ReplicaId) {
        self.gone_since.entry(to).or_insert(self.ticks);
    }

    fn poll(&mut self, to: ReplicaId) -> Option<Self::Message> {
        if self.gone_since.contains_key(&to) { None } else { self.rows.poll(to) }
    }

    fn receive(&mut self, from: ReplicaId, message: &Self::Message) {
        self.rows.receive(from, message);
    }

    fn tick(&mut self) {
        self.ticks += 1;
        if self.ticks >= self.next_autosave {
            self.next_autosave = self.ticks + AUTOSAVE_TICKS;
            self.rows.save();
        }
    }

    fn shutdown(&mut self) {
        if self.mistake != Some(Mistake::ShutdownSkipsSave) {
            self.rows.save();
        }
    }

    fn value(&self) -> Self::Value {
        self.rows.value()
    }
}
