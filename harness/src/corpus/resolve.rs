//! Turns a saved history back into one that the subject can play: the same one, or none.

use std::collections::HashMap;

use super::abridged::is_saved_as;
use super::likeness::distance;
use super::saved::Entry;
use super::variants::{Redraws, draws};
use super::{FileError, Saved};
use crate::history::{History, Kind, Player, Step};
use crate::laws::{Executor, Setup};
use crate::subject::guarded;

/// Once so many draws have been tried for stale files, the files after them get only draws near their saved ones.
pub(crate) const MOST_VAIN_TRIES: u64 = 10_000;

impl Saved {
    fn stale(&self, line: Option<usize>, why: String) -> FileError {
        FileError::stale(line, why).in_file(self.path.as_deref())
    }

    /// Why this check cannot play any history like this one, which takes no call of the subject to say.
    pub(crate) fn demand_fit(&self, setup: &Setup<'_>) -> Result<(), FileError> {
        let stale = |line, why| self.stale(line, why);
        if self.start.replicas > setup.replicas {
            let why = format!("it has {} replicas, and the check allows {}", self.start.replicas, setup.replicas);
            return Err(stale(None, why));
        } else if self.world.name() != setup.world().name() {
            let why = format!("it is a history of {}, and the subject is {}", self.world.name(), setup.world().name());
            return Err(stale(None, why));
        } else if setup.unfit(self.law).is_some() {
            return Err(stale(None, format!("{} no longer applies to the subject", self.law)));
        }
        Ok(())
    }

    /// The history with the draws that the file has, whatever ops they make now.
    pub(crate) fn as_drawn(&self) -> History {
        History { steps: self.entries.iter().map(|entry| entry.step.clone()).collect(), ..self.start }
    }

    /// The history in which each edit prints as the file says.
    pub(crate) fn resolve(&self, setup: &Setup<'_>, vain_tries: &mut u64) -> Result<History, FileError> {
        let mut resolver = Resolver::new(setup, self, *vain_tries < MOST_VAIN_TRIES);
        for entry in &self.entries {
            // What is left cannot happen, and the panic is the failure.
            if resolver.executor.panic.is_some() {
                break;
            }
            resolver
                .add(entry)
                .inspect_err(|_| *vain_tries += resolver.tries)
                .map_err(|why| self.stale(entry.line, why))?;
        }
        // Mended peers may get past what was the last step, and only a heal shows whether they are right.
        let Resolver { executor: Executor { run, panic, .. }, history, .. } = resolver;
        Ok(if panic.is_none() && run.objection.is_none() { self.world.ended(&history) } else { history })
    }
}

struct Resolver<'a> {
    /// The executor's run is always of `history`.
    executor: Executor<'a>,
    player: Player,
    /// The history's labels are the file's numbers.
    history: History,
    /// Whether an optional method has been called. If that is what was mended, later ops may print otherwise.
    may_be_mended: bool,
    /// Saved choices that have come to mean something else, and those that took their place.
    moved: HashMap<Vec<usize>, Vec<usize>>,
    /// Whether every way to draw an edit is tried, and how many have been.
    walks: bool,
    tries: u64,
}

impl<'a> Resolver<'a> {
    fn new(setup: &Setup<'a>, saved: &Saved, walks: bool) -> Self {
        let history = saved.start.clone();
        let mut executor = Executor::new(setup);
        executor.direct(|run, machine| run.start_for(machine, &saved.as_drawn(), setup.reading()));
        Self {
            executor,
            player: Player::default(),
            history,
            may_be_mended: false,
            moved: HashMap::new(),
            walks,
            tries: 0,
        }
    }

    fn add(&mut self, entry: &Entry) -> Result<(), String> {
        let mut step = entry.step.clone();
        if !self.executor.run.is_present(step.replica) && !step.kind.rules().brings_replica {
            return Err(format!("r{} has not joined", step.replica));
        }
        if step.kind == Kind::Receive {
            self.check_arrival(&step)?;
        } else if !self.executor.run.net.offers(&step) {
            return Err(format!("the network's topology and faults no longer allow this `{}`", step.kind));
        } else if self.executor.run.net.is_over {
            // The network has failed on its way.
            return Ok(());
        }
        let events = self.executor.run.events.len();
        match &entry.made[..] {
            [text] if step.kind == Kind::Edit => self.find_edit(&mut step, text, &entry.choices())?,
            _ => self.play(&step),
        }
        if self.executor.run.events.len() == events && step.kind != Kind::Edit && !self.may_be_mended {
            return Err(format!("r{} can no longer take this step", step.replica));
        }
        self.may_be_mended |=
            !matches!(step.kind, Kind::Edit | Kind::Receive) || step.ops.len() > 1 || !entry.replies.is_empty();
        self.history.steps.push(step);
        Ok(())
    }

