//! Plays histories and puts them to the laws. Each thread has an executor of its own.

use std::cell::OnceCell;
use std::sync::{Arc, OnceLock};

use super::law::Check;
use super::ledger::Ledger;
use super::shared_twin;
use super::{Anomaly, Checked, Cleared, Depth, Evidence, Failure, Finding, Found, Law, SetAside, Tally, Trial, Unfit};
use crate::history::{History, Keep, Kind, Line, Occasion, Run, Setting, Story, Transcriber, World};
use crate::subject::{
    Capabilities, ClockWatch, Declared, Delivery, Journal, Journals, Machine, Mark, Memo, Panic, Remote, Sealed,
    Surprises, Terms, Transcription, guarded, prints_by_chance, take_excused, take_labels, transcribing,
};

/// How often a failure is replayed both ways before reading is blamed for it, rather than chance.
const READING_REPLAYS: u32 = 3;

/// The subject and what is known of it.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub subject: &'a dyn Sealed,
    pub declared: Declared,
    pub capabilities: Capabilities,
    pub delivery: Delivery,
    pub replicas: u32,
    /// Axiom 1 was checked and holds, which one of the proofs against Axiom 2 needs.
    pub axiom_one: bool,
    /// Laws try every excuse, and a client waits its whole hang limit, even while a failure is being shrunk.
    pub has_full_limits: bool,
    pub printing: &'a OnceLock<bool>,
    pub filter: Option<&'a dyn Filter>,
    pub journals: Option<&'a Journals>,
    /// The invariant is one of the laws of this check. It may change a replica, so every read then goes with it.
    pub asks_invariant: bool,
    /// So is quiescence, which then reports a network that never rests.
    pub asks_quiescence: bool,
    /// A shortcut leaves no trace of what it is doing, so a search that must explain a crash goes without.
    pub takes_shortcuts: bool,
}

/// Sets known failures aside.
pub(crate) trait Filter: Sync {
    /// What `found` shrinks to by only taking away, unless that is a known failure.
    fn unless_known(&self, setup: &Setup<'_>, law: Law, found: Found) -> Result<Found, SetAside>;
}

impl Setup<'_> {
    /// A counted budget: that for a model, or that for a live subject, divided by how slow it says it is.
    pub fn scaled(&self, model: u64, live: u64) -> u64 {
        if self.capabilities.copyable { model } else { live.div_ceil(self.declared.slowness.into()) }
    }

    pub fn world(&self) -> &'static dyn World {
        <dyn World>::of(&self.declared)
    }

    /// How a law is checked in the subject's world.
    fn check_of(&self, law: Law) -> Result<Check, Unfit> {
        match self.declared.network {
            None => law.definition().check.ok_or(Unfit::NeedsNetwork),
            Some(_) => law.definition().on_networks.map(|variant| variant.check).ok_or(Unfit::NeedsReplicas),
        }
    }

    /// Why a law does not apply to the subject, if it does not.
    pub fn unfit(&self, law: Law) -> Option<Unfit> {
        self.check_of(law).err().or_else(|| (law.definition().lacks)(&self.capabilities))
    }

    /// The kinds of step that the subject's network has.
    pub fn network_kinds(&self) -> impl Iterator<Item = Kind> {
        let conditions = self.declared.network.unwrap_or_default();
        Kind::OF_NETWORKS.into_iter().filter(move |kind| {
            // An asynchronous peer reads a clock of its own language, which the harness cannot watch.
            ((kind.rules().is_offered)(&self.capabilities) || conditions.is_asynchronous())
                && (kind.rules().is_offered_by)(&conditions, Setting::default())
        })
    }

    /// Whether one state may print in several ways. It takes a while to find out, so it is asked only once.
    pub fn prints_by_chance(&self, journal: Option<&Arc<Journal>>) -> bool {
        *self.printing.get_or_init(|| prints_by_chance(self.subject, journal))
    }

    /// A subject's tokens come to light in the search for another law. Where there is none, it is taken to have some.
    pub fn for_laws(mut self, laws: &[Law]) -> Self {
        let is_searched = |law: &Law| !law.is_from_paper() && self.unfit(*law).is_none();
        let waits_for_tokens = |law: &Law| self.unfit(*law) == Some(Unfit::NoTokens);
        let is_assumed = laws.iter().any(waits_for_tokens) && !laws.iter().any(is_searched);
        self.capabilities.seen.took_token |= is_assumed;
        self
    }

    /// What a run must keep for all of `laws`, if it reads each replica after every step.
    pub fn keep_with_values(&self, laws: impl IntoIterator<Item = Law>) -> Keep {
        self.keep(laws).and(self.reading())
    }

    /// What it takes to read each replica after every step.
    pub fn reading(&self) -> Keep {
        Keep { invariant: self.asks_invariant, ..Keep::VALUES }
    }

    /// What a run must keep for all of `laws`.
    pub fn keep(&self, laws: impl IntoIterator<Item = Law>) -> Keep {
        laws.into_iter().fold(Keep::NOTHING, |keep, law| keep.and((law.definition().keep)(&self.capabilities)))
    }
}

