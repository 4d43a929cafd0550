//! Every way in which ops can have seen one another, with a state for each order in which a replica can get them.

use super::{Job, Orders};
use crate::search::Shard;
use crate::search::placed::{Cause, GiveUp, Placed, Set, members};
use crate::subject::{Choices, Journal, Machine, Made, OpId, OpRef, StateRef, ValueRef, Walk};

/// A replica after one sequence of calls.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub state: StateRef,
    pub ops: Set,
    /// The op that it applied last, and the one before.
    pub last_two: [Option<u8>; 2],
}

impl Point {
    pub fn after(self, op: usize, state: StateRef) -> Self {
        Self { state, ops: self.ops | 1 << op, last_two: [Some(op as u8), self.last_two[0]] }
    }
}

/// Where one replica may be.
pub(super) struct Reachable {
    pub points: Vec<Point>,
    /// The points before this one lie behind its last edit.
    pub first: usize,
}

pub(super) struct Tree<'a> {
    pub job: &'a Job<'a>,
    pub machine: &'a mut dyn Machine,
    pub journal: Option<&'a Journal>,
    pub initial_value: ValueRef,
    pub ops: Vec<Placed>,
    pub replicas: Vec<Reachable>,
    pub shown: Orders,
    choices: Choices,
    mine: Shard,
    branches: u64,
}

impl<'a> Tree<'a> {
    pub fn new(job: &'a Job<'a>, machine: &'a mut dyn Machine, journal: Option<&'a Journal>, mine: Shard) -> Self {
        let start = |replica| {
            let point = Point { state: machine.spawn(replica), ops: 0, last_two: [None; 2] };
            Reachable { points: vec![point], first: 0 }
        };
        let replicas: Vec<Reachable> = (0..job.setup.replicas).map(start).collect();
        let initial_value = machine.read(replicas[0].points[0].state);
        let (ops, shown, choices) = (Vec::new(), Orders::default(), Choices::new());
        Self { job, machine, journal, initial_value, ops, replicas, shown, choices, mine, branches: 0 }
    }

    /// `None`: it gave up.
    pub fn explore(mut self) -> Option<Orders> {
        self.extend().ok().map(|()| self.shown)
    }

    /// The ops that may arrive at a replica which has `had`.
    #[inline]
    pub fn ready(&self, had: Set) -> Set {
        let missing = !had & ((1 << self.ops.len()) - 1);
        members(missing).filter(|&op| self.ops[op].saw & !had == 0).map(|op| 1 << op).sum()
    }

    /// Adds one more op in every way.
    fn extend(&mut self) -> Result<(), GiveUp> {
        let mut walk = Walk::default();
        for author in 0..self.replicas.len() {
            // Concurrent ops are placed in the order of their authors, so that each history comes once.
            let later = self.ops.iter().rposition(|op| op.author > author).map_or(0, |op| 1 << op);
            for index in self.replicas[author].first..self.replicas[author].points.len() {
                let from = self.replicas[author].points[index];
                if from.ops >= later {
                    let mark = self.machine.mark();
                    self.each_edit(author, from, &mut walk)?;
                    self.machine.release(mark);
                }
            }
        }
        self.shown.sampled |= walk.sampled;
        Ok(())
    }

    fn each_edit(&mut self, author: usize, from: Point, walk: &mut Walk) -> Result<(), GiveUp> {
        let seq = 1 + self.ops.iter().filter(|op| op.author == author).count() as u32;
        let read_before = self.job.judges.specification.then(|| self.machine.read(from.state));
        let (saw, handle) = (from.ops, OpRef::default());
        let place = Placed { handle, author, saw, past: saw, needs: saw, cause: Cause::Edit, seq, read_before };
        let (mark, mut has_more) = (self.machine.mark(), true);
        walk.restart();
        while has_more {
            self.journal.inspect(|journal| journal.beat());
            if !self.job.allowance.book(0, &mut 0, false) {
                return Err(GiveUp);
            }
            walk.load(&mut self.choices);
            let state = self.machine.fork(from.state);
            let made = self.machine.edit(state, OpId { replica: author as u32, seq }, &mut self.choices);
            has_more = walk.advance(&self.choices);
            match made {
                Made::Ops(handle) => self.place(Placed { handle, ..place }, from.after(self.ops.len(), state))?,
                _ => self.shown.met_attempts = true,
            }
            self.machine.release(mark);
        }
        Ok(())
    }

    /// `edited` is where the op has left its author.
    fn place(&mut self, op: Placed, edited: Point) -> Result<(), GiveUp> {
        if self.ops.len() + 1 == self.job.size.min(2) {
            self.branches += 1;
            if !self.mine.owns(self.branches) {
                return Ok(());
            }
        }
        self.ops.push(op);
        if self.ops.len() == self.job.size {
            self.check_ends(edited)?;
        } else {
            let before: Vec<(usize, usize)> = self.replicas.iter().map(|one| (one.first, one.points.len())).collect();
            for replica in 0..self.replicas.len() {
                self.add_points(replica, edited)?;
            }
            self.extend()?;
            for (reachable, (first, length)) in self.replicas.iter_mut().zip(before) {
                reachable.first = first;
                reachable.points.truncate(length);
            }
        }
        self.ops.pop();
        Ok(())
    }

    /// Adds each point of `replica` that has the newest op.
    fn add_points(&mut self, replica: usize, edited: Point) -> Result<(), GiveUp> {
        let (newest, known) = (self.ops.len() - 1, self.replicas[replica].points.len());
        if self.ops[newest].author == replica {
            self.replicas[replica].first = known;
            self.replicas[replica].points.push(edited);
        }
        let mut index = self.replicas[replica].first;
        while let Some(&from) = self.replicas[replica].points.get(index) {
            let untried = if index < known { 1 << newest } else { Set::MAX };
            for op in members(self.ready(from.ops) & untried) {
                let state = self.machine.fork(from.state);
                self.machine.apply(state, self.ops[op].handle).map_err(|_| GiveUp)?;
                self.replicas[replica].points.push(from.after(op, state));
            }
            index += 1;
        }
        Ok(())
    }
}