    fn play(&mut self, step: &Step) {
        self.executor.go_on(|run, machine| self.player.step(run, machine, step));
    }

    /// Plays the edit with these choices, and keeps it if `is_wanted` likes the text of its op.
    fn try_edit(
        &mut self,
        step: &mut Step,
        choices: &[usize],
        is_wanted: &mut dyn FnMut(&str) -> bool,
        redraws: Option<&mut Redraws>,
    ) -> bool {
        (step.draws, self.tries) = (draws(choices), self.tries + 1);
        // A network cannot go back, so it is played again.
        let Executor { run, machine, setup, .. } = &mut self.executor;
        let (next_op, checkpoint) =
            (run.ops.len(), setup.world().can_rewind().then(|| run.checkpoint(&mut **machine, step.replica)));
        self.play(step);
        let Executor { run, machine, .. } = &mut self.executor;
        let text = run.ops.get(next_op).and_then(|op| guarded(|| machine.op_text(op.handle)).ok());
        if text.is_some_and(|text| is_wanted(&text)) {
            let _ = checkpoint.map(|checkpoint| guarded(|| run.keep_step(&mut **machine, checkpoint)));
            return true;
        }
        if let Some(redraws) = redraws {
            redraws.note(&run.choices);
        }
        let Some(checkpoint) = checkpoint else {
            self.executor.play(&self.history, self.executor.setup.reading());
            return false;
        };
        while self.executor.release(checkpoint.mark).is_some() {}
        self.executor.run.rewind(checkpoint);
        self.executor.panic = None;
        false
    }

    /// The saved choices come first. They may mean something else by now, so the text has the last word.
    fn find_edit(&mut self, step: &mut Step, text: &str, saved: &[usize]) -> Result<(), String> {
        // The nearest op so far, and the choices that make it.
        let mut nearest: Option<(usize, Vec<usize>)> = None;
        let mut redraws = Redraws::new(saved, self.moved.get(saved), self.walks);
        while let Some(choices) = redraws.next() {
            let may_be_mended = self.may_be_mended;
            let mut is_it = |made: &str| {
                if let Some(distance) = may_be_mended
                    .then(|| distance(text, made))
                    .flatten()
                    .filter(|far| nearest.as_ref().is_none_or(|(least, _)| far < least))
                {
                    nearest = Some((distance, choices.clone()));
                }
                is_saved_as(made, text)
            };
            if self.try_edit(step, &choices, &mut is_it, Some(&mut redraws)) {
                self.moved.insert(saved.to_vec(), choices);
                return Ok(());
            }
        }
        match nearest {
            Some((_, choices)) if self.try_edit(step, &choices, &mut |_| true, None) => Ok(()),
            _ => Err(format!("at this step no choice that was tried makes r{} print the op {text}", step.replica)),
        }
    }

    /// Playing a history mends its deliveries. A saved one must need no mending.
    fn check_arrival(&self, step: &Step) -> Result<(), String> {
        let (run, replica) = (&self.executor.run, step.replica);
        let (mut had, delivery) = (run.lane(replica).arrived.clone(), run.delivery);
        for (number, op) in step.ops.iter().flat_map(|&label| self.player.ops(label).map(move |op| (label + 1, op))) {
            if run.ops[op].id.replica == replica {
                return Err(format!("r{replica} made op #{number}, so it cannot receive it"));
            } else if had.contains(op) && !delivery.repeats {
                return Err(format!("r{replica} has op #{number} already, and {delivery} delivery never repeats one"));
            } else if let Some(needed) = run.first_needed(op, &had).filter(|_| run.ops.len() == step.labels.start) {
                let needed = needed + 1;
                return Err(format!(
                    "under {delivery} delivery r{replica} cannot get op #{number} before op #{needed}"
                ));
            }
            had.insert(op);
        }
        Ok(())
    }
}
