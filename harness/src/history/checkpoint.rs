//! Takes a step back, so that a search can try another in its place.

use super::Run;
use super::lane::Lane;
use crate::subject::{Machine, Mark, ReplicaId, take_excused};

/// A run before one step of one replica. A step changes no other replica.
pub(crate) struct Checkpoint {
    /// The caller releases the machine to it, since that drops states, which may panic.
    pub mark: Mark,
    pub events: usize,
    pub ops: usize,
    replica: ReplicaId,
    lane: Lane,
    draws: usize,
    mentioned: usize,
    refusals: usize,
    trace: usize,
    kinds: u32,
    ticks: u32,
    absent: u64,
}

impl Run {
    pub fn checkpoint(&mut self, machine: &mut dyn Machine, replica: ReplicaId) -> Checkpoint {
        let checkpoint = Checkpoint {
            mark: machine.mark(),
            events: self.events.len(),
            ops: self.ops.len(),
            replica,
            lane: self.lane(replica).clone(),
            draws: self.choices.log().len(),
            mentioned: self.mentioned.len(),
            refusals: self.refusals.len(),
            trace: self.trace_length(),
            kinds: self.kinds,
            ticks: self.ticks,
            absent: self.absent,
        };
        if self.is_present(replica) {
            self.lane_mut(replica).state = machine.fork(checkpoint.lane.state);
        }
        checkpoint
    }

    pub fn rewind(&mut self, checkpoint: Checkpoint) {
        for event in self.events.drain(checkpoint.events..).filter(|event| event.value.is_some() && event.met.is_none())
        {
            self.meetings.remove(&event.fingerprint);
        }
        self.sets.truncate(checkpoint.events);
        self.states.truncate(checkpoint.events);
        self.ops.truncate(checkpoint.ops);
        self.choices.truncate(checkpoint.draws);
        self.mentioned.truncate(checkpoint.mentioned);
        self.refusals.truncate(checkpoint.refusals);
        self.excused.retain(|_, since| *since < checkpoint.events);
        take_excused();
        self.objection.take_if(|(event, _)| *event >= checkpoint.events);
        self.settings.retain(|(event, _)| *event < checkpoint.events);
        self.times.retain(|(event, _)| *event < checkpoint.events);
        self.ticks = checkpoint.ticks;
        self.cut_trace(checkpoint.trace);
        self.kinds = checkpoint.kinds;
        self.absent = checkpoint.absent;
        *self.lane_mut(checkpoint.replica) = checkpoint.lane;
    }

    /// Keeps the step that was taken since.
    pub fn keep_step(&mut self, machine: &mut dyn Machine, checkpoint: Checkpoint) {
        machine.discard(checkpoint.lane.state);
    }
}
