//! The order in which a model is explored, cheapest first, until nothing new turns up.

use std::collections::HashSet;

use super::diagnose::{Found, Probe};
use super::explore::Explorer;
use super::{ClassifyError, Fault, Group};
use crate::subject::{FiniteOps, Rng, guarded};

const DEFAULT_STEPS: u64 = 1 << 17;
const MAX_STEPS: u64 = 1 << 32;
const MAX_OPS: usize = 512;

/// Says which tuple of counters `model` is, from its ops and keys alone.
pub fn classify<M: FiniteOps>(model: &M) -> Result<Group, ClassifyError> {
    Classifier::new().classify(model)
}

/// The settings of [`classify`] and [`equivalent`](crate::equivalent).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Classifier {
    steps: u64,
}

impl Default for Classifier {
    fn default() -> Self {
        Self::new()
    }
}

impl Classifier {
    /// The default settings.
    pub fn new() -> Self {
        Self { steps: DEFAULT_STEPS }
    }

    /// An op that does not come round within this many steps counts as unbounded. From 1 to 2³²; the
    /// default is 131,072. The search for long relations, and the largest group that is visited
    /// whole, grow with it.
    pub fn steps(self, steps: u64) -> Self {
        Self { steps }
    }

    /// Says which tuple of counters `model` is. The model may have up to 512 ops.
    pub fn classify<M: FiniteOps>(&self, model: &M) -> Result<Group, ClassifyError> {
        let mut ops = Vec::new();
        let outcome = guarded(|| {
            let probe = Probe { model, ops: model.operations() };
            if !(1..=MAX_STEPS).contains(&self.steps) {
                return Err(Box::new(Fault::BadSteps { steps: self.steps, limit: MAX_STEPS }));
            } else if probe.ops.len() > MAX_OPS {
                return Err(Box::new(Fault::TooManyOps { count: probe.ops.len(), limit: MAX_OPS }));
            }
            ops = probe.ops.iter().map(|op| format!("{op:?}")).collect();
            probe.check_start()?;
            let mut explorer = Explorer::new(&probe);
            let is_exact = self.explore(&mut explorer)?;
            Group::new(explorer.quotient, ops.clone(), is_exact, self.steps, explorer.walked)
                .ok_or_else(|| Box::new(Fault::TooLarge))
        });
        outcome
            .unwrap_or_else(|panic| Err(Box::new(Fault::Panicked(panic.message))))
            .map_err(|fault| ClassifyError { fault, ops })
    }

    /// Returns whether the group was visited whole.
    fn explore<M: FiniteOps>(&self, explorer: &mut Explorer<'_, M>) -> Found<bool> {
        let count = explorer.probe.ops.len();
        let near = (count * (count + 1)) as u64;
        if count == 0 || explorer.spread(near.max(self.steps.min(4096)))? {
            return Ok(true);
        }
        explorer.lines(&distinct(explorer), self.steps)?;
        let (mut rng, mut tried) = (Rng::new(0), HashSet::new());
        loop {
            let known = explorer.relations.len();
            if let Some(order) =
                explorer.quotient.order().filter(|&order| order <= self.steps && order * count as u64 <= 8 * self.steps)
                && explorer.spread(order * count as u64 + 1)?
            {
                return Ok(true);
            }
            for grid in self.grids(explorer) {
                if explorer.relations.len() == known && tried.insert(grid.clone()) {
                    explorer.grid(&grid.0, grid.1)?;
                }
            }
            if explorer.relations.len() == known {
                explorer.walk(&mut rng)?;
            }
            if explorer.relations.len() == known {
                if let Some(op) = explorer.quotient.undos().iter().position(Option::is_none) {
                    return Err(Box::new(Fault::NoUndoFound { op, steps: self.steps }));
                }
                explorer.torsion(self.steps)?;
            }
            if explorer.relations.len() == known {
                return Ok(false);
            }
        }
    }

    /// Sets of ops among which a long relation may hide, each with the points to spend on it.
    fn grids<M: FiniteOps>(&self, explorer: &Explorer<'_, M>) -> Vec<(Vec<usize>, u64)> {
        let (quotient, all) = (&explorer.quotient, distinct(explorer));
        let undos = quotient.undos();
        let (lacking, rest): (Vec<usize>, Vec<usize>) = all.iter().partition(|&&op| undos[op].is_none());
        let directions = quotient.independent(&[&lacking[..], &rest].concat());
        // An op without an undo is a sure sign of a missing relation, if the model is a group at all.
        let suspects = if lacking.is_empty() {
            &directions[..if directions.len() <= 4 { directions.len() } else { 0 }]
        } else {
            &lacking[..lacking.len().min(16)]
        };
        let pairs =
            suspects.iter().enumerate().flat_map(|(place, &b)| suspects[..place].iter().map(move |&a| vec![a, b]));
        let (small, large) = ((self.steps / 32).min(1 << 18), (self.steps / 2).min(1 << 22));
        let wide = [all.clone(), directions.clone(), lacking.clone(), quotient.independent(&lacking)];
        let mut grids: Vec<(Vec<usize>, u64)> = wide.iter().cloned().chain(pairs).map(|ops| (ops, small)).collect();
        // Among three ops or more, a small grid reaches only a few steps each way.
        grids.extend(wide.into_iter().filter(|_| !lacking.is_empty() || directions.len() > 2).map(|ops| (ops, large)));
        grids.retain(|(ops, _)| ops.len() > 1 && quotient.rank() > 0);
        grids
    }
}

/// One op of each vector and its opposite.
fn distinct<M: FiniteOps>(explorer: &Explorer<'_, M>) -> Vec<usize> {
    let count = explorer.probe.ops.len();
    let is_like = |a: usize, b: usize, sign: i64| {
        let mut counts = vec![0; count];
        (counts[a], counts[b]) = (1, sign);
        explorer.quotient.cancels(&counts)
    };
    (0..count).filter(|&op| !(0..op).any(|earlier| is_like(op, earlier, -1) || is_like(op, earlier, 1))).collect()
}
