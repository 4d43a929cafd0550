//! Orders keeps a live replica for each order in which it can get the ops. Once the last op is placed, each
//! replica gets the rest in every order, and all must read one value.

use std::ops::Range;

use super::placed::{GiveUp, Placed, Set, all, includes, is_allowed, members, only};
use super::walk::{States, Walked, Walker};
use crate::subject::{Answer, Call, Machine, Method, OpId, OpRef, StateRef, ValueRef};

/// The pairs of ops must fit the bits of one word.
pub(super) const MAX_OPS: usize = 8;

/// A replica after one sequence of steps.
#[derive(Clone, Copy)]
pub(super) struct Point {
    state: StateRef,
    value: ValueRef,
    ops: Set,
    /// The op that it applied last, and the one before.
    last_two: [Option<u8>; 2],
}

/// Where one replica may be.
struct Reachable {
    points: Vec<Point>,
    /// The points before this one lie behind its last edit.
    first: usize,
}

/// What the ends of one history have read so far.
struct Ends {
    /// What all must read, and who read it first.
    first: Option<(ValueRef, usize)>,
    replica: usize,
    /// The pairs of ops that came last at this replica, and at those before it, as bits.
    own_pairs: u64,
    others_pairs: u64,
}

fn pair(last: u8, before: u8) -> u64 {
    1 << (usize::from(last) * MAX_OPS + usize::from(before))
}

pub(super) struct Orders<'a> {
    walker: Walker<'a>,
    machine: &'a mut dyn Machine,
    replicas: Vec<Reachable>,
}

impl<'a> States<'a> for Orders<'a> {
    type Author = Point;

    fn walker(&mut self) -> &mut Walker<'a> {
        &mut self.walker
    }

    fn machine(&mut self) -> &mut dyn Machine {
        self.machine
    }

    fn points(&self, author: usize) -> Range<usize> {
        self.replicas[author].first..self.replicas[author].points.len()
    }

    fn ops_at(&self, author: usize, point: usize) -> Option<Set> {
        Some(self.replicas[author].points[point].ops)
    }

    fn value_at(&mut self, author: usize, point: usize) -> ValueRef {
        self.replicas[author].points[point].value
    }

    #[inline]
    fn edit(&mut self, op: &Placed, point: usize, id: OpId) -> Result<Option<(OpRef, Point)>, GiveUp> {
        // A library's edit may be slow, so the time is looked at before each.
        self.walker.book()?;
        let from = self.replicas[op.author].points[point];
        let state = self.machine.fork(from.state);
        let Answer::Op(handle) = self.machine.edit(state, id, &mut self.walker.choices) else {
            self.walker.proven.met_attempts = true;
            return Ok(None);
        };
        Ok(Some((handle, self.after(from, self.walker.ops.len(), state)?)))
    }

    fn check(&mut self, last: Placed, edited: Point) -> Walked {
        let newest = self.walker.ops.len();
        self.walker.ops.push(last);
        let mut ends = Ends { first: None, replica: last.author, own_pairs: 0, others_pairs: 0 };
        self.finish(edited, &mut ends)?;
        for replica in (0..self.replicas.len()).filter(|&replica| replica != last.author) {
            ends = Ends { replica, own_pairs: 0, others_pairs: ends.others_pairs | ends.own_pairs, ..ends };
            for point in self.points(replica) {
                let from = self.replicas[replica].points[point];
                if includes(from.ops, last.saw) {
                    let (mark, state) = (self.machine.mark(), self.machine.fork(from.state));
                    let arrived = self.receive(from, newest, state)?;
                    self.finish(arrived, &mut ends)?;

                    self.machine.release(mark);
                }
            }
        }
        self.walker.ops.pop();
        Ok(())
    }

    fn with_states_of(&mut self, op: Placed, edited: Point) -> Walked {
        let before: Vec<Range<usize>> = (0..self.replicas.len()).map(|replica| self.points(replica)).collect();
        self.walker.ops.push(op);
        for replica in 0..self.replicas.len() {
            self.add_points(replica, edited)?;
        }
        self.walker.ops.pop();
        self.descend(op)?;
        for (reachable, points) in self.replicas.iter_mut().zip(before) {
            reachable.first = points.start;
            reachable.points.truncate(points.end);
        }
        Ok(())
    }
}

