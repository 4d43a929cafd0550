//! The exhaustive search: all histories of no ops, then of one, and so on.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::shortcuts::{Proof, Proven, Shortcut, Strictness};
use super::tier::{self, Limits, Tier};
use super::workers::Allowance;
use super::{Deadline, Shard, Workers, enumerate};
use crate::history::Kind;
use crate::laws::{Complete, Depth, Evidence, Executor, Law, Setup};
use crate::subject::Methods;

/// A call of the subject costs about this many times less in `confluence` than in `enumerate`.
const CONFLUENCE_DISCOUNT: u64 = 4;
/// A size that was expected to fit the budget is given up at this many times the budget.
const OVERRUN: u64 = 4;
/// To look for edits that make no op costs about as much as one more op. If there has been none up to
/// this size, the search stops looking, and its claim says so.
const ALWAYS_ATTEMPTED: usize = 2;

/// In steps played, for each tier. A size is begun only if it is expected to fit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub plain: u64,
    pub with_side_steps: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    pub ops: usize,
    pub budget: Option<Budget>,
}

pub(crate) struct Exhaustive<'a> {
    workers: &'a Workers,
    shard: Shard,
    checks: Methods,
    deadline: Deadline,
    /// By size, shortcut, whether it is this shard's part only, and the limit on work.
    proofs: HashMap<(usize, Shortcut, bool, u64), Option<Proven>>,
}

/// What one tier has cost so far.
#[derive(Clone, Copy, Default)]
struct Spending {
    total: u64,
    last: u64,
    before_last: u64,
    last_time: Duration,
    /// The tier ran out at some size, and so covers none from there on.
    has_stopped: bool,
}

impl Spending {
    fn can_afford(&self, size: usize, budget: Option<u64>, deadline: Deadline) -> bool {
        // Each op multiplies the work by a little more than the one before did.
        let growth = (self.last / if size > 2 { self.before_last.max(1) } else { 3 }).clamp(2, 200);
        !self.has_stopped
            && budget.is_none_or(|budget| self.total + self.last * growth <= budget)
            && deadline.leaves(self.last_time * growth as u32 / 2)
    }

    fn add(&mut self, cost: u64, began: Instant) {
        (self.before_last, self.last, self.last_time) = (self.last, cost, began.elapsed());
        self.total += cost;
    }
}

/// One call of [`Exhaustive::search`].
struct Search<'s, 'a> {
    exhaustive: &'s mut Exhaustive<'a>,
    setup: &'s Setup<'s>,
    laws: &'s [Law],
    evidence: &'s mut [Evidence],
    reach: Reach,
    /// The kinds of side step that the subject offers, and that matter to these laws.
    side_kinds: Vec<Kind>,
    spending: HashMap<Tier, Spending>,
    met_attempts: bool,
    plays_whole: bool,
}

/// How the histories of one size were covered.
struct Level {
    size: usize,
    /// What was shown by confluence, if every set of ops has one state.
    shown: Option<Proven>,
    /// The part that is enumerated here.
    shard: Shard,
    /// The kinds whose tiers had to be enumerated.
    bounded: Vec<Kind>,
    /// The tiers that were too costly.
    missed: Vec<Tier>,
}

impl<'a> Exhaustive<'a> {
    pub fn new(workers: &'a Workers, shard: Shard, checks: Methods) -> Self {
        Self { workers, shard, checks, deadline: Deadline::NEVER, proofs: HashMap::new() }
    }

    /// For when the subject is known to do more than was assumed.
    pub fn forget_proofs(&mut self) {
        self.proofs.clear();
    }

    /// The laws share the histories. Each stops at the first size and tier that fail it, with the first failure in rank.
    pub fn search(&mut self, setup: &Setup<'_>, laws: &[Law], reach: Reach, by: Deadline, evidence: &mut [Evidence]) {
        self.deadline = by;
        let is_on_network = laws.iter().any(|law| !law.is_from_paper());
        let side_kinds =
            Kind::optional(&setup.capabilities).filter(|kind| kind.is_side_step() && is_on_network).collect();
        let mut search = Search {
            exhaustive: self,
            setup,
            laws,
            evidence,
            reach,
            side_kinds,
            spending: HashMap::new(),
            met_attempts: false,
            plays_whole: false,
        };
        let note_size = |size| setup.journals.inspect(|journals| journals.move_on(|position| position.size = size));
        for size in 0..=reach.ops {
            note_size(Some(size));
            if search.open_laws().is_empty() || !search.cover(size) || search.is_refuted() {
                break;
            }
        }
        note_size(None);
    }

