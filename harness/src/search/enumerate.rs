//! The general half of the exhaustive search: every history of one size, each put to the laws.
//!
//! A history is a list of turns, and before each turn some ops arrive at the replica that takes it.
//! When and in what order the *other* replicas get ops cannot matter to it, so that is not enumerated.

use super::partial::{Arrivals, Partial, Set};
use super::workers::Allowance;
use super::{Shard, Workers};
use crate::history::{Act, Ending, Extras, Family, History, Keep, Kind, Step};
use crate::laws::{Depth, Evidence, Judge, Law, Setup};
use crate::subject::{ReplicaId, Walk};

pub(super) struct Job<'a> {
    pub setup: &'a Setup<'a>,
    pub laws: &'a [Law],
    pub size: usize,
    pub shard: Shard,
    /// Else one order of arrival stands for all, because all are known to give one state.
    pub every_order: bool,
    pub allowance: Allowance,
}

impl Job<'_> {
    fn family(&self) -> Family {
        self.laws[0].needs(self.setup.live).family
    }

    pub fn extras(&self) -> Extras {
        let repeats = self.setup.delivery.repeats && self.every_order;
        Extras {
            repeats: if repeats { 1 + u8::from(!self.setup.live && self.family() == Family::Ordinary) } else { 0 },
            reloads: u8::from(self.family() == Family::Reloads),
            merges: 2 * u8::from(self.family() == Family::Merges),
        }
    }

    /// The new evidence for each law, unless work ran out.
    pub fn run(&self, workers: &Workers, known: &[&Evidence]) -> Option<Vec<Evidence>> {
        let mut scout = Explorer::new(self, known);
        let mut tasks = vec![Partial::empty(self.setup.replicas)];
        // The merges that may follow a last op are left to the task that has that op.
        for _ in 0..self.size.min(3) {
            if tasks.len() as u64 >= 32 * self.shard.count {
                break;
            }
            let mut next = Vec::new();
            for mut task in tasks {
                if task.op_count() == self.size || task.finished {
                    next.push(task);
                } else {
                    scout.each_turn(&mut task, &mut |_, child| next.push(child));
                }
            }
            tasks = next;
        }
        let tasks: Vec<&Partial> =
            (0..).zip(&tasks).filter(|&(index, _)| self.shard.owns(index)).map(|(_, task)| task).collect();
        let bar = workers.bar(tasks.len() as u64, || format!("{}: all histories of {} ops", self.laws[0], self.size));
        let parts = workers.map(tasks.len(), bar.as_ref(), |task| {
            let mut explorer = Explorer::new(self, known);
            explorer.explore(tasks[task].clone(), false);
            explorer.finish()
        });
        let mut total = scout.finish();
        for part in parts {
            total.iter_mut().zip(part).for_each(|(total, part)| total.absorb(part));
        }
        self.allowance.spent().map(|_| total)
    }
}

struct Explorer<'a> {
    job: &'a Job<'a>,
    judge: Judge<'a>,
    family: Family,
    ending: Ending,
    keep: Keep,
    arrivals: Arrivals,
    evidence: Vec<Evidence>,
    booked: u64,
    has_work: bool,
}

type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Explorer<'a>, Partial);

impl<'a> Explorer<'a> {
    fn new(job: &'a Job<'a>, known: &[&Evidence]) -> Self {
        let (setup, family, laws) = (job.setup, job.family(), job.laws.iter().copied());
        let batches = setup.hooks.batch && family.is_plain();
        Self {
            job,
            judge: Judge::new(setup),
            family,
            ending: laws.clone().map(|law| law.needs(setup.live).ending).max().unwrap_or(Ending::None),
            keep: Keep { values: true, ..setup.keep(laws) },
            arrivals: Arrivals { every_order: job.every_order, batches, allowed: job.extras(), among: Set::MAX },
            evidence: known.iter().map(|evidence| evidence.branch()).collect(),
            booked: 0,
            has_work: job.allowance.spent().is_some(),
        }
    }