pub(crate) struct Executor<'a> {
    pub setup: Setup<'a>,
    pub machine: Box<dyn Machine + 'a>,
    pub run: Run,
    /// The panic that ended the last run.
    pub panic: Option<Panic>,
    journal: Option<Arc<Journal>>,
    clock_watch: ClockWatch,
    /// What sends this executor's calls to a client in batches.
    batcher: Option<&'a dyn Remote>,
    /// What the shared twin has shown of the last run.
    cleared: Cleared,
    ledger: OnceCell<Ledger>,
}

impl<'a> Executor<'a> {
    pub fn new(setup: &Setup<'a>) -> Self {
        let mut run = Run::new(setup.declared, setup.capabilities, setup.delivery);
        let journal = setup.journals.map(Journals::lend);

        run.has_full_limits = setup.has_full_limits;
        run.choices.journal = journal.clone();
        let machine = setup.subject.machine(journal.clone());
        // A call that hangs in a batch is waited for twice.
        let batcher = setup.subject.remote().filter(|_| !setup.has_full_limits);
        let (clock_watch, cleared, ledger) = (ClockWatch::start(), Cleared::default(), OnceCell::new());
        Self { setup: *setup, machine, run, panic: None, journal, clock_watch, batcher, cleared, ledger }
    }

    /// One that plays each sequence of a live replica's calls only once, and keeps up to `room` of them.
    /// Its edits must follow scripts.
    pub fn remembering(setup: &Setup<'a>, room: usize) -> Self {
        let executor = Self::new(setup);
        // A memo would remember guesses as answers.
        Self { machine: Box::new(Memo::new(executor.machine, room)), batcher: None, ..executor }
    }

    /// Does `work` in few round trips to a client. It may be done several times, so it has to drop what it made the
    /// last time, and may call no replica that it did not make.
    #[inline]
    pub fn in_batches<T>(&mut self, mut work: impl FnMut(&mut Self) -> T) -> T {
        let Some(batcher) = self.batcher else { return work(self) };
        let (work_before, mut outcome) = (self.machine.work(), None);
        batcher.batch(&mut || {
            self.machine.set_work(work_before);
            outcome = Some(work(self));
        });
        outcome.expect("the work is done at least once")
    }

    /// Calls into the subject under the watchdog's eye, and catches its panic.
    #[inline]
    fn call<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> Result<T, Panic> {
        self.journal.as_ref().inspect(|journal| journal.set_busy(true));
        let outcome = guarded(|| call(self));
        self.journal.as_ref().inspect(|journal| journal.set_busy(false));
        outcome
    }

    /// The same once all steps are over.
    #[inline]
    fn call_after_steps<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> Result<T, Panic> {
        let steps_end = self.run.trace_length();
        self.run.trace_judging();
        let outcome = self.call(call);
        self.run.cut_trace(steps_end);
        outcome
    }

    /// Makes a new run with `script`, which must start it.
    pub fn direct(&mut self, script: impl FnOnce(&mut Run, &mut dyn Machine)) {
        if let Some(remote) = self.setup.subject.remote() {
            remote.set_terms(Terms {
                has_full_limits: self.setup.has_full_limits,
                counts_tokens: self.setup.capabilities.seen.took_token,
            });
        }
        // Panics of the last run's leavings are no news: `retire` is what reports them.
        while self.release(Mark::default()).is_some() {}
        take_labels();
        self.go_on(script);
    }

    /// Adds to the last run.
    #[inline]
    pub fn go_on(&mut self, script: impl FnOnce(&mut Run, &mut dyn Machine)) {
        self.cleared = Cleared::new();
        self.ledger.take();
        self.panic = self.call(|executor| script(&mut executor.run, &mut *executor.machine)).err();
    }

    pub fn play(&mut self, history: &History, keep: Keep) {
        self.in_batches(|executor| executor.direct(|run, machine| run.play(machine, history, keep)));
    }