    fn prove(
        &mut self,
        setup: &Setup<'_>,
        shortcut: Shortcut,
        size: usize,
        shard: Shard,
        limit: u64,
    ) -> Option<Proven> {
        let key = (size, shortcut, shard != Shard::WHOLE, limit);
        if let Some(&known) = self.proofs.get(&key) {
            return known;
        }
        let discount = if shortcut == Shortcut::Orders { 1 } else { CONFLUENCE_DISCOUNT };
        let allowance = Allowance::new(limit.saturating_mul(discount), self.deadline);
        let proof = Proof { setup, shortcut, size, shard, checks: self.checks, allowance };
        let proven = shortcut.suits(setup, size).then(|| proof.run(self.workers)).flatten();
        // What ran out of time may have more another time.
        if proven.is_some() || !self.deadline.has_passed() {
            self.proofs.insert(key, proven);
        }
        proven
    }
}

impl Search<'_, '_> {
    fn open_laws(&self) -> Vec<usize> {
        (0..self.laws.len()).filter(|&law| self.evidence[law].failure.is_none()).collect()
    }

    fn is_refuted(&self) -> bool {
        self.evidence.iter().any(|evidence| evidence.surprises.contradict(&self.setup.capabilities))
    }

    fn budget(&self, tier: Tier) -> Option<u64> {
        self.reach.budget.map(|budget| if tier == Tier::Plain { budget.plain } else { budget.with_side_steps })
    }

    fn limit(&self, tier: Tier) -> u64 {
        self.budget(tier).map_or(u64::MAX, |budget| budget * OVERRUN)
    }

    fn can_afford(&mut self, tier: Tier, size: usize) -> bool {
        let budget = self.budget(tier);
        self.spending.entry(tier).or_default().can_afford(size, budget, self.exhaustive.deadline)
    }

    /// Searches every tier of one size. `false`: not even the plain one could be finished.
    fn cover(&mut self, size: usize) -> bool {
        if !self.can_afford(Tier::Plain, size) {
            return false;
        }
        let began = Instant::now();
        let (shown, shard) = self.confluence_of(size);
        let mut level = Level { size, shown, shard, bounded: Vec::new(), missed: Vec::new() };
        if !self.cover_plain(&level, began) {
            return false;
        }
        // If one kind of side step makes new states, the others have not been shown harmless in those.
        if shown.is_none_or(|shown| self.side_kinds.iter().any(|&kind| !shown.is_inert(kind))) {
            level.bounded.clone_from(&self.side_kinds);
        }
        if self.may_have_attempts() && self.seeks_attempts(size) && !self.next_size_has_no_attempts(size) {
            self.cover_tier(Tier::Alone(Kind::Edit), &mut level);
        }
        for kind in level.bounded.clone() {
            if shown.is_none_or(|shown| !shown.is_inert(kind)) {
                self.cover_tier(Tier::Alone(kind), &mut level);
            }
        }
        if self.met_attempts {
            level.bounded.insert(0, Kind::Edit);
        }
        if level.bounded.len() > 1 {
            self.cover_tier(Tier::Mixed, &mut level);
        }
        self.claim(&level);
        true
    }

    fn may_have_attempts(&self) -> bool {
        !self.setup.capabilities.copyable && self.laws.iter().any(|law| !law.is_from_paper())
    }

    fn seeks_attempts(&self, size: usize) -> bool {
        let is_unlimited = self.reach.budget.is_none() && self.exhaustive.deadline.leaves(Duration::MAX);
        self.met_attempts || size <= ALWAYS_ATTEMPTED + usize::from(is_unlimited)
    }

    /// The next size tries every edit in every state of this one, and is quicker about it than `enumerate`.
    fn next_size_has_no_attempts(&mut self, size: usize) -> bool {
        let is_due = size > ALWAYS_ATTEMPTED && size < self.reach.ops && !self.met_attempts;
        is_due && !self.open_laws().is_empty() && self.orders_of(size + 1).is_some_and(|next| !next.met_attempts)
    }

