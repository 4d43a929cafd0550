//! Follows each token through the run of a network: who has shown it, who has saved it, and what may have removed it.

use super::{Standing, standing};
use crate::history::{Heal, Kind, Run};
use crate::laws::counter::{Counter, Counts};
use crate::laws::{Checked, Finding, Trial};
use crate::subject::{ReplicaId, ValueRef};

pub(super) struct Token {
    pub letter: char,
    pub op: usize,
    /// The peers that have shown it since their last crash, as bits.
    pub holders: u64,
    /// The peers that showed it when they promised a save, and have not gone back to a backup since.
    pub savers: u64,
    /// How often edits have added it. It is 0 until somebody shows it.
    pub added: u16,
}

struct Edit {
    peer: ReplicaId,
    /// The edit's own event, and the step in which it had finished.
    began: usize,
    ended: usize,
    /// The event of its peer's last crash before it, or 0.
    life: usize,
    /// The tokens that its author showed before it.
    saw: Vec<usize>,
    is_discarding: bool,
    has_shown_an_effect: bool,
    /// What it does was not seen, or comes later, so it may have added or removed anything.
    is_unobserved: bool,
}

/// What is known of one peer at the present event.
#[derive(Clone, Default)]
struct Sighting {
    /// `None`: it was not read after its last call.
    shown: Option<(ValueRef, Counts)>,
    life: usize,
    /// The peer's edits that have not finished.
    open_edits: Vec<usize>,
}

pub(super) struct Ledger {
    pub tokens: Vec<Token>,
    edits: Vec<Edit>,
    peers: Vec<Sighting>,
}

/// A peer after a heal, with how often it shows each token.
pub(super) struct Showing<'a> {
    pub event: usize,
    pub counts: &'a [u16],
}