    /// Plays `history` once, call by call, and gives its transcript.
    pub fn transcribe(
        &mut self,
        law: Law,
        history: &History,
        transcriber: Transcriber,
        how: Transcription,
    ) -> Vec<Line> {
        let keep = self.setup.keep_with_values([law]);
        self.run.transcriber = Some(Box::new(transcriber));
        transcribing(how, || {
            self.direct(|run, machine| run.play(machine, history, keep));
            self.run.transcribe_output();
        });
        self.run.transcriber.take().map(|transcriber| transcriber.lines).unwrap_or_default()
    }

    /// Puts the last run to `law`.
    pub fn examine(&mut self, law: Law, depth: Depth, first_new: usize, tally: &mut Tally) -> Option<Box<Finding>> {
        if let Some(panic) = &self.panic {
            return Some(Finding::at(Anomaly::Panicked(panic.clone()), &[self.run.events.len() - 1]));
        }
        if law.definition().about.is_some_and(|kind| !self.run.has(kind)) {
            return None;
        }
        if law.is_from_paper() {
            return self.check(law, depth, first_new, tally);
        }
        let cases_before = tally.cases;
        let finding = self.in_batches(|executor| {
            tally.cases = cases_before;
            executor.check(law, depth, first_new, tally)
        });
        // The failure may be set aside, and the law is then judged on the other histories alone.
        finding.inspect(|_| tally.cases = cases_before)
    }

    fn check(&mut self, law: Law, depth: Depth, first_new: usize, tally: &mut Tally) -> Option<Box<Finding>> {
        let check = self.setup.check_of(law).ok()?;
        let checked = self.hold_trial(depth, first_new, tally, check);
        checked.map_or_else(|panic| Some(Finding::at(Anomaly::Panicked(panic), &[])), Checked::err)
    }

