//! The loop that runs a check. It stops on a count or a deadline, and takes the same histories either way.
//!
//! It plays random histories in batches. After a first look at those, the exhaustive search has its one turn. A report
//! closes each law at its first failure, and shrinks them all at the end. A test shrinks each failure as it comes, and
//! goes on with every law, to find other bugs.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::limit::Clock;
use super::request::Request;
use super::{assumptions, budgets};
use crate::laws::{Evidence, Executor, Law, Nondeterminism, Setup};
use crate::report::{Context, Entry, Report, count, warn};
use crate::search::{Deadline, Exhaustive, Reach, SHORT_OPS, Scenario, Workers, state_checks};
use crate::subject::Position;
use crate::triage::{Refuted, Shrinking, Triage};

/// The most histories of a batch, for a model and for a live subject. A run that has died plays its last batch again.
const LARGEST_BATCH: [u64; 2] = [1 << 16, 1 << 12];
/// The first look ends after so many times the counted budget, or with the batch that passes this share of the time.
const FIRST_LOOK: (u64, f64) = (4, 0.25);
/// The share of the time for the exhaustive search. A live subject that has had fewer than `QUICK_HISTORIES` by then
/// gets less in proportion, since it would finish no size.
const EXHAUSTIVE_SHARE: f64 = 0.3;
const QUICK_HISTORIES: u64 = 800;
/// The most histories in which a test that has failed looks for other bugs; and the same for a failing scenario.
const FOR_OTHER_BUGS: u64 = 100_000;
const AFTER_A_SCENARIO: u64 = 32;
/// After so many hangs that were none, every call gets the whole limit, however slow that makes shrinking.
const FALSE_TIMEOUTS: u32 = 3;
/// A test that is shrinking is never silent for much longer than this.
const LONGEST_SILENCE: Duration = Duration::from_secs(3);

pub(super) struct Search<'a> {
    request: Request<'a>,
    setup: Setup<'a>,
    workers: &'a Workers,
    asked: &'a [Law],
    /// An engine's history, which is played in place of a search.
    scenario: Option<&'a Scenario>,
    clock: Option<Clock>,
    /// For each law that applies. A failure stays there until it is shrunk.
    evidence: BTreeMap<Law, Evidence>,
    exhaustive: Exhaustive<'a>,
    triage: Triage,
    /// The position's `end` is the number of the next random history, and its `size` that of a failure which was enumerated.
    position: Position,
    /// When the first failure was met: after how many histories, and after how long.
    first_failure: Option<(u64, Duration)>,
    began: Instant,
}

pub(super) fn search(request: Request<'_>, setup: Setup<'_>, laws: &[Law], scenario: Option<&Scenario>) -> Report {
    let workers = Workers::new(request.settings().threads, request.settings().progress);
    let setup = setup.for_laws(laws);
    let mut search = Search {
        request,
        setup,
        workers: &workers,
        asked: laws,
        scenario,
        clock: request.clock().filter(|_| scenario.is_none()),
        evidence: BTreeMap::new(),
        exhaustive: Exhaustive::new(&workers, request.shard(), state_checks(laws, &setup.capabilities)),
        triage: Triage::default(),
        position: Position::start(request.seed),
        first_failure: None,
        began: Instant::now(),
    };
    // Each attempt goes without the assumption that the one before has refuted.
    let mut timeouts = 0;
    loop {
        match search.attempt() {
            Ok(nondeterminism) => return search.report(nondeterminism),
            Err(Refuted::Surprised(surprises)) => {
                search.setup.capabilities.seen.add(surprises);
                search.triage.withdraw_proofs();
            }
            Err(Refuted::GaveUpEarly { is_timeout }) => {
                timeouts += u32::from(is_timeout);
                search.setup.has_full_limits = !is_timeout || timeouts > FALSE_TIMEOUTS;
            }
        }
        search.exhaustive.forget_proofs();
        if search.triage.by_law.is_empty() {
            (search.first_failure, search.clock) =
                (None, search.clock.and(request.clock()).map(|clock| clock.restarted(search.began)));
        }
    }
}

