//! Every way in which ops can have been made and have seen one another, each once.

use std::ops::Range;

use super::placed::{Cause, GiveUp, Placed, Set, members, only};
use super::proven::Proven;
use crate::laws::Setup;
use crate::search::Shard;
use crate::search::workers::Allowance;
use crate::subject::{Choices, Machine, Method, Methods, OpId, OpRef, Order, Tokens, ValueRef, Walk};

pub(super) type Walked = Result<(), GiveUp>;

/// Where the walk is, and what it has shown.
pub(super) struct Walker<'a> {
    pub setup: &'a Setup<'a>,
    pub size: usize,
    pub checks: Methods,
    pub ops: Vec<Placed>,
    /// The ops of each replica, among those that the walk has descended through.
    authored: Vec<Set>,
    pub proven: Proven,
    pub choices: Choices,
    allowance: &'a Allowance,
    booked: u64,
    /// The branches that are this task's, of those that are counted in `branches`.
    mine: Shard,
    branches: u64,
}

impl<'a> Walker<'a> {
    pub fn new(setup: &'a Setup<'a>, size: usize, checks: Methods, allowance: &'a Allowance, mine: Shard) -> Self {
        let (ops, proven, choices) = (Vec::new(), Proven::default(), Choices::default());
        let authored = vec![0; setup.replicas as usize];
        Self { setup, size, checks, ops, authored, proven, choices, allowance, booked: 0, mine, branches: 0 }
    }

    /// Gives up if work or time has run out.
    #[inline]
    pub fn book(&mut self) -> Walked {
        if self.allowance.book(self.proven.work, &mut self.booked, false) { Ok(()) } else { Err(GiveUp) }
    }

    /// The tree is shared out at the second op, or at the third if it is deep.
    #[inline]
    fn is_anothers_branch(&mut self) -> bool {
        let depth = if self.size > 4 { 3 } else { self.size.min(2) };
        if self.ops.len() + 1 != depth {
            return false;
        }
        self.branches += 1;
        !self.mine.owns(self.branches)
    }

    /// An op of `author` that is made after `saw`, but for its handle.
    #[inline]
    fn next_op(&self, author: usize, saw: Set) -> Placed {
        let own = self.authored[author];
        let needs = match self.setup.delivery.order {
            Order::Causal => saw,
            Order::Fifo => own,
            Order::Unordered => 0,
        };
        let is_closed = self.setup.delivery.order == Order::Causal;
        let past = if is_closed { saw } else { members(saw).fold(saw, |past, op| past | self.ops[op].past) };
        let (handle, cause, seq) = (OpRef::default(), Cause::Edit, own.count_ones() + 1);
        let tokens = own.checked_ilog2().map_or(0, |latest| self.ops[latest as usize].tokens);
        Placed { handle, author, saw, past, needs, cause, seq, tokens, read_before: None }
    }
}

/// How a shortcut keeps the states of the history so far. The walk itself is in the provided methods.
///
/// A *point* is a state in which a replica may be when it makes its next op.
pub(super) trait States<'a>: Sized {
    /// What making an op leaves of its author.
    type Author: Copy;

    fn walker(&mut self) -> &mut Walker<'a>;
    fn machine(&mut self) -> &mut dyn Machine;
    fn points(&self, author: usize) -> Range<usize>;
    /// The ops that `author` has at that point, if it can be there.
    fn ops_at(&self, author: usize, point: usize) -> Option<Set>;
    fn value_at(&mut self, author: usize, point: usize) -> ValueRef;
    /// Edits with the walker's choices. `None`: that made no op.
    fn edit(&mut self, op: &Placed, point: usize, id: OpId) -> Result<Option<(OpRef, Self::Author)>, GiveUp>;
    /// Checks the history that `last` completes.
    fn check(&mut self, last: Placed, author: Self::Author) -> Walked;
    /// Adds the states that `op` leads to, calls [`descend`](Self::descend), and takes them away again.
    fn with_states_of(&mut self, op: Placed, author: Self::Author) -> Walked;

    /// Told once before all the last ops that are made in one place.
    fn prepare_for_last(&mut self, _like: &Placed) {}

    /// Places each op that is no edit.
    fn place_others(&mut self, _like: Placed, _id: OpId) -> Walked {
        Ok(())
    }

    /// `None`: it gave up.
    fn explore(mut self) -> Option<Proven> {
        let outcome = if self.walker().size == 0 { Ok(()) } else { self.extend() };
        let walker = self.walker();
        walker.allowance.book(walker.proven.work, &mut walker.booked, true);
        walker.proven.surprises.took_token = walker.choices.has_given_token;
        outcome.ok().map(|()| walker.proven)
    }

    /// Adds one more op in every way.
    fn extend(&mut self) -> Walked {
        let mut draws = Walk::default();
        for author in 0..self.walker().setup.replicas as usize {
            // Concurrent ops are placed in the order of their authors, so that each history comes once. So this op
            // must have seen the last op of a higher author, or a later one. As a number, its set is then no smaller.
            let least = self.walker().ops.iter().rposition(|op| op.author > author).map_or(0, only);
            for point in self.points(author) {
                if let Some(saw) = self.ops_at(author, point).filter(|&saw| saw >= least) {
                    let mark = self.machine().mark();
                    self.make_ops(author, point, saw, &mut draws)?;
                    self.machine().release(mark);
                }
            }
        }
        self.walker().proven.sampled |= draws.sampled;
        self.walker().book()
    }

    #[inline]
    fn make_ops(&mut self, author: usize, point: usize, saw: Set, draws: &mut Walk) -> Walked {
        let read_before = self.walker().checks.contains(Method::Specification).then(|| self.value_at(author, point));
        let like = Placed { read_before, ..self.walker().next_op(author, saw) };
        let id = OpId { replica: author as u32, seq: like.seq };
        if self.walker().ops.len() + 1 == self.walker().size {
            self.prepare_for_last(&like);
        }
        let (mark, mut has_more) = (self.machine().mark(), true);
        draws.restart();
        while has_more {
            draws.load(&mut self.walker().choices);
            self.walker().choices.tokens = Tokens::after(id.replica, like.tokens);
            let made = self.edit(&like, point, id)?;
            let tokens = self.walker().choices.tokens.numbers().end;
            has_more = draws.advance(&self.walker().choices);
            if let Some((handle, author)) = made {
                self.place(Placed { handle, tokens, ..like }, author)?;
            }
            self.machine().release(mark);
        }
        self.place_others(like, id)
    }

    #[inline]
    fn place(&mut self, op: Placed, author: Self::Author) -> Walked {
        let walker = self.walker();
        if walker.is_anothers_branch() {
            return Ok(());
        }
        if walker.ops.len() + 1 < walker.size {
            return self.with_states_of(op, author);
        }
        walker.proven.histories += 1;
        self.check(op, author)
    }

    fn descend(&mut self, op: Placed) -> Walked {
        let newest = only(self.walker().ops.len());
        self.walker().ops.push(op);
        self.walker().authored[op.author] |= newest;
        self.extend()?;
        self.walker().authored[op.author] &= !newest;
        self.walker().ops.pop();
        Ok(())
    }
}
