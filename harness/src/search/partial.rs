//! A history in the making, and every way in which ops can arrive at one of its replicas.

use crate::history::{Act, Extras, History, Run, Step};
use crate::subject::ReplicaId;

/// A set of ops, as bits.
pub(super) type Set = u64;

#[derive(Clone, Copy, Default)]
pub(super) struct Lane {
    pub arrived: Set,
    pub made: Set,
    /// How many turns there were up to its last.
    pub turns: usize,
    pub can_undo: bool,
}

/// One edit, undo or merge, with the arrivals that come before it.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub replica: ReplicaId,
    pub ops: Set,
}

#[derive(Clone)]
pub(super) struct Partial {
    pub history: History,
    pub lanes: Vec<Lane>,
    pub turns: Vec<Turn>,
    /// For each op, what the network delivers before it.
    pub needs: Vec<Set>,
    /// Ops that came before some turn of a replica that had them.
    pub seen: Set,
    pub used: Extras,
    pub undos: usize,
    /// The replica whose last edit awaits the undo that ends the history.
    pub pair: Option<ReplicaId>,
    pub finished: bool,
}

/// Which sequences of arrivals to enumerate.
#[derive(Clone, Copy)]
pub(super) struct Arrivals {
    /// Else one order stands for all.
    pub every_order: bool,
    pub batches: bool,
    pub allowed: Extras,
    /// Only these ops may arrive.
    pub among: Set,
}

impl Partial {
    pub fn empty(replicas: u32) -> Self {
        Self {
            history: History { replicas: 1, steps: Vec::new() },
            lanes: vec![Lane::default(); replicas as usize],
            turns: Vec::new(),
            needs: Vec::new(),
            seen: 0,
            used: Extras::default(),
            undos: 0,
            pair: None,
            finished: false,
        }
    }

    pub fn op_count(&self) -> usize {
        self.needs.len()
    }

    /// Turns that do not depend on each other are kept in the order of their replicas, so that each
    /// history comes once. `replicas` are the one that would act now, and the one that it would merge.
    pub fn is_in_order(&self, replicas: [ReplicaId; 2]) -> bool {
        let [mine, other] = replicas.map(|replica| self.lanes[replica as usize]);
        let (arrived, involved) = (mine.arrived | other.arrived, mine.turns.max(other.turns));
        let mut independent = self.turns[involved..].iter().rev().take_while(|turn| turn.ops & arrived == 0);
        independent.all(|turn| turn.replica < replicas[0])
    }

    /// Whether `set` holds some of each turn that nothing followed. If not, a shorter history has it too.
    pub fn is_new_view(&self, set: Set) -> bool {
        self.turns.iter().all(|turn| turn.ops == 0 || turn.ops & (self.seen | set) != 0)
    }

    /// The history after its last step, which `run` has just played.
    pub fn after_turn(&self, run: &Run) -> Self {
        let (mut next, first) = (self.clone(), self.op_count());
        let step = next.history.steps.last_mut().expect("a turn is a step");
        let (replicas, made) = (step.replicas(), (first..run.ops.len()).map(|op| 1 << op).sum::<Set>());
        match &mut step.act {
            Act::Edit { draws, .. } => *draws = run.choices.current().to_vec(),
            Act::Undo { labels } => (*labels, next.undos) = (first..run.ops.len(), self.undos + 1),
            _ => next.used.merges += 1,
        }
        let needs = |op: usize| (0..op).filter(|&earlier| run.must_follow(op, earlier)).map(|op| 1 << op).sum::<Set>();
        next.needs.extend((first..run.ops.len()).map(needs));
        next.turns.push(Turn { replica: replicas[0], ops: made });
        for replica in replicas {
            next.seen |= self.lanes[replica as usize].arrived;
            next.lanes[replica as usize].turns = next.turns.len();
        }
        let lane = &mut next.lanes[replicas[0] as usize];
        lane.arrived = run.lane(replicas[0]).arrived.iter().map(|op| 1 << op).sum();
        lane.made |= made;
        lane.can_undo = run.can_undo(replicas[0]);
        next
    }

    /// Calls `visit` after each sequence of arrivals at `replica`, the empty one first.
    pub fn each_arrival(&mut self, replica: ReplicaId, rules: Arrivals, visit: &mut dyn FnMut(&mut Self)) {
        self.arrive(replica, rules, self.history.steps.len(), 0, visit);
    }

    fn arrive(
        &mut self,
        replica: ReplicaId,
        rules: Arrivals,
        first_step: usize,
        lowest: usize,
        visit: &mut dyn FnMut(&mut Self),
    ) {
        visit(self);
        let (lane, used) = (self.lanes[replica as usize], self.used);
        for op in lowest..self.op_count() {
            let (bit, needs) = (1 << op, self.needs[op]);
            let is_repeat = lane.arrived & bit != 0;
            let allowed = if is_repeat {
                used.repeats < rules.allowed.repeats && lane.made & bit == 0
            } else {
                lane.arrived & needs == needs
            };
            if !allowed || rules.among & bit == 0 {
                continue;
            }
            let lowest = if rules.every_order { 0 } else { op + 1 };
            self.used.repeats += u8::from(is_repeat);
            self.lanes[replica as usize].arrived |= bit;
            self.history.steps.push(Step::receive(replica, op));
            self.arrive(replica, rules, first_step, lowest, visit);
            self.history.steps.pop();
            if rules.batches && self.history.steps.len() > first_step {
                self.last_batch().push(op);
                self.arrive(replica, rules, first_step, lowest, visit);
                self.last_batch().pop();
            }
            (self.lanes[replica as usize], self.used) = (lane, used);
        }
        if used.reloads < rules.allowed.reloads {
            self.used.reloads += 1;
            self.history.steps.push(Step { replica, act: Act::Reload });
            self.arrive(replica, rules, first_step, lowest, visit);
            self.history.steps.pop();
            self.used = used;
        }
    }

    fn last_batch(&mut self) -> &mut Vec<usize> {
        match self.history.steps.last_mut() {
            Some(Step { act: Act::Receive(ops), .. }) => ops,
            _ => unreachable!("histories with batches have no reloads"),
        }
    }
}
