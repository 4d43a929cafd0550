//! Five ways to visit states. Wherever two words reach one state, their difference is a relation.

use std::collections::{HashMap, VecDeque};

use super::diagnose::{Found, Probe};
use super::quotient::Quotient;
use super::word::{Trails, Word, length, letters};
use crate::subject::{Decisions, FiniteOps, Rng};

const WALKS: usize = 24;
const WALK_STEPS: usize = 1000;

pub(super) struct Explorer<'a, M: FiniteOps> {
    pub probe: &'a Probe<'a, M>,
    pub relations: Vec<Vec<i64>>,
    pub quotient: Quotient,
    pub walked: u64,
    trails: Trails,
    visited: HashMap<M::Key, usize>,
}

/// A state, and the node of the word that led to it.
type Spot<M> = (<M as crate::subject::Model>::State, usize);

impl<'a, M: FiniteOps> Explorer<'a, M> {
    pub fn new(probe: &'a Probe<'a, M>) -> Self {
        let quotient = Quotient::new(&[], probe.ops.len());
        Self { probe, relations: Vec::new(), quotient, walked: 0, trails: Trails::new(), visited: HashMap::new() }
    }

    fn path(&self, node: usize) -> Vec<usize> {
        letters(&self.trails.word(node)).collect()
    }

    /// Forgets the states of the last exploration.
    fn begin(&mut self) -> Spot<M> {
        let start = self.probe.model.initial();
        (self.trails, self.visited) = (Trails::new(), HashMap::from([(self.probe.model.key(&start), 0)]));
        (start, 0)
    }

    fn go(&mut self, (state, node): &mut Spot<M>, op: usize, times: u64) -> Found<()> {
        for done in 0..times {
            self.probe.advance(state, op, || self.path(*node).into_iter().chain(letters(&[(op, done)])).collect())?;
        }
        *node = self.trails.extend(*node, op, times);
        Ok(())
    }

    /// Records a state, and learns what there is to learn if it was seen before. `true`: it is new.
    fn visit(&mut self, (state, node): &Spot<M>) -> Found<bool> {
        let Some(earlier) = self.visited.insert(self.probe.model.key(state), *node) else { return Ok(true) };
        let relation = self.trails.difference(*node, earlier, self.probe.ops.len());
        if !self.quotient.cancels(&relation) {
            self.probe.check_cancels(&self.path(*node), &self.path(earlier), &relation)?;
            self.relations.push(relation);
            self.quotient = Quotient::new(&self.relations, self.probe.ops.len());
        }
        Ok(false)
    }

    /// Breadth first, for up to `edges` applications. Returns whether that showed the group exactly:
    /// every state was visited, every step agreed with the relations, and the counts match.
    pub fn spread(&mut self, edges: u64) -> Found<bool> {
        let (mut queue, ops) = (VecDeque::from([self.begin()]), self.probe.ops.len());
        let (mut spent, mut nodes) = (0, Vec::new());
        while let Some(from) = queue.pop_front() {
            if spent >= edges {
                return Ok(false);
            }
            spent += ops as u64;
            nodes.push(from.1);
            for op in 0..ops {
                let mut to = from.clone();
                self.go(&mut to, op, 1)?;
                // States that will never be expanded need not be kept; one is enough to say so.
                if self.visit(&to)? && spent + (queue.len() * ops) as u64 <= edges + ops as u64 {
                    queue.push_back(to);
                }
            }
        }
        let is_exact = self.quotient.order() == Some(self.visited.len() as u64);
        for &node in nodes.iter().filter(|_| !is_exact) {
            let path = self.path(node);
            self.probe.all_commute(&path, &self.probe.reach(&path)?)?;
        }
        Ok(is_exact)
    }

    /// Repeats each op `steps` times or until it comes round. It looks at the first few states and
    /// then only at every so many, since a cycle must land one of the latter on one of the former.
    pub fn lines(&mut self, ops: &[usize], steps: u64) -> Found<()> {
        let start = self.begin();
        let stride = (16_384 / ops.len().max(1) as u64).clamp(steps.isqrt(), steps.isqrt().max(2048));
        for &op in ops {
            let (mut spot, mut done) = (start.clone(), 0);
            while done < steps + stride && self.quotient.free(op).iter().any(|step| *step != num_bigint::BigInt::ZERO) {
                let times = if done < stride { 1 } else { stride };
                self.go(&mut spot, op, times)?;
                self.visit(&spot)?;
                done += times;
            }
        }
        Ok(())
    }