    /// Gives the last run to `work`, and drops what that makes.
    #[inline]
    fn hold_trial<T>(
        &mut self,
        depth: Depth,
        first_new: usize,
        tally: &mut Tally,
        work: fn(&mut Trial<'_>) -> T,
    ) -> Result<T, Panic> {
        let mark = self.machine.mark();
        let outcome = self.call_after_steps(|executor| {
            let Self { machine, run, setup, cleared, ledger, .. } = executor;
            let outcome =
                work(&mut Trial { machine: &mut **machine, run, setup, depth, first_new, cleared, ledger, tally });
            machine.release(mark);
            // What a witness has excused is no part of the run.
            take_excused();
            outcome
        });
        // The law's twins may be poisoned now. Dropped later, they would be laid to another law.
        while outcome.is_err() && self.release(mark).is_some() {}
        outcome
    }

    /// Plays one twin of the last run for all of `laws` that need one. If it panics, their own twins tell of that.
    fn share_twin(&mut self, laws: &[Law]) {
        let is_shared = |kind: Kind| shared_twin::LEFT_OUT.contains(&kind) && self.run.has(kind);
        let is_wanted = |law: &Law| law.definition().about.is_some_and(is_shared);
        if self.panic.is_none() && shared_twin::saves_work(&self.run) && laws.iter().any(is_wanted) {
            let play =
                |executor: &mut Self| executor.hold_trial(Depth::Sample, 0, &mut Tally::default(), shared_twin::play);
            self.cleared = self.in_batches(play).unwrap_or_default();
        }
    }

    /// Drops all that was made since `mark`, unless a `Drop` panics on the way.
    #[inline]
    pub fn release(&mut self, mark: Mark) -> Option<Box<Finding>> {
        self.ledger.take();
        self.call_after_steps(|executor| executor.machine.release(mark)).err().map(dropping)
    }

    /// Drops the last run's replicas, which is their last chance to fail.
    pub fn retire(&mut self) -> Option<Box<Finding>> {
        self.call_after_steps(|executor| executor.machine.drop_states()).err().map(dropping)
    }

    /// Puts the last run to each law, and adds what comes of it to that law's evidence. The run is then over.
    pub fn record(&mut self, laws: &[Law], evidence: &mut [Evidence]) {
        self.share_twin(laws);
        let mut of_the_panic = None;
        for (&law, evidence) in laws.iter().zip(&mut *evidence) {
            evidence.random_histories += 1;
            let finding = self.examine(law, Depth::Sample, 0, &mut evidence.tally);
            self.note(evidence);
            match finding {
                // A panic fails every law alike, so it is looked into once.
                Some(finding) if self.panic.is_some() => {
                    evidence.absorb(of_the_panic.get_or_insert_with(|| self.sifted(law, finding)).clone());
                }
                Some(finding) => evidence.absorb(self.sifted(law, finding)),
                None => {}
            }
        }
        if let Some(finding) = self.retire().or_else(|| self.release(Mark::default())) {
            for (&law, evidence) in laws.iter().zip(evidence).filter(|(_, evidence)| evidence.failure.is_none()) {
                evidence.absorb(self.sifted(law, finding.clone()));
            }
        }
    }

    /// The last run as a failure, or as one that is set aside.
    fn sifted(&self, law: Law, finding: Box<Finding>) -> Evidence {
        let mut evidence = Evidence::default();
        evidence.failure = self.unless_known(law, self.failing_history(law, finding), &mut evidence);
        evidence
    }

    /// `None`: the failure is a known one, and has been counted as set aside.
    pub fn unless_known(&self, law: Law, found: Found, evidence: &mut Evidence) -> Option<Found> {
        evidence.surprises.reading_mattered |= found.history.skips_reads();
        let Some(filter) = self.setup.filter else { return Some(found) };
        filter.unless_known(&self.setup, law, found).map_err(|known| evidence.set_aside.add(known)).ok()
    }

    /// The last run, told as a failure of which nothing more is claimed.
    pub fn failure(&self, law: Law, finding: Box<Finding>) -> Failure {
        Failure {
            law,
            world: self.run.world,
            delivery: self.setup.delivery,
            by_value: !self.setup.capabilities.copyable && self.setup.world().can_rewind(),
            history: self.run.history(),
            story: Story::of(&self.run, &*self.machine, &finding.marks),
            finding,
            smallest: None,
            recurrence: None,
            nondeterminism: None,
            sampled: self.run.sampled,
            known_bug: None,
            is_cut_short: false,
            language: self.setup.declared.language,
        }
    }

    /// The last run's history. It is read after every step, unless it fails only with the reads that it had.
    fn failing_history(&self, law: Law, finding: Box<Finding>) -> Found {
        // Only a history's last heal can be confirmed under full limits.
        let last_mark = finding.marks.iter().max().filter(|_| finding.is_provisional && !self.run.world.can_rewind());
        let as_played = last_mark.map_or_else(|| self.run.history(), |&event| self.run.history_up_to(event));
        let mut history = as_played.with_reads_skipped(false);
        if as_played.skips_reads() {
            let mut executor = Executor::new(&self.setup);
            let mut fails = |history: &History| executor.retry(law, history, Depth::Thorough).is_some();
            if (0..READING_REPLAYS).all(|_| !fails(&history) && fails(&as_played)) {
                history = as_played;
            }
        }
        Found { history, finding, is_enumerated: false }
    }

    /// Adds what the last run says about the subject, whatever the law.
    #[inline]
    pub fn note(&self, evidence: &mut Evidence) {
        evidence.made_ops |= !self.run.ops.is_empty();
        evidence.sampled |= self.run.sampled;
        evidence.exercised.add(&self.run.net.exercised);
        evidence.surprises.add(self.surprises());
        evidence.value_changed = evidence.value_changed || self.has_new_value();
        let refusal = self.run.refusals.iter().find(|refusal| refusal.occasion == Occasion::OwnEdit);
        if let (None, Some(refusal)) = (&evidence.refused_edit, refusal) {
            let op = guarded(|| self.machine.op_text(refusal.op)).unwrap_or_default();
            evidence.refused_edit = Some((op, refusal.reason.to_string()));
        }
    }

    /// What the subject has been seen to do since this executor was made.
    #[inline]
    pub fn surprises(&self) -> Surprises {
        let (read_clock, took_token) = (self.clock_watch.saw_a_reading(), self.run.choices.has_given_token);
        Surprises { read_clock, took_token, reading_mattered: false }
    }

    fn has_new_value(&self) -> bool {
        let mut values = self.run.events.iter().filter_map(|event| event.value);
        let Some(first) = values.next() else { return false };
        guarded(|| values.any(|value| !self.machine.equal_values(first, value))).unwrap_or(true)
    }

    /// Plays `history`, reading every value, and puts it to `law`.
    pub fn retry(&mut self, law: Law, history: &History, depth: Depth) -> Option<Box<Finding>> {
        self.play(history, self.setup.keep_with_values([law]));
        self.judge(law, depth)
    }

    /// Puts the last run to `law`, and then drops its replicas if it has passed.
    pub fn judge(&mut self, law: Law, depth: Depth) -> Option<Box<Finding>> {
        self.examine(law, depth, 0, &mut Tally::default()).or_else(|| self.retire())
    }
}

fn dropping(panic: Panic) -> Box<Finding> {
    let message = format!("{} (as it was being dropped)", panic.message);
    Finding::at(Anomaly::Panicked(Panic { message, ..panic }), &[])
}