impl<'a> Orders<'a> {
    pub fn new(walker: Walker<'a>, machine: &'a mut dyn Machine) -> Result<Self, GiveUp> {
        let mut new = Self { walker, machine, replicas: Vec::new() };
        for replica in 0..new.walker.setup.replicas {
            let state = new.machine.spawn(replica);
            let start = Point { state, value: new.read(state)?, ops: 0, last_two: [None; 2] };
            new.replicas.push(Reachable { points: vec![start], first: 0 });
        }
        Ok(new)
    }

    /// A replica is read after every step, as it is when a saved file is played.
    #[inline]
    fn read(&mut self, state: StateRef) -> Result<ValueRef, GiveUp> {
        let value = self.machine.read(state);
        let is_invalid = self.walker.setup.asks_invariant && !self.machine.call(state, Call::Invariant, None).is_done();
        if is_invalid && self.walker.checks.contains(Method::Invariant) { Err(GiveUp) } else { Ok(value) }
    }

    /// `state` has just gone on from `from` by `op`.
    #[inline]
    fn after(&mut self, from: Point, op: usize, state: StateRef) -> Result<Point, GiveUp> {
        Ok(Point {
            state,
            value: self.read(state)?,
            ops: from.ops | only(op),
            last_two: [Some(op as u8), from.last_two[0]],
        })
    }

    #[inline]
    fn receive(&mut self, from: Point, op: usize, state: StateRef) -> Result<Point, GiveUp> {
        self.machine.apply(state, self.walker.ops[op].handle).map_err(|_| GiveUp)?;
        self.after(from, op, state)
    }

    /// The ops that may arrive at a replica which has `had`.
    #[inline]
    fn ready(&self, had: Set) -> Set {
        members(all(self.walker.ops.len()) & !had).filter(|&op| includes(had, self.walker.ops[op].saw)).map(only).sum()
    }

    /// Adds each point of `replica` that has the newest op.
    fn add_points(&mut self, replica: usize, edited: Point) -> Walked {
        let (newest, known) = (self.walker.ops.len() - 1, self.replicas[replica].points.len());
        if self.walker.ops[newest].author == replica {
            self.replicas[replica].first = known;
            self.replicas[replica].points.push(edited);
        }
        let mut index = self.replicas[replica].first;
        while let Some(&from) = self.replicas[replica].points.get(index) {
            let untried = if index < known { only(newest) } else { Set::MAX };
            for op in members(self.ready(from.ops) & untried) {
                let state = self.machine.fork(from.state);
                let point = self.receive(from, op, state)?;
                self.replicas[replica].points.push(point);
            }
            index += 1;
        }
        Ok(())
    }

    /// Goes on from `from` in every way, and uses up its state.
    fn finish(&mut self, from: Point, ends: &mut Ends) -> Walked {
        let ready = self.ready(from.ops);
        if ready == 0 {
            return self.judge(from, ends);
        }
        for op in members(ready) {
            let is_last_way = ready >> op == 1;
            let state = if is_last_way { from.state } else { self.machine.fork(from.state) };
            let next = self.receive(from, op, state)?;
            self.finish(next, ends)?;
        }
        Ok(())
    }

    #[inline]
    fn judge(&mut self, end: Point, ends: &mut Ends) -> Walked {
        let Walker { proven, ops, checks, size, .. } = &mut self.walker;
        // As if each end were played from its start: the same however the tasks share the way to it.
        proven.work += *size as u64;
        if let [Some(last), Some(before)] = end.last_two {
            ends.own_pairs |= pair(last, before);
            proven.swaps += u64::from(ends.others_pairs & pair(before, last) != 0);
        }
        let is_right = if let Some((first, reader)) = ends.first {
            proven.meetings += u64::from(reader != ends.replica);
            self.machine.equal_values(first, end.value)
        } else {
            ends.first = Some((end.value, ends.replica));
            proven.value_changed =
                proven.value_changed || !self.machine.equal_values(end.value, self.replicas[0].points[0].value);
            !checks.contains(Method::Specification)
                || is_allowed(self.machine, ops, &ops[*size - 1], end.ops, end.value)
        };
        if is_right { Ok(()) } else { Err(GiveUp) }
    }
}
