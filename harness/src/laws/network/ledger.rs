//! Follows each token through the run of a network: who has shown it, who has saved it, and what each edit did to it.

use std::ops::Range;

use crate::history::{Kind, OpSet, Run};
use crate::laws::counter::{Counter, Counts, tokens_of};
use crate::subject::{Machine, ReplicaId, ValueRef};

pub(super) struct Token {
    pub letter: char,
    pub op: usize,
    /// The peers that have shown it since their last crash, as bits.
    pub holders: u64,
    /// The peers that showed it when they promised a save, and have not gone back to a backup since.
    pub savers: u64,
    /// Some peer has shown it for as long as an autosave may take.
    pub is_autosaved: bool,
    /// How often edits have added it. It is 0 until somebody shows it.
    pub added: u16,
}

/// What an edit was seen to do at its author. Its sets hold edits or tokens, each by its number.
#[derive(Default)]
pub(super) struct Edit {
    peer: ReplicaId,
    /// The step in which it had finished.
    ended: usize,
    /// The millisecond at its peer at which it was first seen to have finished, if the network has an autosave.
    ended_at: Option<u64>,
    /// The event of its peer's last crash before it, or 0.
    life: usize,
    /// The edits that are known to precede it.
    pub follows: OpSet,
    pub shown_before: OpSet,
    pub shown_after: OpSet,
    /// The tokens whose counts it lowered, and those of them that were gone in the end.
    pub lowered: OpSet,
    pub emptied: OpSet,
    discards: bool,
    has_shown_its_token: bool,
    pub has_shown_an_effect: bool,
    /// What it does was not seen, or comes later, so it may have added or removed anything.
    pub is_unobserved: bool,
    /// Its author has crashed since; and has promised a save since, to which it can still be held.
    pub has_crashed: bool,
    pub is_saved: bool,
}

impl Edit {
    pub fn is_removal(&self) -> bool {
        self.discards || self.is_unobserved || !self.lowered.is_empty()
    }

    pub fn only_adds(&self) -> bool {
        self.has_shown_its_token && !self.is_removal()
    }
}

/// What is known of one peer at the present event.
#[derive(Clone, Default)]
struct Sighting {
    /// `None`: it was not read after its last call.
    shown: Option<(ValueRef, Counts)>,
    life: usize,
    /// The event of the last heal in this life, or 0. It has had all edits from before that.
    healed: usize,
    /// For each token, the millisecond since which it has shown that without a break, if the network has an autosave.
    shown_since: Vec<Option<u64>>,
    /// The peer's edits that have not finished.
    open_edits: Vec<usize>,
}

pub(super) struct Ledger {
    pub tokens: Vec<Token>,
    pub edits: Vec<Edit>,
    peers: Vec<Sighting>,
    counter: Counter,
}

fn shown(counts: &[u16]) -> OpSet {
    (0..counts.len()).filter(|&token| counts[token] > 0).collect()
}

impl Ledger {
    pub fn new(run: &Run) -> Self {
        let tokens = Vec::from_iter(tokens_of(run).map(|(letter, op)| Token {
            letter,
            op,
            holders: 0,
            savers: 0,
            is_autosaved: false,
            added: 0,
        }));
        let counter = Counter::new(tokens.iter().map(|token| token.letter));
        Self { tokens, edits: Vec::new(), peers: vec![Sighting::default(); run.lanes.len()], counter }
    }

    pub fn shown_by(&self, peer: usize) -> Option<&[u16]> {
        self.peers[peer].shown.as_ref().map(|(_, counts)| &counts[..])
    }

    /// The edits that do more than add.
    pub fn beyond_adding(&self) -> OpSet {
        (0..self.edits.len()).filter(|&edit| !self.edits[edit].only_adds()).collect()
    }

    pub fn enter_heal(&mut self, event: usize) {
        self.peers.iter_mut().for_each(|peer| peer.healed = event);
    }

    pub fn enter(&mut self, run: &Run, machine: &dyn Machine, index: usize) {
        let (event, peer) = (&run.events[index], run.events[index].replica);
        if event.is_step() && event.is(Kind::Crash) {
            self.enter_crash(peer, index, run.restores_a_backup(index));
        } else if let Some(op) = event.made().next() {
            self.enter_edit(run, op);
        } else if event.is_step() && event.kind.is_some_and(Kind::is_of_a_whole_network) {
            // Each peer that it called has an event of its own.
            return;
        }
        let before = self.peers[peer as usize].shown.take();
        let after = event.value.map(|value| match &before {
            Some((earlier, counts)) if *earlier == value => (value, counts.clone()),
            _ => (value, self.counter.counts(machine, value)),
        });
        for op in std::mem::take(&mut self.peers[peer as usize].open_edits) {
            match (&before, &after) {
                (Some((old_value, old)), Some((new_value, new))) => {
                    self.edits[op].has_shown_an_effect |= !machine.equal_values(*old_value, *new_value);
                    self.credit(op, old, new);
                }
                _ => self.edits[op].is_unobserved = true,
            }
            if index < self.edits[op].ended {
                self.peers[peer as usize].open_edits.push(op);
            } else {
                self.finish_edit(run, op, after.as_ref().map_or(&[], |(_, counts)| counts));
            }
        }
        let has_promised = matches!(event.kind, Some(Kind::Save | Kind::Shutdown)) && run.net.promises.contains(&index);
        for edit in self.edits.iter_mut().filter(|_| has_promised) {
            edit.is_saved |= edit.peer == peer && !edit.has_crashed && edit.ended < index;
        }
        // A peer that shuts down is not read again.
        let shown = if event.is(Kind::Shutdown) { &before } else { &after };
        let counts = shown.iter().flat_map(|(_, counts)| counts);
        for (token, &count) in self.tokens.iter_mut().zip(counts).filter(|(_, count)| **count > 0) {
            token.holders |= 1 << peer;
            token.savers |= u64::from(has_promised) << peer;
            if token.added == 0 {
                token.added = count;
            }
        }
        self.peers[peer as usize].shown = after;
        if let Some(within) = run.net.conditions.autosave {
            self.enter_autosave(peer, index, run.net.uptime_at(index), within);
        }
    }

