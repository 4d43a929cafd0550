//! The paper's notation for a replica that can only be read.
//!
//! A state is a new replica that has applied some of the history's ops. Two are equal if they read the same
//! now and after each continuation: further ops of the history, of which neither has any and both have the past.

use super::notation::{Action, Applied, Difference, InverseCheck, Judged, Notation, Pool, Word, ops_of};
use crate::history::{Kind, OpSet, Outcome, Run};
use crate::laws::{Anomaly, Checked, Depth, Given, SideEnd, Tally, Trial};
use crate::subject::{Machine, OpRef, ReplicaId, ValueRef, guarded};

/// Every continuation of up to this many ops is tried, and one of all that can follow.
pub(crate) const CONTINUATION: usize = 2;

pub(super) struct Observer<'t, 'a> {
    pub trial: &'t mut Trial<'a>,
    /// How many ops a continuation may have.
    pub depth: usize,
    /// One that has made none of the ops, since a replica is never sent its own.
    id: ReplicaId,
}

impl Notation for Observer<'_, '_> {
    /// The numbers of the ops that it has.
    type State = Vec<usize>;
    type End = ValueRef;

    fn parts(&mut self) -> (&Run, &mut dyn Machine, &mut Tally) {
        (self.trial.run, self.trial.machine, self.trial.tally)
    }

    /// The states are the initial one, and each in which an op was made.
    fn pool(&mut self) -> Pool<Vec<usize>> {
        let ops = &self.trial.run.ops;
        let mut states: Vec<Vec<usize>> = ops.iter().map(|op| op.saw.iter().collect()).collect();
        states.sort_by_key(|ops| (ops.len(), ops.clone()));
        states.dedup();
        Pool { states, ops: ops.iter().map(|op| op.handle).collect(), pairs: 0 }
    }

    fn limits(&self) -> (u64, u64) {
        match self.trial.depth {
            Depth::Sample => (6, u64::MAX),
            Depth::Thorough if self.trial.run.ops.len() > 6 => (200, u64::MAX),
            _ => (u64::MAX, u64::MAX),
        }
    }

    fn apply(&mut self, s: &Vec<usize>, word: Word<'_>) -> Applied<ValueRef> {
        let Trial { run, machine, .. } = self.trial;
        let state = machine.spawn(self.id);
        for op in s.iter().map(|&op| run.ops[op].handle).chain(ops_of(word)) {
            machine.apply(state, op).map_err(|refused| (op, refused))?;
        }
        let value = machine.read(state);
        machine.discard(state);
        Ok(value)
    }

    /// Gives the shortest continuation after which the two read differently.
    fn tell_apart(&mut self, s: &Vec<usize>, words: [Word<'_>; 2], _: [ValueRef; 2]) -> Judged<Option<Difference>> {
        for continuation in self.continuations(s, words).into_iter().map(|ops| self.handles(&ops)).collect::<Vec<_>>() {
            let [left, right] = words.map(|word| self.after(s, &[word, &[("c", &continuation)]].concat()));
            let is_alike = match (left?, right?) {
                (Some(left), Some(right)) => self.trial.machine.equal_values(left, right),
                (left, right) => left.is_some() == right.is_some(),
            };
            if !is_alike {
                return Ok(Some((Anomaly::ToldApart { by_continuation: !continuation.is_empty() }, continuation)));
            }
        }
        Ok(None)
    }

    fn each_inverse(&mut self, check: InverseCheck<Self>) -> Checked {
        self.each_undone_edit(|observer, s, a, undo| check(observer, s, a, undo).and_then(|()| observer.count_case()))
    }

    fn given(&mut self, s: &Vec<usize>) -> Given {
        let read = guarded(|| self.apply(s, &[]).map(|value| self.trial.machine.value_text(value)));
        let Ok(Ok(value)) = read else { return self.given_action("s", &self.handles(s)) };
        Given::State { name: "s", after: Some(s.clone()), text: value.clone(), value }
    }

    fn side_end(&mut self, value: ValueRef) -> SideEnd {
        SideEnd::Reads(self.trial.machine.value_text(value))
    }
}

impl<'t, 'a> Observer<'t, 'a> {
    /// `None`: there is no id to spare, or a shorter history has had the same ops.
    pub fn new(trial: &'t mut Trial<'a>) -> Option<Self> {
        let run = trial.run;
        let is_idle = |&id: &ReplicaId| run.ops.iter().all(|op| op.id.replica != id);
        let id = (0..trial.setup.replicas.max(3)).find(is_idle)?;
        let has_new_ops = run.ops.last()?.event >= trial.first_new;
        has_new_ops.then_some(Self { trial, depth: CONTINUATION, id })
    }

