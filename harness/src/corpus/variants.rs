//! Other draws for a saved edit, whose menu may have changed since.

use super::Saved;

use crate::history::{History, Keep, Kind};
use crate::laws::{Depth, Executor, Law, Setup};
use crate::subject::{Choices, Draw, Walk};

/// Only a history of up to this many steps is tried with other draws.
const SHORT: usize = 64;

pub(super) fn draws(choices: &[usize]) -> Vec<Draw> {
    choices.iter().map(|&value| Draw { value, bound: usize::MAX }).collect()
}

/// The likeliest draws, then every way to draw, then some near the saved ones if there are too many ways.
pub(super) struct Redraws {
    saved: Vec<usize>,
    /// To be tried from the end.
    queued: Vec<Vec<usize>>,
    walk: Option<Walk>,
    is_walking: bool,
}

impl Redraws {
    /// Without `walks` it has only the likeliest draws, and those near the saved ones.
    pub fn new(saved: &[usize], likeliest: Option<&Vec<usize>>, walks: bool) -> Self {
        let mut queued = if walks { Vec::new() } else { near(saved) };
        queued.extend([saved.to_vec()].into_iter().chain(likeliest.filter(|likeliest| *likeliest != saved).cloned()));
        Self { saved: saved.to_vec(), queued, walk: walks.then(Walk::default), is_walking: false }
    }

    pub fn next(&mut self) -> Option<Vec<usize>> {
        self.is_walking = self.queued.is_empty();
        self.queued.pop().or_else(|| Some(self.walk.as_ref()?.script().iter().map(|draw| draw.value).collect()))
    }

    /// Takes note of what the last try drew.
    pub fn note(&mut self, drawn: &Choices) {
        let Some(walk) = self.walk.as_mut().filter(|_| self.is_walking) else { return };
        if !walk.advance(drawn) {
            // No walk finds a value in a wide range.
            self.queued = if walk.sampled { near(&self.saved) } else { Vec::new() };
            self.walk = None;
        }
    }
}

/// The saved values with one of them changed, or in another order. The likeliest come last.
fn near(saved: &[usize]) -> Vec<Vec<usize>> {
    let at = |position: usize| {
        let changed = (0..32).rev().map(move |value| [&saved[..position], &[value], &saved[position + 1..]].concat());
        std::iter::once([&saved[position..], &saved[..position]].concat()).chain(changed)
    };
    (0..saved.len().min(16)).rev().flat_map(at).collect()
}

impl Saved {
    /// A failing history that differs from `history`, which passes, in the draws of one edit that its text does not pin.
    ///
    /// An attempt has no text. And a file of `reload` may show its fault only in how an op prints, which is no failure.
    pub(crate) fn failing_variant(&self, setup: &Setup<'_>, history: &History) -> Option<History> {
        let is_loose = |&index: &usize| {
            let entry = &self.entries[index];
            entry.step.kind == Kind::Edit && (entry.made.is_empty() || self.law == Law::Reload)
        };
        // The history of a network may end with a heal that its file lacks.
        let mut loose =
            (0..self.entries.len().min(history.steps.len())).filter(|_| history.steps.len() <= SHORT).filter(is_loose);
        loose.find_map(|index| self.failing_redraw(&mut Executor::new(setup), history, index))
    }

    fn failing_redraw(&self, executor: &mut Executor<'_>, history: &History, index: usize) -> Option<History> {
        let entry = &self.entries[index];
        let mut redraws = Redraws::new(&entry.choices(), None, true);
        while let Some(choices) = redraws.next() {
            let mut variant = history.clone();
            variant.steps[index].draws = draws(&choices);
            executor.play(&History { steps: variant.steps[..=index].to_vec(), ..variant }, Keep::NOTHING);
            redraws.note(&executor.run.choices);
            let made_op =
                executor.run.events.last().is_some_and(|event| event.is(Kind::Edit) && !event.made().is_empty());
            if made_op != entry.made.is_empty() && executor.retry(self.law, &variant, Depth::Thorough).is_some() {
                return Some(variant);
            }
        }
        None
    }
}
