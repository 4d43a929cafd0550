//! The paper's notation for a replica that can only be read.
//!
//! A state is a new replica that has applied some of the history's ops. Two are equal if they read the same
//! now and after each continuation: further ops of the history, of which neither has any and both have the past.

use crate::history::{Kind, OpSet, Outcome};
use crate::laws::{Anomaly, Checked, Depth, Finding, Given, Side, SideEnd, Trial, cite};
use crate::subject::{OpRef, Refused, ReplicaId, ValueRef, guarded, mix};

/// Every continuation of up to this many ops is tried, and one of all that can follow.
pub(crate) const CONTINUATION: usize = 2;

/// A sequence of ops by number, with its name in the law.
pub(super) type Action<'a> = (&'static str, &'a [usize]);
pub(super) type Word<'a> = &'a [Action<'a>];

/// An edit, the ops that undid it straight away, and the state in which it was made.
pub(super) struct Pair {
    pub s: Vec<usize>,
    pub a: [usize; 1],
    pub undo: Vec<usize>,
}

pub(super) struct Observer<'t, 'a> {
    pub trial: &'t mut Trial<'a>,
    /// One that has made none of the ops, since a replica is never sent its own.
    id: ReplicaId,
}

type Read = Result<ValueRef, (usize, Refused)>;

fn ops_of(word: Word<'_>) -> Vec<usize> {
    word.iter().flat_map(|(_, ops)| *ops).copied().collect()
}

impl<'t, 'a> Observer<'t, 'a> {
    /// `None`: there is no id to spare, or a shorter history has had the same ops.
    pub fn new(trial: &'t mut Trial<'a>) -> Option<Self> {
        let run = trial.run;
        let is_idle = |&id: &ReplicaId| run.ops.iter().all(|op| op.id.replica != id);
        let id = (0..trial.setup.replicas.max(3)).find(is_idle)?;
        let has_new_ops = run.ops.last()?.event >= trial.first_new;
        has_new_ops.then_some(Self { trial, id })
    }

    pub fn op_count(&self) -> usize {
        self.trial.run.ops.len()
    }

    pub fn count_case(&mut self) {
        self.trial.tally.cases += 1;
    }

    /// The initial state, and each in which an op was made.
    pub fn states(&self) -> Vec<Vec<usize>> {
        let mut states: Vec<Vec<usize>> = self.trial.run.ops.iter().map(|op| op.saw.iter().collect()).collect();
        states.sort_by_key(|ops| (ops.len(), ops.clone()));
        states.dedup();
        states
    }

    pub fn pairs(&self) -> Vec<Pair> {
        let run = self.trial.run;
        let undos = run.events.iter().filter(|event| event.is(Kind::Undo) && event.outcome == Outcome::Done);
        let pairs = undos.filter_map(|undo| {
            let (edit, first) = (run.about(undo)[0], undo.made().next()?);
            let s: Vec<usize> = run.ops[edit].saw.iter().collect();
            let is_straight_away =
                run.ops[first].saw.iter().count() == s.len() + 1 && run.ops[edit].saw.is_subset(&run.ops[first].saw);
            is_straight_away.then(|| Pair { s, a: [edit], undo: undo.made().collect() })
        });
        pairs.collect()
    }

    /// Calls `check` on each combination of indices below `sizes`, or on as many as the depth allows.
    pub fn cases<const N: usize>(
        &mut self,
        sizes: [usize; N],
        mut check: impl FnMut(&mut Self, [usize; N]) -> Checked,
    ) -> Checked {
        let most = match self.trial.depth {
            Depth::Sample => 6,
            Depth::Thorough if self.op_count() > 6 => 200,
            _ => u64::MAX,
        };
        for indices in crate::laws::pool::combinations(sizes, most, mix(self.trial.run.events.len() as u64)) {
            let mark = self.trial.machine.mark();
            check(self, indices)?;
            self.trial.machine.release(mark);
        }
        Ok(())
    }

    /// The same for each edit that was undone straight away.
    pub fn each_pair(&mut self, mut check: impl FnMut(&mut Self, &Pair) -> Checked) -> Checked {
        let pairs = self.pairs();
        self.cases([pairs.len()], |observer, [pair]| check(observer, &pairs[pair]))
    }

    fn read(&mut self, s: &[usize], word: Word<'_>) -> Result<Read, Box<Finding>> {
        let (run, machine) = (self.trial.run, &mut *self.trial.machine);
        let read = guarded(|| {
            let state = machine.spawn(self.id);
            for &op in s.iter().chain(word.iter().flat_map(|(_, ops)| *ops)) {
                machine.apply(state, run.ops[op].handle).map_err(|refused| (op, refused))?;
            }
            let value = machine.read(state);
            machine.discard(state);
            Ok(value)
        });
        read.map_err(|panic| {
            let mut finding = Finding::at(Anomaly::Panicked(panic), &[]);
            finding.given = self.actions(&[&[("s", s)], word]);
            finding
        })
    }

    /// Whether s·word is ok.
    pub fn is_ok(&mut self, s: &[usize], word: Word<'_>) -> Result<bool, Box<Finding>> {
        Ok(self.read(s, word)?.is_ok())
    }

    /// Demands that s·word is ok, if s·premise is.
    pub fn demand_ok(&mut self, s: &[usize], premise: Word<'_>, word: Word<'_>) -> Checked {
        if !self.is_ok(s, premise)? {
            return Ok(());
        }
        if !self.is_ok(s, word)? {
            return Err(self.contrast(Anomaly::NotOk, s, [premise, word]));
        }
        self.count_case();
        Ok(())
    }

    /// Demands that s·left and s·right are ok, and that no continuation of up to `depth` ops tells them apart.
    pub fn demand_equal(&mut self, s: &[usize], left: Word<'_>, right: Word<'_>, depth: usize) -> Checked {
        for (one, other) in [(left, right), (right, left)] {
            if !self.is_ok(s, one)? {
                return Err(self.contrast(Anomaly::NotOk, s, [other, one]));
            }
        }
        let Some(continuation) = self.tell_apart(s, left, right, depth)? else { return Ok(()) };
        let more = Vec::from_iter((!continuation.is_empty()).then_some(("c", &continuation[..])));
        let anomaly = Anomaly::ToldApart { by_continuation: !more.is_empty() };
        Err(self.contrast(anomaly, s, [&[left, &more].concat(), &[right, &more].concat()]))
    }

    /// The paper's left ≡ₛ right, as far as observation goes.
    pub fn equivalent(&mut self, s: &[usize], left: Word<'_>, right: Word<'_>) -> Result<bool, Box<Finding>> {
        Ok(self.is_ok(s, left)? && self.is_ok(s, right)? && self.tell_apart(s, left, right, CONTINUATION)?.is_none())
    }

    /// The shortest continuation after which the two read differently.
    fn tell_apart(
        &mut self,
        s: &[usize],
        left: Word<'_>,
        right: Word<'_>,
        depth: usize,
    ) -> Result<Option<Vec<usize>>, Box<Finding>> {
        for continuation in self.continuations(s, left, right, depth) {
            let more = [("c", &continuation[..])];
            let reads = (self.read(s, &[left, &more].concat())?, self.read(s, &[right, &more].concat())?);
            let is_alike = match reads {
                (Ok(left), Ok(right)) => self.trial.machine.equal_values(left, right),
                (left, right) => left.is_ok() == right.is_ok(),
            };
            if !is_alike {
                return Ok(Some(continuation));
            }
        }
        Ok(None)
    }

    /// The ops that may follow both sides, once `so_far` has.
    pub fn next_ops(&self, s: &[usize], left: Word<'_>, right: Word<'_>, so_far: &[usize]) -> Vec<usize> {
        let (left, right) = (ops_of(left), ops_of(right));
        let shared: OpSet =
            s.iter().chain(so_far).chain(left.iter().filter(|op| right.contains(op))).copied().collect();
        let is_new = |op: &usize| !shared.contains(*op) && !left.contains(op) && !right.contains(op);
        (0..self.op_count()).filter(is_new).filter(|&op| self.trial.run.past(op).is_subset(&shared)).collect()
    }

    fn continuations(&self, s: &[usize], left: Word<'_>, right: Word<'_>, depth: usize) -> Vec<Vec<usize>> {
        let (mut all, mut next) = (vec![Vec::new()], 0);
        while let Some(so_far) = all.get(next).filter(|so_far: &&Vec<usize>| so_far.len() < depth).cloned() {
            all.extend(self.next_ops(s, left, right, &so_far).into_iter().map(|op| [&so_far[..], &[op]].concat()));
            next += 1;
        }
        let mut longest = Vec::new();
        while let Some(&op) = self.next_ops(s, left, right, &longest).first().filter(|_| depth == CONTINUATION) {
            longest.push(op);
        }
        all.extend((longest.len() > depth).then_some(longest));
        all
    }

    fn handles(&self, ops: &[usize]) -> Vec<OpRef> {
        ops.iter().map(|&op| self.trial.run.ops[op].handle).collect()
    }

    fn actions(&self, words: &[Word<'_>]) -> Vec<Given> {
        let mut actions: Vec<Action<'_>> = words.concat();
        actions.sort_by_key(|(name, _)| (*name != "s", *name));
        actions.dedup_by_key(|(name, _)| *name);
        let given = |&(name, ops): &Action<'_>| Given::Action {
            name,
            ops: cite(self.trial.run, self.trial.machine, &self.handles(ops)),
        };
        actions.iter().map(given).collect()
    }

    /// Notes an edit whose undo is no inverse. Whether it has another is for a `Model` to settle.
    pub fn leave_open(&mut self, a: &[usize]) {
        if self.trial.tally.open.is_none() {
            self.trial.tally.open = Some(self.actions(&[&[("a", a)]]));
        }
    }

    fn contrast(&mut self, anomaly: Anomaly, s: &[usize], words: [Word<'_>; 2]) -> Box<Finding> {
        let mut finding = Finding::at(anomaly, &[]);
        if let Ok(Ok(value)) = self.read(s, &[]) {
            let value = self.trial.machine.value_text(value);
            finding.given.push(Given::State { name: "s", after: Some(s.to_vec()), text: value.clone(), value });
        }
        finding.given.extend(self.actions(&words));
        for word in words {
            let end = match self.read(s, word) {
                Ok(Ok(value)) => SideEnd::Reads(self.trial.machine.value_text(value)),
                Ok(Err((op, refused))) => {
                    let op = cite(self.trial.run, self.trial.machine, &self.handles(&[op])).remove(0);
                    SideEnd::Refuses { op, reason: refused.to_string() }
                }
                Err(panicked) => return panicked,
            };
            let names: String = word.iter().map(|(name, _)| *name).collect();
            let title = if word.is_empty() { "s".to_owned() } else { format!("s·{names}") };
            finding.sides.push(Side {
                title,
                ops: cite(self.trial.run, self.trial.machine, &self.handles(&ops_of(word))),
                end,
            });
        }
        finding
    }
}