    /// Finds long relations among a few ops: a coarse grid must land a point in a fine box at its centre.
    pub fn grid(&mut self, ops: &[usize], points: u64) -> Found<()> {
        let side = |points: u64| {
            (1..).take_while(|side: &u64| side.checked_pow(ops.len() as u32).is_some_and(|all| all <= points)).last()
        };
        let Some(fine) = side(points).filter(|&fine| fine > 1) else { return Ok(()) };
        let coarse = side((if ops.len() > 2 { 16 } else { 64 } * points / fine).min(points)).unwrap_or(1);
        let start = self.begin();
        let mut centre = start.clone();
        // A relation and its negative are one, so the first op need not go both ways.
        ops[1..].iter().try_for_each(|&op| self.go(&mut centre, op, coarse / 2 * fine - fine / 2))?;
        self.sweep(centre, ops, fine, 1)?;
        self.sweep(start, ops, coarse, fine)
    }

    fn sweep(&mut self, mut spot: Spot<M>, ops: &[usize], side: u64, stride: u64) -> Found<()> {
        for _ in 0..side {
            match ops {
                [_] => _ = self.visit(&spot)?,
                _ => self.sweep(spot.clone(), &ops[1..], side, stride)?,
            }
            self.go(&mut spot, ops[0], stride)?;
        }
        Ok(())
    }

    /// Were the finite counters too large, some element of prime order among them would do nothing.
    /// So it visits all of those, as far as `steps` allows.
    pub fn torsion(&mut self, steps: u64) -> Found<()> {
        for (prime, words) in self.quotient.prime_order_words() {
            let mut spots = vec![self.begin()];
            for (index, word) in words.iter().enumerate() {
                // An element and its multiples stand or fall together, so the first word is needed only once.
                let more = (if index == 0 { 1 } else { prime - 1 }).saturating_mul(spots.len() as u64);
                if more > steps / 32 || more.saturating_mul(length(word)) > 16 * steps {
                    break;
                }
                for from in 0..more as usize {
                    let next = self.after(spots[from].clone(), word)?;
                    spots.push(next);
                }
            }
        }
        Ok(())
    }

    fn after(&mut self, mut spot: Spot<M>, word: &Word) -> Found<Spot<M>> {
        word.iter().try_for_each(|&(op, times)| self.go(&mut spot, op, times))?;
        self.visit(&spot).map(|_| spot)
    }

    /// Long random walks, each with a bias of its own. One state must mean one vector, which `visit`
    /// sees to, and one vector must mean one state: order is free, and every relation holds everywhere.
    pub fn walk(&mut self, rng: &mut Rng) -> Found<()> {
        let (start, ops) = (self.begin(), self.probe.ops.len());
        for walk in 0..WALKS {
            let favourites: Vec<usize> = (0..=rng.below(4)).map(|_| rng.below(ops)).collect();
            let (bias, mut spot, mut path) = (rng.pick(&[0, 50, 90, 100]), start.clone(), Vec::new());
            for _ in 0..WALK_STEPS {
                let op = if rng.percent(bias) { rng.pick(&favourites) } else { rng.below(ops) };
                if rng.percent(25) {
                    self.probe.commute(&path, &spot.0, op, rng.below(ops))?;
                }
                self.go(&mut spot, op, 1)?;
                self.visit(&spot)?;
                path.push(op);
            }
            self.probe.check_order(&path)?;
            let turn = self
                .relations
                .iter()
                .skip(walk % 4)
                .step_by(4)
                .chain(self.relations.get(walk % self.relations.len().max(1)));
            turn.take(8).try_for_each(|relation| self.probe.check_relation(&path, relation))?;
            self.walked += WALK_STEPS as u64;
        }
        Ok(())
    }
}
