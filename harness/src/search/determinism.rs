//! Plays some histories twice, to see whether the subject answers the same.
//!
//! Only what a user could observe counts. An op may print differently each time and yet be right.

use super::Deadline;
use super::generator::Generator;
use crate::history::{History, Keep, Player, Run};
use crate::laws::{Anomaly, Cause, Executor, Failure, Finding, Law, Nondeterminism, Setup};
use crate::subject::{Machine, guarded, mix};

type Difference = (&'static str, String, String);

/// Plays a history on a second run. It may notice a difference on the way.
type Replay = fn(&mut Run, &mut dyn Machine, &History) -> Option<Difference>;

pub(crate) struct Replays<'a> {
    pub setup: &'a Setup<'a>,
    pub seed: u64,
    pub max_ops: usize,
    pub most: u32,
    pub deadline: Deadline,
    /// Whether a history that differs on replay is one of a known bug.
    pub is_known: &'a dyn Fn(Failure) -> bool,
}

impl Replays<'_> {
    pub fn nondeterminism(&self) -> Option<Nondeterminism> {
        let with_clones = || Some(Nondeterminism { cause: Cause::SharedByClones, ..self.run(play_with_clones)? });
        self.run(play_plainly).or_else(|| self.setup.declared.is_cloned.then(with_clones)?)
    }

    fn run(&self, replay: Replay) -> Option<Nondeterminism> {
        let Self { setup, max_ops, .. } = *self;
        let mut executor = Executor::new(setup);
        let generator = Generator::new(setup, Keep::VALUES, max_ops);
        let (mut replayed, mut differences) = (0, Vec::new());
        while replayed < self.most && !self.deadline.has_passed() {
            let seed = mix(!self.seed) ^ u64::from(replayed);
            replayed += 1;
            generator.play(&mut executor, seed);
            // A panic is for the laws to report.
            if executor.panic.is_some() {
                continue;
            }
            let difference = difference_on_replay(&mut executor, replay);
            let as_failure = || Failure {
                recurrence: Some((1, 2)),
                ..executor.failure(Law::Convergence, Finding::at(Anomaly::Diverged, &[]))
            };
            differences.extend(difference.filter(|_| !(self.is_known)(as_failure())));
        }
        let differed = differences.len() as u32;
        let example = differences.into_iter().min_by_key(|(_, first, second)| first.len() + second.len())?;
        Some(Nondeterminism { differed, replayed, example, cause: Cause::Unknown })
    }
}

/// Whether the subject answers otherwise when it plays this one history again, in up to so many tries.
pub(super) fn nondeterminism_in(setup: &Setup<'_>, history: &History, tries: u32) -> Option<Nondeterminism> {
    let mut executor = Executor::new(setup);
    executor.play(history, Keep::VALUES);
    let has_ended_well = executor.panic.is_none();
    let differs = |replayed: u32| {
        let example = difference_on_replay(&mut executor, play_plainly)?;
        Some(Nondeterminism { differed: 1, replayed, example, cause: Cause::Unknown })
    };
    (1..=tries).filter(|_| has_ended_well).find_map(differs)
}

/// Plays the executor's last history once more.
fn difference_on_replay(executor: &mut Executor<'_>, replay: Replay) -> Option<Difference> {
    let mark = executor.machine.mark();
    let outcome = executor.in_batches(|executor| {
        guarded(|| {
            executor.machine.release(mark);
            let mut again = executor.run.another();
            replay(&mut again, &mut *executor.machine, &executor.run.history())
                .or_else(|| difference(&executor.run, &again, &*executor.machine))
        })
    });
    outcome.unwrap_or_else(|panic| Some(("a history", "no error".to_owned(), format!("an error: {}", panic.message))))
}

fn play_plainly(again: &mut Run, machine: &mut dyn Machine, history: &History) -> Option<Difference> {
    again.play(machine, history, Keep::VALUES);
    None
}

/// Each step is first taken by a clone, which must leave no trace on its original.
fn play_with_clones(run: &mut Run, machine: &mut dyn Machine, history: &History) -> Option<Difference> {
    run.start_for(machine, history, Keep::VALUES);
    let mut player = Player::default();
    for step in &history.steps {
        let checkpoint = run.checkpoint(machine, step.replica);
        let mark = checkpoint.mark;
        player.step(run, machine, step);
        run.rewind(checkpoint);
        machine.release(mark);
        if let Some(before) = run.lane(step.replica).value {
            let after = machine.read(run.lane(step.replica).state);
            if !machine.equal_values(before, after) {
                return Some(("a read", machine.value_text(before), machine.value_text(after)));
            }
        }
        player.step(run, machine, step);
    }
    None
}

fn difference(first: &Run, again: &Run, machine: &dyn Machine) -> Option<Difference> {
    for (a, b) in first.events.iter().zip(&again.events) {
        if (a.replica, a.outcome, a.made()) != (b.replica, b.outcome, b.made()) || first.about(a) != again.about(b) {
            let other = "another: an op was made or accepted only once";
            return Some(("a step", "one outcome".to_owned(), other.to_owned()));
        }
        if let Some((a, b)) = a.value.zip(b.value).filter(|&(a, b)| !machine.equal_values(a, b)) {
            return Some(("a read", machine.value_text(a), machine.value_text(b)));
        }
    }
    let lengths = (first.events.len(), again.events.len());
    (lengths.0 != lengths.1).then(|| ("a history", format!("{} events", lengths.0), format!("{} events", lengths.1)))
}
