//! Makes a history from a fuzzer's bytes, move by move.

use super::blackout;
use crate::history::{Keep, Kind, Role, Run, Step};
use crate::laws::Setup;
use crate::subject::{Decisions, EDIT_BYTES, FuzzBytes, Machine, Method, ReplicaId};

/// A move is one byte for its kind, one for its replica, and the rest for its details.
pub(super) const MOVE_BYTES: usize = 2 + EDIT_BYTES;

pub(super) struct Decoder<'a> {
    pub run: &'a mut Run,
    pub machine: &'a mut dyn Machine,
    pub setup: &'a Setup<'a>,
    pub keep: Keep,
    pub most_ops: usize,
}

fn moves(bytes: &[u8], replicas: u32) -> impl Iterator<Item = (usize, ReplicaId, [u8; EDIT_BYTES])> {
    bytes.chunks(MOVE_BYTES).map(move |chunk| {
        let [kind, replica, details @ ..] = std::array::from_fn::<u8, MOVE_BYTES, _>(|at| *chunk.get(at).unwrap_or(&0));
        (kind.into(), ReplicaId::from(replica) % replicas, details)
    })
}

impl Decoder<'_> {
    /// Half of the moves are edits, a quarter are deliveries, and the rest are any other step.
    pub fn play_replicas(mut self, bytes: &[u8]) {
        let Setup { replicas, ref capabilities, .. } = *self.setup;
        let kinds = Vec::from_iter(Kind::optional(capabilities));
        let joining = kinds.iter().copied().find(|kind| kind.rules().brings_replica);
        // The last byte of the first move says which replicas, other than that move's own, must join.
        let (_, founder, details) = moves(bytes, replicas).next().unwrap_or_default();
        let late = u64::from(details[EDIT_BYTES - 1]) & u64::MAX >> (64 - replicas) & !(1 << founder);
        let needed = Keep { values: !kinds.is_empty(), befores: capabilities.has(Method::Undo), ..Keep::NOTHING };
        self.run.start(self.machine, replicas, joining.map_or(0, |_| late), self.keep.and(needed));
        for (kind, replica, details) in moves(bytes, replicas) {
            match (kind % 8, joining.filter(|_| !self.run.is_present(replica))) {
                (_, Some(joining)) => self.take(joining, founder, details),
                (0..=3, _) => self.take(Kind::Edit, replica, details),
                (4, _) => self.deliver_one_of(&self.run.missing(replica), replica, details),
                (5, _) => self.catch_up(replica, details[0]),
                (7, _) if self.setup.delivery.repeats => {
                    self.deliver_one_of(&Vec::from_iter(0..self.run.ops.len()), replica, details)
                }
                _ if kinds.is_empty() => {}
                _ => self.take(kinds[usize::from(details[1]) % kinds.len()], replica, details),
            }
        }
        // Replies need one more round.
        for _ in 0..1 + u8::from(capabilities.has(Method::Replies)) {
            self.run.replicas().for_each(|replica| self.catch_up(replica, replica as u8 % 2));
        }
    }

    /// A quarter of the moves are edits, and the rest are any step.
    pub fn play_network(mut self, bytes: &[u8]) {
        // The last bytes of the first move give the seed, and say whether all crash in the end.
        let (_, _, first) = moves(bytes, self.setup.replicas).next().unwrap_or_default();
        self.run.seed = first[EDIT_BYTES - 2].into();
        self.run.start(self.machine, self.setup.replicas, 0, self.keep);
        let kinds = Vec::from_iter(self.setup.network_kinds());
        for (kind, peer, details) in moves(bytes, self.setup.replicas) {
            let kind = if kind % 4 == 0 { Kind::Edit } else { kinds[kind / 4 % kinds.len()] };
            self.take(kind, if kind.is_of_a_whole_network() { 0 } else { peer }, details);
        }
        if first[EDIT_BYTES - 1] % 2 == 1 && blackout::is_possible(self.run) {
            blackout::play(self.run, self.machine, &mut FuzzBytes::new(first));
        }
        self.run.net.is_ending = true;
        self.run.heal(self.machine);
    }

    fn take(&mut self, kind: Kind, replica: ReplicaId, details: [u8; EDIT_BYTES]) {
        if kind.rules().role == Role::MakesOps && self.run.ops.len() >= self.most_ops {
            return;
        }
        self.run.restart_stopped(self.machine, None);
        if kind != Kind::Edit {
            self.run.take_any(self.machine, kind, replica, &mut FuzzBytes::new(details));
        } else if self.run.world.allows(self.run, &Step::new(replica, kind)) {
            self.run.choices.decode(FuzzBytes::new(details));
            self.run.edit(self.machine, replica);
        }
    }

    fn deliver_one_of(&mut self, ops: &[usize], replica: ReplicaId, details: [u8; EDIT_BYTES]) {
        if !ops.is_empty() {
            self.run.deliver(self.machine, replica, &[FuzzBytes::new(details).pick(ops)], false);
        }
    }

    /// The lowest bit of `manner` puts the newest first, and the next makes a batch.
    fn catch_up(&mut self, replica: ReplicaId, manner: u8) {
        let mut missing = self.run.missing(replica);
        if manner & 1 == 1 {
            missing.reverse();
        }
        self.run.deliver(self.machine, replica, &missing, manner & 2 == 2);
    }
}
