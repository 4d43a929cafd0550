//! The causal network of the peers: three replicas with version vectors.

use crdtcheck::OpId;

use crate::work::Work;

pub const REPLICAS: usize = 3;

pub type Clock = [u8; REPLICAS];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// A replica, and its edit.
    Edit(usize, usize),
    /// A replica, and the author whose next op it gets.
    Deliver(usize, usize),
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Network<State, Op> {
    states: [State; REPLICAS],
    clocks: [Clock; REPLICAS],
    /// Each author's ops, with its clock when it made them.
    sent: [Vec<(Clock, Op)>; REPLICAS],
}

pub type NetworkOf<W> = Network<<W as Work>::State, <W as Work>::Op>;

impl<State: Default, Op> Network<State, Op> {
    pub fn new() -> Self {
        Self { states: Default::default(), clocks: Default::default(), sent: Default::default() }
    }

    pub fn op_count(&self) -> usize {
        self.sent.iter().map(Vec::len).sum()
    }

    pub fn can_deliver(&self, to: usize, from: usize) -> bool {
        let next = self.sent[from].get(usize::from(self.clocks[to][from]));
        next.is_some_and(|(needs, _)| needs.iter().zip(&self.clocks[to]).all(|(needed, had)| needed <= had))
    }

    /// `false`: the step is a delivery that cannot happen now.
    pub fn take(&mut self, work: &impl Work<State = State, Op = Op>, step: Step) -> bool {
        let (to, from) = match step {
            Step::Edit(replica, edit) => {
                let id = OpId { replica: replica as u32, seq: self.sent[replica].len() as u32 + 1 };
                self.sent[replica].push((self.clocks[replica], work.make(&self.states[replica], id, edit)));
                (replica, replica)
            }
            Step::Deliver(to, from) if self.can_deliver(to, from) => (to, from),
            Step::Deliver(..) => return false,
        };
        work.apply(&mut self.states[to], &self.sent[from][usize::from(self.clocks[to][from])].1);
        self.clocks[to][from] += 1;
        true
    }

    pub fn converges(&self, work: &impl Work<State = State, Op = Op>) -> bool {
        let agree = |(a, b): (usize, usize)| {
            self.clocks[a] != self.clocks[b] || work.read(&self.states[a]) == work.read(&self.states[b])
        };
        [(0, 1), (0, 2), (1, 2)].into_iter().all(agree)
    }

    /// Delivers everything, and says whether all then agree.
    pub fn settles(&mut self, work: &impl Work<State = State, Op = Op>) -> bool {
        for to in 0..REPLICAS {
            while (0..REPLICAS).any(|from| self.take(work, Step::Deliver(to, from))) {}
        }
        self.converges(work)
    }
}