impl Search<'_> {
    fn attempt(&mut self) -> Result<Option<Nondeterminism>, Refuted> {
        let fit = self.asked.iter().filter(|&&law| self.setup.unfit(law).is_none());
        self.evidence = fit.map(|&law| (law, Evidence::default())).collect();
        self.position = Position { end: self.request.settings().first_history, ..Position::start(self.request.seed) };
        if let Some(scenario) = self.scenario {
            self.play(scenario)?;
            if !self.request.is_test || self.first_failure.is_none() {
                return self.shrink_failures().map(|()| None);
            }
        }
        let (mut has_enumerated, mut batch) = (false, 1);
        let bar = self.workers.bar(self.end(), || "random histories".to_owned()).filter(|_| self.clock.is_none());
        loop {
            let goes_on = self.position.end < self.end() && !self.deadline(self.position.end).has_passed();
            if !has_enumerated && (!goes_on || self.has_had_first_look()) {
                has_enumerated = true;
                self.enumerate();
            } else if goes_on {
                batch = self.sample(batch);
                bar.as_ref().inspect(|bar| bar.set_position(self.position.end));
            } else {
                break;
            }
            self.note_failures()?;
            if self.request.is_test && has_enumerated {
                self.shrink_failures()?;
            }
        }
        let (laws, by) =
            (Vec::from_iter(self.evidence.keys().copied()), Deadline::after(self.clock.map(|clock| clock.time / 10)));
        let nondeterminism = if self.setup.world().needs_determinism() {
            assumptions::test(self.request, &self.setup, self.workers, &laws, by)?
        } else {
            let passed =
                self.request.settings().first_history..self.first_failure.map_or(0, |(end, _)| end.saturating_sub(1));
            assumptions::left_over(self.request, &self.setup, self.workers, &laws, passed)
        };
        self.shrink_failures().map(|()| nondeterminism)
    }

    /// How many random histories a law gets.
    fn histories(&self, law: Law) -> u64 {
        let is_unlimited = self.clock.is_some() && !self.has_nothing_left();
        let usual = if is_unlimited { u64::MAX } else { budgets::histories(&self.setup, law) };
        let asked = self.request.settings().histories;
        let most = asked.unwrap_or(usual);
        match self.first_failure {
            _ if self.scenario.is_some() => most.min(AFTER_A_SCENARIO),
            Some(_) if self.is_only_timing() || self.triage.has_enough() => 0,
            Some(_) if self.clock.is_none() && self.triage.failures >= budgets::failures(&self.setup, asked) => 0,
            Some((first, _)) if self.request.is_test => most.min(first + FOR_OTHER_BUGS),
            _ => most,
        }
    }

    /// The laws that the next random history is put to.
    fn open_laws(&self) -> impl Iterator<Item = Law> {
        let is_open = |(&law, evidence): (&Law, &Evidence)| {
            let is_shown = self.triage.by_law.contains_key(&law) && !self.seeks_bugs(law);
            (evidence.failure.is_none() && !is_shown && self.position.end < self.histories(law)).then_some(law)
        };
        self.evidence.iter().filter_map(is_open)
    }

    fn end(&self) -> u64 {
        self.open_laws().map(|law| self.histories(law)).max().unwrap_or(0)
    }

    fn deadline(&self, number: u64) -> Deadline {
        self.clock.map_or(Deadline::NEVER, |clock| clock.deadline(number))
    }

    /// The paper's laws are not about histories, so their failures cannot be told apart as bugs.
    fn seeks_bugs(&self, law: Law) -> bool {
        self.request.is_test && !law.is_from_paper() && !self.request.settings().skips_shrinking
    }

    fn is_only_timing(&self) -> bool {
        self.request.settings().skips_shrinking && (self.clock.is_some() || self.request.is_test)
    }

    /// Whether the exhaustive search has had every history that the random one could make, or the subject makes no op.
    fn has_nothing_left(&self) -> bool {
        let is_covered = |one: &Evidence| one.complete.as_ref().is_some_and(|all| all.ops >= self.longest_enumerated());
        self.evidence.values().all(is_covered) || !self.evidence.values().any(|one| one.made_ops)
    }

    fn longest_enumerated(&self) -> usize {
        self.request.settings().max_ops.filter(|&ops| ops > 0).unwrap_or(SHORT_OPS).min(SHORT_OPS)
    }

    fn has_had_first_look(&self) -> bool {
        (self.request.is_test && self.first_failure.is_some())
            || self.evidence.keys().all(|&law| self.position.end >= FIRST_LOOK.0 * budgets::histories(&self.setup, law))
            || self.clock.is_some_and(|clock| clock.began.elapsed() > clock.time.mul_f64(FIRST_LOOK.1))
    }

    fn play(&mut self, scenario: &Scenario) -> Result<(), Refuted> {
        let (laws, mut executor) = (Vec::from_iter(self.evidence.keys().copied()), Executor::new(&self.setup));
        let (keep, mut evidence) = (self.setup.keep(laws.iter().copied()), vec![Evidence::default(); laws.len()]);
        scenario.play(&mut executor, keep, self.request.settings().max_ops.unwrap_or(SHORT_OPS));
        executor.record(&laws, &mut evidence);
        self.evidence = laws.into_iter().zip(evidence).collect();
        self.note_failures()
    }

    /// Plays a batch of this size, and gives the size of the next. That grows for as long as nothing fails.
    fn sample(&mut self, size: u64) -> u64 {
        let (laws, first, clock) = (Vec::from_iter(self.open_laws()), self.position.end, self.clock);
        let end = laws.iter().map(|&law| self.histories(law)).fold(first + size * self.request.shard().count, u64::min);
        self.setup.journals.inspect(|journals| journals.move_on(|at| (at.first, at.end) = (first, end)));
        let deadline = |number: u64| clock.map_or(Deadline::NEVER, |clock| clock.deadline(number));
        let random = self.request.random(&self.setup, self.workers, &deadline);
        self.position.end = random.search(first..end, &laws, &mut self.evidence);
        let largest = LARGEST_BATCH[usize::from(!self.setup.capabilities.copyable)];
        if self.position.end < end { size.div_ceil(2) } else { (2 * size).min(largest) }
    }

    fn enumerate(&mut self) {
        let (settings, has_failed) = (self.request.settings(), self.first_failure.is_some());
        let is_live = !self.setup.capabilities.copyable;
        // One size of a live subject may cost more than all its random histories, and one failure is enough for a test.
        let has_enough = self.is_only_timing() || (self.request.is_test && is_live && settings.exhaustive.is_none());
        if settings.exhaustive == Some(0) || (has_failed && has_enough) {
            return;
        }
        let share = match settings.histories {
            Some(0) => 1.0,
            None if is_live => {
                EXHAUSTIVE_SHARE * self.position.end.min(QUICK_HISTORIES) as f64 / QUICK_HISTORIES as f64
            }
            _ => EXHAUSTIVE_SHARE,
        };
        let time = self.clock.filter(|_| settings.exhaustive.is_none()).map(|clock| clock.time.mul_f64(share));
        let end = Deadline::after(time);
        let groups = budgets::groups(&self.setup, self.evidence.keys().copied());
        for (index, group) in groups.iter().enumerate() {
            let deadline = end.share(1.0 / (groups.len() - index) as f64);
            let reach = match settings.exhaustive {
                Some(ops) => Reach { ops, budget: None },
                // With a failure in hand, it only has to say which other laws fail as plainly.
                None if self.clock.is_some() && !has_failed => Reach { ops: self.longest_enumerated(), budget: None },
                None => budgets::exhaustive(&self.setup, group[0], settings.histories),
            };
            let mut found = vec![Evidence::default(); group.len()];
            self.exhaustive.search(&self.setup, group, reach, deadline, &mut found);
            for (law, mut evidence) in group.iter().zip(found) {
                let size = evidence.failure.as_ref().map(|found| found.history.op_count());
                self.position.size =
                    self.position.size.max(size.filter(|_| !has_failed && settings.exhaustive.is_none()));
                evidence.absorb(self.evidence.remove(law).unwrap_or_default());
                self.evidence.insert(*law, evidence);
            }
        }
    }

    /// Confirms each law's first failure under the user's limits, and announces the first of all.
    fn note_failures(&mut self) -> Result<(), Refuted> {
        self.evidence.values().try_for_each(|one| Refuted::if_surprised(&self.setup, one.surprises))?;
        for (&law, evidence) in self.evidence.iter_mut().filter(|(law, _)| !self.triage.by_law.contains_key(law)) {
            let Some(found) = &mut evidence.failure else { continue };
            if found.finding.is_provisional {
                Refuted::unless_it_stands(&self.setup, law, found)?;
                found.finding.is_provisional = false;
            }
            if self.first_failure.is_none() {
                self.first_failure = Some((self.position.end, self.began.elapsed()));
                self.clock = self.clock.map(|clock| if self.request.is_test { clock.after_a_failure() } else { clock });
                // To confirm a hang takes the whole limit, so that waits until it is shrunk.
                if self.request.is_test && self.scenario.is_none() && !found.finding.is_timeout() {
                    let ops = count(found.history.op_count(), "op", "ops");
                    warn(&format!("{}: a history of {ops} breaks {law}; the report follows", self.request.name()));
                }
            }
        }
        Ok(())
    }

    fn shrink_failures(&mut self) -> Result<(), Refuted> {
        let (request, last_spoke) = (self.request, Cell::new(Instant::now()));
        for &law in self.asked {
            let Some(found) = self.evidence.get_mut(&law).and_then(|evidence| evidence.failure.take()) else {
                continue;
            };
            let may_speak = request.is_test && !found.finding.is_timeout();
            let on_try = |ops: usize| {
                if may_speak && last_spoke.get().elapsed() > LONGEST_SILENCE {
                    warn(&format!(
                        "{}: still shrinking the failure of {law}, now at {}",
                        request.name(),
                        count(ops, "op", "ops")
                    ));
                    last_spoke.set(Instant::now());
                }
            };
            let (evidence, seeks_bugs) = (&self.evidence[&law], self.seeks_bugs(law));
            // A size that the user has set has been enumerated already, unless this is a scenario.
            let more = |ops| Reach { ops: if evidence.enumerated_histories == 0 { ops } else { 0 }, budget: None };
            let asked = request.settings().histories;
            let proof = request.settings().exhaustive.map_or(budgets::proof(&self.setup, law, asked), more);
            let deadline = |clock: Clock| {
                if request.is_test { clock.end_of_report() } else { Deadline::after(Some(clock.to_report)) }
            };
            let usual = if self.clock.is_some() { u64::MAX } else { budgets::histories(&self.setup, law) };
            let shrinking = &mut Shrinking {
                setup: &self.setup,
                known: &request.settings().known,
                histories: asked.unwrap_or(usual),
                deadline: self.clock.map_or(Deadline::NEVER, deadline),
                is_off: request.settings().skips_shrinking,
                exhaustive: &mut self.exhaustive,
                proof: (request.shard().count == 1 && self.setup.world().can_rewind()).then_some(proof),
                on_try: &on_try,
            };
            let add = if seeks_bugs { Triage::add_bug } else { Triage::add_for_law };
            add(&mut self.triage, shrinking, law, found, evidence)?;
        }
        Ok(())
    }

    fn report(mut self, nondeterminism: Option<Nondeterminism>) -> Report {
        // A test that has failed shows a counterexample, also where it has not told bugs apart.
        if self.request.is_test && self.triage.bugs.is_empty() {
            self.triage.bugs.extend(self.triage.by_law.values().next().cloned());
        }
        // The search may only have assumed that there are tokens.
        let mut capabilities = self.setup.capabilities;
        capabilities.seen.took_token = self.evidence.values().any(|one| one.surprises.took_token);
        let entry = |&law: &Law| {
            let (evidence, counterexample) =
                (self.evidence.remove(&law).unwrap_or_default(), self.triage.by_law.remove(&law));
            let unfit =
                Setup { capabilities, ..self.setup }.unfit(law).or((law.definition().had_no_occasion)(&evidence));
            let unfit = unfit.filter(|_| counterexample.is_none());
            Entry { law, unfit, evidence, counterexample }
        };
        let entries = self.asked.iter().map(entry).collect();
        let nondeterminism = nondeterminism.filter(|_| self.scenario.is_none());
        let context = Context { nondeterminism, ..Context::of(self.request.name(), &self.setup) };
        let mut report = Report::new(context, entries, self.triage.bugs);
        if self.scenario.is_none() {
            report.context.seed = Some(self.request.seed);
            report.context.rerun =
                Some(self.clock.map_or(format!("CRDTCHECK_SEED={}", self.request.seed), |_| self.position.to_string()));
            report.context.shard = self.request.settings().shard.filter(|&(_, count)| count > 1);
            report.context.first_failure_after = self.clock.and(self.first_failure).map(|(_, after)| after);
        }
        report
    }
}