    fn prove(&mut self, shortcut: Shortcut, size: usize, shard: Shard) -> Option<Proven> {
        let limit = self.limit(Tier::Plain);
        self.exhaustive.prove(self.setup, shortcut, size, shard, limit)
    }

    /// What orders shows of this size, leaning on all below. A shard goes without, since it must agree with the
    /// others on how each size is covered.
    fn orders_of(&mut self, size: usize) -> Option<Proven> {
        let serves_a_law = self.laws.iter().all(|law| !law.is_from_paper());
        if self.exhaustive.shard != Shard::WHOLE || !serves_a_law {
            return None;
        }
        for below in 1..size {
            self.prove(Shortcut::Orders, below, Shard::WHOLE)?;
        }
        self.prove(Shortcut::Orders, size, Shard::WHOLE)
    }

    /// What confluence shows of this size, and which part of what is left to enumerate is this shard's.
    ///
    /// Shards cannot talk to each other, so each must come to the same split by itself. Where the proof usually leaves
    /// nothing to enumerate, a shard proves only its own part. If that fails, it cannot count on the others, whose parts
    /// may be fine, and enumerates the whole. Elsewhere all shards prove the whole, and so agree on what they share.
    fn confluence_of(&mut self, size: usize) -> (Option<Proven>, Shard) {
        let (shard, lenient) = (self.exhaustive.shard, Shortcut::Confluence(Strictness::SameNow));
        let Some(below) = self.confluence_below(size) else { return (None, shard) };
        let proof_may_suffice = size > 0
            && !below.has_doubts()
            && lenient.suits(self.setup, size)
            && self.side_kinds.iter().all(|kind| kind.rules().on_states.is_some())
            && self.laws.iter().all(|law| law.definition().provable.is_some());
        let own_part = self.prove(lenient, size, shard).map(|part| part.with_doubts_of(below));
        if proof_may_suffice && own_part.is_some_and(|part| !part.has_doubts()) {
            return (own_part, shard);
        }
        let whole = self.prove(lenient, size, Shard::WHOLE);
        let shown = own_part.zip(whole).map(|(part, whole)| part.with_doubts_of(whole));
        (shown, if proof_may_suffice { Shard::WHOLE } else { shard })
    }

    /// The proof of a size builds on the states of all smaller ones, which therefore must be alike in the strict way.
    fn confluence_below(&mut self, size: usize) -> Option<Proven> {
        (0..size).try_fold(Proven::default(), |below, smaller| {
            let proven = self.prove(Shortcut::Confluence(Strictness::SameFuture), smaller, Shard::WHOLE)?;
            Some(below.with_doubts_of(proven.without_objections()))
        })
    }

    fn cover_plain(&mut self, level: &Level, began: Instant) -> bool {
        let (mut left, mut cost) = (self.open_laws(), 0);
        let by_confluence = level.shown.filter(|_| level.size > 0);
        if let Some(proven) = by_confluence.or_else(|| self.orders_of(level.size)) {
            left.retain(|&index| match proven.evidence_for(self.laws[index], &self.setup.capabilities) {
                Some(part) => {
                    self.evidence[index].absorb(part);
                    false
                }
                None => true,
            });
            self.met_attempts |= proven.met_attempts;
            cost = if by_confluence.is_some() { proven.work / CONFLUENCE_DISCOUNT } else { proven.work };
        }
        if !left.is_empty() {
            let Some(spent) = self.enumerate(Tier::Plain, level, &left) else { return false };
            cost = spent;
        }
        self.spending.entry(Tier::Plain).or_default().add(cost, began);
        true
    }

    fn cover_tier(&mut self, tier: Tier, level: &mut Level) {
        let open = self.open_laws();
        if open.is_empty() {
            return;
        }
        let began = Instant::now();
        let spent = if self.can_afford(tier, level.size) { self.enumerate(tier, level, &open) } else { None };
        let spending = self.spending.entry(tier).or_default();
        match spent {
            Some(spent) => spending.add(spent, began),
            None => {
                spending.has_stopped = true;
                level.missed.push(tier);
            }
        }
    }

    /// How many repeats the plain tier has. Copies are cheap, so they get two.
    fn repeats(&self, law: Law) -> u8 {
        let has_two = self.setup.capabilities.copyable && law.definition().about.is_none();
        u8::from(self.setup.delivery.repeats) * (1 + u8::from(has_two))
    }