type Rule = fn(&Run, &Ledger, &Showing<'_>) -> Result<u64, Box<Finding>>;

/// Puts each peer after each heal to `judge`, which gives the number of its cases.
pub(super) fn check_each_heal(trial: &mut Trial<'_>, judge: Rule) -> Checked {
    let run = trial.run;
    let mut ledger = Ledger::new(run);
    if ledger.tokens.is_empty() {
        return Ok(());
    }
    let (counter, mut next_event) = (Counter::new(ledger.tokens.iter().map(|token| token.letter)), 0);
    for heal in &run.net.heals {
        (next_event..heal.readings.end).for_each(|event| ledger.enter(trial, &counter, event));
        next_event = heal.readings.end;
        trial.tally.cases += ledger.judge_heal(trial, heal, judge)?;
    }
    Ok(())
}

impl Ledger {
    fn new(run: &Run) -> Self {
        let token = |op: usize, letter: char| Token { letter, op, holders: 0, savers: 0, added: 0 };
        let of_ops = run.ops.iter().enumerate();
        let tokens = of_ops.flat_map(|(op, made)| made.tokens.letters().map(move |letter| token(op, letter))).collect();
        Self { tokens, edits: Vec::new(), peers: vec![Sighting::default(); run.lanes.len()] }
    }

    fn judge_heal(&self, trial: &Trial<'_>, heal: &Heal, judge: Rule) -> Result<u64, Box<Finding>> {
        let standing = standing(trial, heal);
        // More rounds might yet bring a token back.
        if standing == Standing::NoCase || (heal.has_rounds_left && trial.setup.has_full_limits) {
            return Ok(0);
        }
        let is_provisional = standing == Standing::Provisional || heal.has_rounds_left;
        let mut cases = 0;
        for (event, peer) in heal.readings.clone().zip(&self.peers) {
            let Some((_, counts)) = &peer.shown else { continue };
            let judged = judge(trial.run, self, &Showing { event, counts });
            cases += judged.map_err(|finding| finding.provisional_if(is_provisional))?;
        }
        Ok(cases)
    }

    fn enter(&mut self, trial: &Trial<'_>, counter: &Counter, index: usize) {
        let (run, event) = (trial.run, &trial.run.events[index]);
        let peer = event.replica;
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
            _ => (value, counter.counts(trial.machine, value)),
        });
        for op in std::mem::take(&mut self.peers[peer as usize].open_edits) {
            match (&before, &after) {
                (Some((old_value, old)), Some((new_value, new))) => {
                    self.edits[op].has_shown_an_effect |= !trial.machine.equal_values(*old_value, *new_value);
                    self.credit(op, old, new);
                }
                _ => self.edits[op].is_unobserved = true,
            }
            if index < self.edits[op].ended {
                self.peers[peer as usize].open_edits.push(op);
            } else {
                // A peer may show an edit only once a server has confirmed it. One that takes a token is taken to add.
                let edit = &mut self.edits[op];
                edit.is_unobserved |= !edit.has_shown_an_effect && run.ops[op].tokens.taken == 0;
            }
        }
        let has_promised = run.net.promises.contains(&index);
        let counts = after.iter().flat_map(|(_, counts)| counts);
        for (token, &count) in self.tokens.iter_mut().zip(counts).filter(|(_, count)| **count > 0) {
            token.holders |= 1 << peer;
            token.savers |= u64::from(has_promised) << peer;
            if token.added == 0 {
                token.added = count;
            }
        }
        self.peers[peer as usize].shown = after;
    }

    fn enter_crash(&mut self, peer: ReplicaId, event: usize, restores_a_backup: bool) {
        for token in &mut self.tokens {
            token.holders &= !(1 << peer);
            token.savers &= !(u64::from(restores_a_backup) << peer);
        }
        let sighting =
            std::mem::replace(&mut self.peers[peer as usize], Sighting { life: event, ..Sighting::default() });
        sighting.open_edits.iter().for_each(|&op| self.edits[op].is_unobserved = true);
    }

    fn enter_edit(&mut self, run: &Run, op: usize) {
        let (made, peer) = (&run.ops[op], run.ops[op].id.replica);
        let task = run.net.tasks.iter().find(|task| task.event == made.event);
        let sighting = &mut self.peers[peer as usize];
        let counts = sighting.shown.iter().flat_map(|(_, counts)| counts);
        self.edits.push(Edit {
            peer,
            began: made.event,
            ended: task.map_or(made.event, |task| task.ended_in.unwrap_or(usize::MAX)),
            life: sighting.life,
            saw: counts.enumerate().filter(|(_, count)| **count > 0).map(|(token, _)| token).collect(),
            is_discarding: made.tokens.discards,
            has_shown_an_effect: false,
            is_unobserved: false,
        });
        sighting.open_edits.push(op);
    }

    /// Lays a change at its author to an edit.
    fn credit(&mut self, op: usize, before: &[u16], after: &[u16]) {
        for (token, (&before, &after)) in self.tokens.iter_mut().zip(before.iter().zip(after)) {
            token.added += after.saturating_sub(before);
            self.edits[op].is_discarding |= after < before;
        }
    }

    pub fn has_unobserved_edits(&self) -> bool {
        self.edits.iter().any(|edit| edit.is_unobserved)
    }

    /// Whether some discarding edit is not known to precede the one that made this token.
    pub fn is_excused(&self, token: &Token) -> bool {
        let discarding = self.edits.iter().enumerate().filter(|(_, edit)| edit.is_discarding || edit.is_unobserved);
        discarding.rev().any(|(op, _)| op != token.op && !self.is_known_to_precede(op, token.op))
    }

    /// The first was made in the same life of the same peer, or the later one's author showed a token of it.
    fn is_known_to_precede(&self, earlier: usize, later: usize) -> bool {
        let (first, second) = (&self.edits[earlier], &self.edits[later]);
        let is_same_life = (first.peer, first.life) == (second.peer, second.life);
        let was_seen = || second.saw.iter().any(|&token| self.tokens[token].op == earlier);
        first.ended < second.began && !first.is_unobserved && (is_same_life || was_seen())
    }
}
