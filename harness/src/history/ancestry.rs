//! Which op of a run saw which.

use super::{Kind, Op, OpSet, Run};
use crate::subject::{Ancestry, Order, Origin};

impl Run {
    pub fn past(&self, op: usize) -> &OpSet {
        if self.delivery.order == Order::Causal { &self.ops[op].saw } else { &self.ops[op].past }
    }

    pub fn concurrent(&self, a: usize, b: usize) -> bool {
        a != b && !self.past(a.max(b)).contains(a.min(b))
    }
}

impl Ancestry for Run {
    fn origin(&self, op: usize) -> Origin {
        let Op { id, handle, read_before, .. } = self.ops[op];
        Origin {
            id,
            op: handle,
            read_before,
            undoes: self.edit_behind(op, Kind::Undo),
            redoes: self.edit_behind(op, Kind::Redo),
        }
    }

    fn saw(&self, op: usize, earlier: usize) -> bool {
        self.ops[op].saw.contains(earlier)
    }

    fn follows(&self, op: usize, earlier: usize) -> bool {
        self.past(op).contains(earlier)
    }

    fn has_gaps(&self, ops: &[usize]) -> bool {
        let present: OpSet = ops.iter().copied().collect();
        ops.iter().any(|&op| !self.ops[op].saw.is_subset(&present))
    }
}
