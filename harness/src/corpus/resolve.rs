//! Turns a saved history back into one that the subject can play: the same one, or none.

use super::saved::Line;
use super::{FileError, Saved};
use crate::history::{Act, History, Keep, Kind, Run, Step, same_text};
use crate::laws::{Judge, Setup};
use crate::subject::{Draw, ReplicaId, Walk, guarded};

impl Saved {
    pub(crate) fn resolve(&self, setup: &Setup<'_>) -> Result<History, FileError> {
        let stale = |line: Option<usize>, why: String| FileError::stale(line, why).in_file(self.path.as_deref());
        if self.replicas > setup.replicas {
            return Err(stale(
                None,
                format!("it has {} replicas, and the check allows {}", self.replicas, setup.replicas),
            ));
        } else if self.law.unfit(setup).is_some() {
            return Err(stale(None, format!("{} no longer applies to the subject", self.law)));
        }
        let mut resolver =
            Resolver { judge: Judge::new(setup), history: History { replicas: self.replicas, steps: Vec::new() } };
        resolver.play();
        for (index, entry) in self.entries.iter().enumerate() {
            // What is left cannot happen, and the panic is the failure.
            if resolver.judge.panic.is_some() {
                break;
            }
            resolver
                .add(entry.replica, &entry.what, index + 1 == self.entries.len())
                .map_err(|why| stale(entry.line, why))?;
        }
        Ok(resolver.history)
    }
}

struct Resolver<'a> {
    /// Its run is always of `history`.
    judge: Judge<'a>,
    history: History,
}

impl Resolver<'_> {
    fn play(&mut self) {
        self.judge.play(&self.history, Keep::default());
    }

    /// Adds a step, and returns the text of the ops that it makes. `None`: it panics.
    fn push(&mut self, replica: ReplicaId, act: Act) -> Option<Vec<String>> {
        let first = self.history.op_count();
        self.history.steps.push(Step { replica, act });
        self.play();
        let Judge { run, machine, panic, .. } = &self.judge;
        let texts = guarded(|| run.ops.iter().skip(first).map(|op| machine.op_text(op.handle)).collect());
        texts.ok().filter(|_| panic.is_none())
    }

    /// The last step may have ended in a panic or a refusal that has since been mended.
    fn add(&mut self, replica: ReplicaId, what: &Line, is_last: bool) -> Result<(), String> {
        let (next, events) = (self.history.op_count(), self.judge.run.events.len());
        let (act, wanted) = match what {
            Line::Edit { text, choices } => return self.find_edit(replica, text, choices),
            Line::Attempt(choices) => (edit(None, choices), &[][..]),
            Line::Undo(texts) => (Act::Undo { labels: next..next + texts.len() }, &texts[..]),
            Line::Receive(ops) => {
                check_arrival(&self.judge.run, replica, ops)?;
                (Act::Receive(ops.clone()), &[][..])
            }
            Line::Merge(from) => (Act::Merge(*from), &[][..]),
            Line::Reload => (Act::Reload, &[][..]),
        };
        if self.would_mix_batches(&act) {
            return Err("a history with batches cannot have merges or reloads".to_owned());
        }
        let Some(made) = self.push(replica, act) else { return Ok(()) };
        if self.judge.run.events.len() == events && !matches!(what, Line::Attempt(_)) {
            return Err(format!("r{replica} can no longer take this step"));
        }
        let alike = made.len() == wanted.len() && made.iter().zip(wanted).all(|(made, wanted)| same_text(made, wanted));
        if alike || (is_last && wanted.is_empty()) {
            return Ok(());
        }
        Err(format!("this step now makes [{}], not [{}]", made.join(", "), wanted.join(", ")))
    }

    /// A refused batch is undone by replaying one replica alone, which a merge or reload would spoil.
    fn would_mix_batches(&self, next: &Act) -> bool {
        let acts = || self.history.steps.iter().map(|step| &step.act).chain([next]);
        let has_batch = acts().any(|act| matches!(act, Act::Receive(ops) if ops.len() > 1));
        self.judge.setup.live && has_batch && acts().any(|act| matches!(act, Act::Merge(_) | Act::Reload))
    }

    /// The saved choices come first. They may mean something else by now, so the text has the last word.
    fn find_edit(&mut self, replica: ReplicaId, text: &str, choices: &[usize]) -> Result<(), String> {
        let label = Some(self.history.op_count());
        let makes_it = |this: &mut Self, choices: &[usize]| {
            this.push(replica, edit(label, choices));
            let Judge { run, machine, .. } = &this.judge;
            let op = run
                .events
                .iter()
                .rev()
                .find_map(|event| if let Kind::Edit { op, .. } = event.kind { Some(op) } else { None });
            let op = op.flatten().filter(|&op| Some(op) == label);
            let found =
                op.is_some_and(|op| guarded(|| same_text(&machine.op_text(run.ops[op].handle), text)).unwrap_or(false));
            if !found {
                this.history.steps.pop();
            }
            found
        };
        if makes_it(self, choices) {
            return Ok(());
        }
        let mut walk = Walk::default();
        loop {
            if makes_it(self, &walk.script().iter().map(|draw| draw.value).collect::<Vec<_>>()) {
                return Ok(());
            } else if !walk.advance(&self.judge.run.choices) {
                break;
            }
        }
        // No walk finds a value in a wide range, so keep the saved values and vary one, or their order.
        let positions = 0..if walk.sampled { choices.len().min(16) } else { 0 };
        let mut variants = positions.flat_map(|position| {
            let changed = (0..32).map(move |value| [&choices[..position], &[value], &choices[position + 1..]].concat());
            changed.chain([[&choices[position..], &choices[..position]].concat()])
        });
        let found = variants.any(|variant| makes_it(self, &variant));
        found
            .then_some(())
            .ok_or_else(|| format!("at this step no choice that was tried makes r{replica} print the op {text}"))
    }
}

fn edit(label: Option<usize>, choices: &[usize]) -> Act {
    Act::Edit { label, draws: choices.iter().map(|&value| Draw { value, bound: usize::MAX }).collect() }
}

/// Playing a history mends its deliveries. A saved one must need no mending.
fn check_arrival(run: &Run, replica: ReplicaId, ops: &[usize]) -> Result<(), String> {
    let (mut had, delivery) = (run.lane(replica).arrived.clone(), run.delivery);
    for &op in ops {
        let number = op + 1;
        if op >= run.ops.len() {
            return Err(format!("op #{number} was not made this time"));
        } else if run.ops[op].id.replica == replica {
            return Err(format!("r{replica} made op #{number}, so it cannot receive it"));
        } else if had.contains(op) && !delivery.repeats {
            return Err(format!("r{replica} has op #{number} already, and {delivery} delivery never repeats one"));
        } else if let Some(needed) = run.first_needed(op, &had) {
            return Err(format!(
                "under {delivery} delivery r{replica} cannot get op #{number} before op #{}",
                needed + 1
            ));
        }
        had.insert(op);
    }
    Ok(())
}