    /// Gives `check` each edit that was undone straight away, with the state in which it was made and its undo.
    pub fn each_undone_edit(
        &mut self,
        check: impl Fn(&mut Self, &Vec<usize>, Action<'_>, Action<'_>) -> Checked,
    ) -> Checked {
        let run = self.trial.run;
        let undos = run.events.iter().filter(|event| event.is(Kind::Undo) && event.outcome == Outcome::Done);
        let undos = Vec::from_iter(undos.filter_map(|undo| {
            let (edit, first) = (&run.ops[run.about(undo)[0]], &run.ops[undo.made().next()?]);
            let is_straight_away = first.saw.iter().count() == edit.saw.iter().count() + 1;
            (is_straight_away && edit.saw.is_subset(&first.saw)).then(|| (edit, Vec::from_iter(undo.made())))
        }));
        self.cases([undos.len()], |observer, [index]| {
            let (edit, undo) = (undos[index].0, observer.handles(&undos[index].1));
            let (s, a) = (edit.saw.iter().collect(), ("a", &[edit.handle][..]));
            observer.after(&s, &[a])?.map_or(Ok(()), |_| check(observer, &s, a, ("a⁻¹", &undo)))
        })
    }

    /// A case in which `word` has to lead back to s. If it does not, only a `Model` can settle whether another would.
    pub fn settle_or_leave_open(&mut self, s: &Vec<usize>, word: Word<'_>, a: &[OpRef]) -> Checked {
        if self.equivalent(s, word, &[])? { self.count_case() } else { self.leave_open(a) }
    }

    pub fn leave_open(&mut self, a: &[OpRef]) -> Checked {
        let given = self.given_action("a", a);
        self.trial.tally.open.get_or_insert(vec![given]);
        Ok(())
    }

    /// The ops that may follow both words, once `so_far` has.
    pub fn next_ops(&self, s: &[usize], words: [Word<'_>; 2], so_far: &[usize]) -> Vec<usize> {
        let run = self.trial.run;
        let times_in_words =
            |op: usize| words.iter().filter(|word| ops_of(word).any(|it| it == run.ops[op].handle)).count();
        let in_both = (0..run.ops.len()).filter(|&op| times_in_words(op) == words.len());
        let shared: OpSet = s.iter().chain(so_far).copied().chain(in_both).collect();
        let is_new = |&op: &usize| !shared.contains(op) && times_in_words(op) == 0;
        (0..run.ops.len()).filter(is_new).filter(|&op| run.past(op).is_subset(&shared)).collect()
    }

    fn continuations(&self, s: &[usize], words: [Word<'_>; 2]) -> Vec<Vec<usize>> {
        let (mut all, mut next) = (vec![Vec::new()], 0);
        while let Some(so_far) = all.get(next).filter(|so_far: &&Vec<usize>| so_far.len() < self.depth).cloned() {
            all.extend(self.next_ops(s, words, &so_far).into_iter().map(|op| [&so_far[..], &[op]].concat()));
            next += 1;
        }
        let mut longest = Vec::new();
        while let Some(&op) = self.next_ops(s, words, &longest).first().filter(|_| self.depth == CONTINUATION) {
            longest.push(op);
        }
        all.extend((longest.len() > self.depth).then_some(longest));
        all
    }

    pub fn handles(&self, ops: &[usize]) -> Vec<OpRef> {
        ops.iter().map(|&op| self.trial.run.ops[op].handle).collect()
    }
}
