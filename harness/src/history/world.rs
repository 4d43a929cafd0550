//! The two worlds in which a history is played: among replicas, or on a network.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use super::{History, Kind, Run, Step, Story};
use crate::subject::{Declared, Machine, ReplicaId};

/// All that a run, a saved file or a search has to know of its world.
pub(crate) trait World: Debug + Sync + RefUnwindSafe {
    /// What its histories are of: "replicas".
    fn name(&self) -> &'static str;
    /// The kinds of step that it has, whatever the subject.
    fn kinds(&self) -> &'static [Kind];
    /// Whether a step can be taken back. The exhaustive search needs that.
    fn can_rewind(&self) -> bool;
    /// Whether some law compares two runs.
    fn needs_determinism(&self) -> bool;
    /// Whether a step is possible, as far as that does not depend on its kind.
    fn allows(&self, run: &Run, step: &Step) -> bool;
    /// Records how the last event left `replica`, and any other that it reached.
    fn look(&self, run: &mut Run, machine: &mut dyn Machine, replica: ReplicaId);
    /// Comes after the last step.
    fn finish(&self, _: &mut Run, _: &mut dyn Machine) {}
    /// Adds the rows to `story`, and marks the events in `marks`.
    fn tell(&self, story: Story, run: &Run, machine: &dyn Machine, marks: &[usize]) -> Story;
    /// `history` with steps at its end by which everyone gets everything, since most failures show only then.
    fn settled(&self, history: &History) -> History;
    /// The same, but only with what it takes for a law to judge a saved history whose failure has been mended.
    fn ended(&self, history: &History) -> History {
        history.clone()
    }
}

impl Default for &'static dyn World {
    fn default() -> Self {
        &Replicas
    }
}

impl dyn World {
    pub fn of(declared: &Declared) -> &'static Self {
        if declared.network.is_some() { &Network } else { &Replicas }
    }
}

/// The harness carries the ops.
#[derive(Debug)]
pub(crate) struct Replicas;

impl World for Replicas {
    fn name(&self) -> &'static str {
        "replicas"
    }
    fn kinds(&self) -> &'static [Kind] {
        &Kind::OF_REPLICAS
    }
    fn can_rewind(&self) -> bool {
        true
    }
    fn needs_determinism(&self) -> bool {
        true
    }
    fn allows(&self, run: &Run, step: &Step) -> bool {
        (step.kind.rules().brings_replica || run.is_present(step.replica))
            && step.peer.is_none_or(|peer| run.is_present(peer))
    }
    fn look(&self, run: &mut Run, machine: &mut dyn Machine, replica: ReplicaId) {
        run.look_at_replica(machine, replica);
    }
    fn finish(&self, run: &mut Run, machine: &mut dyn Machine) {
        run.read_last_values(machine);
    }
    fn tell(&self, story: Story, run: &Run, machine: &dyn Machine, marks: &[usize]) -> Story {
        story.of_replicas(run, machine, marks)
    }
    fn settled(&self, history: &History) -> History {
        history.with_all_delivered()
    }
}

/// Peers send their own messages, and the harness carries those.
#[derive(Debug)]
pub(crate) struct Network;

impl World for Network {
    fn name(&self) -> &'static str {
        "a network"
    }
    fn kinds(&self) -> &'static [Kind] {
        &Kind::OF_NETWORKS
    }
    fn can_rewind(&self) -> bool {
        false
    }
    fn needs_determinism(&self) -> bool {
        false
    }
    fn allows(&self, run: &Run, step: &Step) -> bool {
        run.net.allows(step)
    }
    fn look(&self, run: &mut Run, machine: &mut dyn Machine, replica: ReplicaId) {
        run.look_at_peers(machine, replica);
    }
    fn finish(&self, run: &mut Run, machine: &mut dyn Machine) {
        if run.net.stopped().is_some() && run.events.last().is_some_and(|last| last.is(Kind::Heal)) {
            run.heal(machine);
        }
    }
    fn tell(&self, story: Story, run: &Run, machine: &dyn Machine, marks: &[usize]) -> Story {
        Story::of_network(story, run, machine, marks)
    }
    fn ended(&self, history: &History) -> History {
        self.settled(history)
    }
    fn settled(&self, history: &History) -> History {
        let lacks_heal = history.steps.last().is_none_or(|last| last.kind != Kind::Heal);
        history.changed(|history| history.steps.extend(lacks_heal.then(|| Step::new(0, Kind::Heal))))
    }
}