    fn finish(mut self) -> Vec<Evidence> {
        self.job.allowance.book(self.judge.machine.work(), &mut self.booked, true);
        self.evidence
    }

    fn play(&mut self, history: &mut History) {
        history.fit_replicas();
        self.judge.play(history, self.keep);
        self.has_work &= self.job.allowance.book(self.judge.machine.work(), &mut self.booked, false);
    }

    /// Puts the last run to the laws.
    fn record(&mut self) {
        for (&law, evidence) in self.job.laws.iter().zip(&mut self.evidence) {
            evidence.enumerated_histories += 1;
            self.judge.record(law, Depth::Complete, evidence);
        }
    }

    /// `played`: the last run was of this history.
    fn explore(&mut self, mut partial: Partial, played: bool) {
        if partial.op_count() == self.job.size {
            self.check(&mut partial, played);
            self.each_ending(&mut partial);
        }
        if self.job.size == 0 {
            // Live replicas may disagree before any op.
            self.judge.play(&History { replicas: self.job.setup.replicas, steps: Vec::new() }, self.keep);
            self.record();
        } else if !partial.finished {
            self.each_turn(&mut partial, &mut |explorer, child| explorer.explore(child, true));
        }
    }

    /// Whether the history has the steps that its family is about.
    fn is_of_family(&self, partial: &Partial) -> bool {
        match self.family {
            Family::Ordinary => true,
            Family::Undoing => partial.undos > 0,
            Family::UndoPair => partial.finished,
            Family::Reloads => partial.used.reloads > 0,
            Family::Merges => partial.used.merges > 0,
        }
    }

    fn check(&mut self, partial: &mut Partial, played: bool) {
        if !self.has_work || !self.is_of_family(partial) {
            return;
        }
        if self.evidence.iter().all(|evidence| evidence.failure.is_some()) {
            partial.history.fit_replicas();
            let rank = partial.history.rank();
            if self.evidence.iter().flat_map(|evidence| &evidence.failure).all(|(best, _)| best.rank() <= rank) {
                return;
            }
        }
        if !played {
            self.play(&mut partial.history);
        }
        self.record();
    }

    fn each_ending(&mut self, partial: &mut Partial) {
        if self.ending == Ending::None || (self.family != Family::Reloads && !self.is_of_family(partial)) {
            return;
        }
        let base = partial.history.steps.len();
        for replica in 0..self.job.setup.replicas {
            partial.each_arrival(replica, self.arrivals, &mut |partial| {
                let set = partial.lanes[replica as usize].arrived;
                if !self.has_work || !partial.is_new_view(set) {
                    return;
                }
                let partners =
                    if self.ending == Ending::TwoReplicas { partners(partial, replica, set) } else { Vec::new() };
                if partners.is_empty() && partial.history.steps.len() > base {
                    self.check(partial, false);
                }
                partners.into_iter().for_each(|partner| self.meet(partial, partner, set, base));
            });
        }
    }

    /// Brings `partner` to `set`. Each replica takes its turn at every order, so here one is enough,
    /// unless a refusal keeps that one from getting there.
    fn meet(&mut self, partial: &mut Partial, partner: ReplicaId, set: Set, base: usize) {
        for every_order in [false, true] {
            let rules = Arrivals { every_order, batches: false, allowed: Extras::default(), among: set };
            partial.each_arrival(partner, rules, &mut |partial| {
                if partial.lanes[partner as usize].arrived == set && partial.history.steps.len() > base {
                    self.check(partial, false);
                }
            });
            if self.judge.run.lanes.get(partner as usize).is_none_or(|lane| lane.waiting.is_empty()) {
                return;
            }
        }
    }

