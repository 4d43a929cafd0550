//! Once the last op is placed, each replica gets the rest in every order, and all must read one value.

use super::MAX_OPS;
use super::tree::{Point, Tree};
use crate::search::placed::{GiveUp, View, members};
use crate::subject::ValueRef;

/// What the ends of one history have read so far.
#[derive(Default)]
struct Ends {
    /// The first value, and who read it.
    first: Option<(ValueRef, usize)>,
    replica: usize,
    /// The pairs of ops that came last at this replica, and at those before it, as bits.
    own_pairs: u64,
    others_pairs: u64,
}

fn pair(last: u8, before: u8) -> u64 {
    1 << (usize::from(last) * MAX_OPS + usize::from(before))
}

impl Tree<'_> {
    /// `edited` is where the last op has left its author.
    pub(super) fn check_ends(&mut self, edited: Point) -> Result<(), GiveUp> {
        let (newest, work_before) = (self.ops.len() - 1, self.machine.work());
        let last = self.ops[newest];
        let mut ends = Ends { replica: last.author, ..Ends::default() };
        self.finish(edited, &mut ends)?;
        for replica in (0..self.replicas.len()).filter(|&replica| replica != last.author) {
            ends = Ends { replica, own_pairs: 0, others_pairs: ends.others_pairs | ends.own_pairs, ..ends };
            for index in self.replicas[replica].first..self.replicas[replica].points.len() {
                let from = self.replicas[replica].points[index];
                if last.saw & !from.ops == 0 {
                    let (mark, state) = (self.machine.mark(), self.machine.fork(from.state));
                    self.machine.apply(state, last.handle).map_err(|_| GiveUp)?;
                    self.finish(from.after(newest, state), &mut ends)?;
                    self.machine.release(mark);
                }
            }
        }
        self.shown.histories += 1;
        // Only what is done here counts, since tasks share the way to it.
        self.shown.work += 1 + self.machine.work() - work_before;
        Ok(())
    }

    /// Goes on from `from` in every way, and uses up its state.
    fn finish(&mut self, from: Point, ends: &mut Ends) -> Result<(), GiveUp> {
        let ready = self.ready(from.ops);
        if ready == 0 {
            return self.judge(from, ends);
        }
        for op in members(ready) {
            let is_last_way = ready >> op == 1;
            let state = if is_last_way { from.state } else { self.machine.fork(from.state) };
            self.machine.apply(state, self.ops[op].handle).map_err(|_| GiveUp)?;
            self.finish(from.after(op, state), ends)?;
        }
        Ok(())
    }

    #[inline]
    fn judge(&mut self, end: Point, ends: &mut Ends) -> Result<(), GiveUp> {
        self.journal.inspect(|journal| journal.beat());
        let value = self.machine.read(end.state);
        if self.job.judges.invariant {
            self.machine.invariant(end.state).map_err(|_| GiveUp)?;
        }
        if let [Some(last), Some(before)] = end.last_two {
            ends.own_pairs |= pair(last, before);
            self.shown.swaps += u64::from(ends.others_pairs & pair(before, last) != 0);
        }
        let Some((first, reader)) = ends.first else {
            ends.first = Some((value, ends.replica));
            return self.judge_value(value);
        };
        self.shown.comparisons += u64::from(reader != ends.replica);
        if self.machine.equal_values(first, value) { Ok(()) } else { Err(GiveUp) }
    }

    /// What depends on the history and its value alone.
    fn judge_value(&mut self, value: ValueRef) -> Result<(), GiveUp> {
        self.shown.value_changed = self.shown.value_changed || !self.machine.equal_values(value, self.initial_value);
        let Some((last, earlier)) = self.ops.split_last().filter(|_| self.job.judges.specification) else {
            return Ok(());
        };
        let numbers: [usize; MAX_OPS] = std::array::from_fn(|op| op);
        self.machine.specification(&View { earlier, last }, &numbers[..self.ops.len()], value).map_err(|_| GiveUp)
    }
}