    /// Takes for saved what the peer has shown or done for `within` milliseconds of its uptime.
    fn enter_autosave(&mut self, peer: ReplicaId, event: usize, uptime: Option<Range<u64>>, within: u64) {
        let sighting = &mut self.peers[peer as usize];
        let Some((uptime, (_, counts))) = uptime.zip(sighting.shown.as_ref()) else {
            return sighting.shown_since.clear();
        };
        let is_due = |since: u64| uptime.end.checked_sub(since.max(uptime.start)).is_some_and(|time| time >= within);
        sighting.shown_since.resize(self.tokens.len(), None);
        for ((token, since), &count) in self.tokens.iter_mut().zip(&mut sighting.shown_since).zip(counts.iter()) {
            *since = since.or(Some(uptime.end)).filter(|_| count > 0);
            if since.is_some_and(is_due) {
                (token.savers, token.is_autosaved) = (token.savers | 1 << peer, true);
            }
        }
        for edit in self.edits.iter_mut().filter(|edit| edit.peer == peer && !edit.has_crashed && edit.ended <= event) {
            edit.is_saved |= is_due(*edit.ended_at.get_or_insert(uptime.end));
        }
    }

    fn enter_crash(&mut self, peer: ReplicaId, event: usize, restores_a_backup: bool) {
        for token in &mut self.tokens {
            token.holders &= !(1 << peer);
            token.savers &= !(u64::from(restores_a_backup) << peer);
        }
        for edit in self.edits.iter_mut().filter(|edit| edit.peer == peer) {
            (edit.has_crashed, edit.is_saved) = (true, edit.is_saved && !restores_a_backup);
        }
        let sighting =
            std::mem::replace(&mut self.peers[peer as usize], Sighting { life: event, ..Sighting::default() });
        sighting.open_edits.iter().for_each(|&op| self.edits[op].is_unobserved = true);
    }

    fn enter_edit(&mut self, run: &Run, op: usize) {
        let (made, peer) = (&run.ops[op], run.ops[op].id.replica);
        let task = run.net.tasks.iter().find(|task| task.event == made.event);
        let sighting = &mut self.peers[peer as usize];
        let shown_before = sighting.shown.as_ref().map(|(_, counts)| shown(counts)).unwrap_or_default();
        let seen: OpSet = shown_before.iter().map(|token| self.tokens[token].op).collect();
        let precedes = |&earlier: &usize| {
            let edit = &self.edits[earlier];
            let is_own = (edit.peer, edit.life) == (peer, sighting.life) && edit.has_shown_an_effect;
            edit.ended <= sighting.healed
                || (edit.ended < made.event && !edit.is_unobserved && (is_own || seen.contains(earlier)))
        };
        let (follows, life, discards) = ((0..op).filter(precedes).collect(), sighting.life, made.tokens.discards);
        let ended = task.map_or(made.event, |task| task.ended_in.unwrap_or(usize::MAX));
        self.edits.push(Edit { peer, ended, life, follows, shown_before, discards, ..Edit::default() });
        sighting.open_edits.push(op);
    }

    /// Lays a change at its author to an edit.
    fn credit(&mut self, op: usize, before: &[u16], after: &[u16]) {
        let edit = &mut self.edits[op];
        for (place, (token, (&before, &after))) in self.tokens.iter_mut().zip(before.iter().zip(after)).enumerate() {
            token.added = token.added.saturating_add(after.saturating_sub(before));
            edit.has_shown_its_token |= token.op == op && after > before;
            edit.lowered.extend((after < before).then_some(place));
        }
    }

    fn finish_edit(&mut self, run: &Run, op: usize, counts: &[u16]) {
        let edit = &mut self.edits[op];
        // A peer may show an edit only once a server has confirmed it. One that takes a token is taken to add.
        edit.is_unobserved |= !edit.has_shown_an_effect && run.ops[op].tokens.taken == 0;
        if !edit.is_unobserved {
            edit.shown_after = shown(counts);
            edit.emptied = edit.lowered.iter().filter(|&token| counts[token] == 0).collect();
        }
    }
}