    /// Adds one tier to the evidence of the `open` laws, and returns its cost. `None`: work ran out.
    fn enumerate(&mut self, tier: Tier, level: &Level, open: &[usize]) -> Option<u64> {
        let laws: Vec<Law> = open.iter().map(|&index| self.laws[index]).collect();
        let known: Vec<&Evidence> = open.iter().map(|&index| &self.evidence[index]).collect();
        let every_order = tier != Tier::Plain || level.shown.is_none();
        let repeats = laws.iter().map(|&law| self.repeats(law)).max().filter(|_| every_order).unwrap_or(0);
        let job = enumerate::Enumeration {
            setup: self.setup,
            laws: &laws,
            size: level.size,
            limits: Limits::of(tier, &level.bounded, repeats),
            shard: level.shard,
            every_order,
            plays_whole: self.plays_whole,
            allowance: Allowance::new(self.limit(tier), self.exhaustive.deadline),
        };
        let enumerated = job.run(self.exhaustive.workers, &known)?;
        if !self.plays_whole && !are_real(self.setup, &laws, &enumerated.evidence) {
            self.plays_whole = true;
            return self.enumerate(tier, level, open);
        }
        self.met_attempts |= enumerated.met_attempts;
        for (&index, part) in open.iter().zip(enumerated.evidence) {
            self.evidence[index].absorb(part);
        }
        job.allowance.spent()
    }

    /// Notes how far each law that still stands has been covered.
    fn claim(&mut self, level: &Level) {
        for (index, &law) in self.laws.iter().enumerate() {
            let own: Vec<Kind> = law.definition().about.into_iter().filter(|kind| kind.is_side_step()).collect();
            let is_plainly_proven = level.shown.is_some() && level.size > 0 && own.is_empty();
            let repeats = if is_plainly_proven { 0 } else { self.repeats(law) };
            let alone = tier::bounds(repeats, &own);
            let mut whole =
                if level.bounded.is_empty() { alone.clone() } else { tier::bounds(self.repeats(law), &level.bounded) };
            if self.may_have_attempts() && !self.seeks_attempts(level.size) {
                whole.each.push((Kind::Edit, 0));
            }
            let alone =
                alone.barring(self.side_kinds.iter().copied().chain(self.may_have_attempts().then_some(Kind::Edit)));
            let evidence = &mut self.evidence[index];
            if evidence.sampled
                || evidence.set_aside.total() > 0
                || evidence.surprises.contradict(&self.setup.capabilities)
            {
                continue;
            }
            let is_next =
                |complete: &Option<Complete>| complete.as_ref().map_or(0, |known| known.ops + 1) == level.size;
            if evidence.failure.is_none() && level.missed.is_empty() && is_next(&evidence.complete) {
                evidence.complete = Some(Complete { ops: level.size, bounds: whole });
            }
            let has_own = own.iter().all(|&kind| !level.missed.contains(&Tier::Alone(kind)));
            if evidence.failure.is_none() && has_own && is_next(&evidence.complete_alone) {
                evidence.complete_alone = Some(Complete { ops: level.size, bounds: alone });
            }
        }
        self.vouch_for_attempts(level.size);
    }

    /// This size has tried every edit in every state of the size below, so if none was an attempt, there is none.
    fn vouch_for_attempts(&mut self, size: usize) {
        let below = self
            .evidence
            .iter_mut()
            .flat_map(|evidence| evidence.complete.iter_mut().chain(&mut evidence.complete_alone))
            .filter(|complete| complete.ops < size);
        for complete in below.filter(|_| !self.met_attempts) {
            complete.bounds.each.retain(|&bound| bound != (Kind::Edit, 0));
        }
    }
}

/// A replica that is rebuilt alone must make the ops that it made before. One that hides a timestamp in
/// them does not, and may then fail where no history played whole does.
fn are_real(setup: &Setup<'_>, laws: &[Law], evidence: &[Evidence]) -> bool {
    let mut failures = laws.iter().zip(evidence).filter_map(|(&law, evidence)| Some((law, evidence.failure.as_ref()?)));
    failures.all(|(law, found)| Executor::new(setup).retry(law, &found.history, Depth::Complete).is_some())
}