    fn each_turn(&mut self, partial: &mut Partial, visit: Visit<'_, 'a>) {
        let (setup, room) = (self.job.setup, self.job.size - partial.op_count());
        let undoes = setup.hooks.undo && self.family.is_plain();
        let merges = partial.used.merges < self.arrivals.allowed.merges;
        for replica in
            (0..setup.replicas).filter(|&replica| partial.pair.is_none_or(|pair| pair == replica)).collect::<Vec<_>>()
        {
            let can_undo = undoes && partial.lanes[replica as usize].can_undo;
            if room == 0 && !can_undo && !merges {
                continue;
            }
            partial.each_arrival(replica, self.arrivals, &mut |partial| {
                let in_order = partial.is_in_order([replica; 2]);
                if can_undo && (in_order || partial.pair.is_some()) {
                    self.take_turn(partial, Step { replica, act: Act::Undo { labels: 0..0 } }, visit);
                }
                if room > 0 && partial.pair.is_none() {
                    self.each_edit(partial, replica, in_order, visit);
                }
                for from in (0..setup.replicas).filter(|&from| merges && from != replica) {
                    partial.each_arrival(from, self.arrivals, &mut |partial| {
                        if partial.is_in_order([replica, from]) {
                            self.take_turn(partial, Step { replica, act: Act::Merge(from) }, visit);
                        }
                    });
                }
            });
        }
    }

    fn each_edit(&mut self, partial: &mut Partial, replica: ReplicaId, in_order: bool, visit: Visit<'_, 'a>) {
        // Nothing depends on an undo pair, so it can always come last, whichever replica makes it.
        let pairs = self.family == Family::UndoPair;
        let ordinary = in_order && !(pairs && partial.op_count() + 1 == self.job.size);
        let (mut walk, mut more) = (Walk::default(), ordinary || pairs);
        while more && self.has_work {
            let act = Act::Edit { label: Some(partial.op_count()), draws: walk.script().to_vec() };
            let child = self.try_turn(partial, Step { replica, act });
            more = self.judge.panic.is_none() && walk.advance(&self.judge.run.choices);
            let Some(child) = child else { continue };
            let paired = pairs.then(|| Partial { pair: Some(replica), ..child.clone() });
            ordinary.then_some(child).into_iter().chain(paired).for_each(|child| visit(self, child));
        }
        self.evidence.iter_mut().for_each(|evidence| evidence.sampled |= walk.sampled);
    }

    fn take_turn(&mut self, partial: &mut Partial, step: Step, visit: Visit<'_, 'a>) {
        if let Some(child) = self.try_turn(partial, step) {
            visit(self, Partial { finished: partial.pair.is_some(), ..child });
        }
    }

    /// The history with `step` added, if that step can be taken and fits the size.
    fn try_turn(&mut self, partial: &mut Partial, step: Step) -> Option<Partial> {
        self.has_work.then_some(())?;
        let is_edit = matches!(step.act, Act::Edit { .. });
        partial.history.steps.push(step);
        self.play(&mut partial.history);
        let run = &self.judge.run;
        let turns = run
            .events
            .iter()
            .filter(|event| matches!(event.kind, Kind::Edit { .. } | Kind::Undo { .. } | Kind::Merge { .. }));
        let fits = (partial.op_count() + usize::from(is_edit)..=self.job.size).contains(&run.ops.len());
        let taken = self.judge.panic.is_none() && run.refused_undo.is_none() && turns.count() > partial.turns.len();
        let child = (taken && fits).then(|| partial.after_turn(run));
        if child.is_none() {
            self.evidence.iter_mut().for_each(|evidence| self.judge.note(evidence));
            // A step that ends in a panic or a refused undo is a history that nothing extends.
            if (self.judge.panic.is_some() || run.refused_undo.is_some()) && run.history().op_count() <= self.job.size {
                self.record();
            }
        }
        partial.history.steps.pop();
        child
    }
}

/// Who to compare `replica` with at `set`: each replica that has acted and can get there, or else one that has not.
fn partners(partial: &Partial, replica: ReplicaId, set: Set) -> Vec<ReplicaId> {
    let count = partial.lanes.len() as ReplicaId;
    let others = (1..count).map(|ahead| (replica + ahead) % count);
    let able = others.filter(|&other| partial.lanes[other as usize].arrived & !set == 0);
    let (mut active, idle): (Vec<_>, Vec<_>) = able.partition(|&other| partial.lanes[other as usize].turns > 0);
    if active.is_empty() {
        active.extend(idle.first());
    }
    active
}
