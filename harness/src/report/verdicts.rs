//! The report of one run, and the rule by which evidence becomes a verdict.

use std::fmt::{self, Display};
use std::time::Duration;

use super::sentences::BY_VALUE;
use super::text::{COLUMNS, Paint, Tone, clean, count, pad, paragraph, wrap};
use super::{Counterexample, evidence, html, network};
use crate::laws::{Complete, Evidence, Law, Nondeterminism, Setup, Unfit};
use crate::subject::{Capabilities, Declared, Delivery};
use crate::theorem::TradeOff;

/// What a run can say of one law. It prints as `holds`, `fails`, `undecided` or `not-applicable`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Verdict {
    /// Some cases exercised the law, and none broke it. The report says how many.
    Holds,
    /// There is a counterexample.
    Fails,
    /// Nothing exercised the law, search could not settle it, its only failures were ignored, or the subject cannot be trusted.
    Undecided,
    /// The subject lacks what the law is about, such as an `undo`.
    NotApplicable,
}

impl Verdict {
    pub(super) fn tone(self) -> Tone {
        match self {
            Self::Holds => Tone::Good,
            Self::Fails => Tone::Bad,
            Self::Undecided => Tone::Unsure,
            Self::NotApplicable => Tone::Faint,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub law: Law,
    pub unfit: Option<Unfit>,
    pub evidence: Evidence,
    pub counterexample: Option<Counterexample>,
}

/// What is true of the run as a whole.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    pub subject: String,
    pub declared: Declared,
    pub capabilities: Capabilities,
    pub delivery: Delivery,
    pub replicas: u32,
    /// `None` where the history was given, not searched for.
    pub seed: Option<u64>,
    /// The variables that give this run again.
    pub rerun: Option<String>,
    pub first_failure_after: Option<Duration>,
    /// As the user wrote it.
    pub shard: Option<(u64, u64)>,
    pub nondeterminism: Option<Nondeterminism>,
    pub trade_off: Option<TradeOff>,
}

impl Context {
    pub fn of(subject: &str, &Setup { declared, capabilities, delivery, replicas, .. }: &Setup<'_>) -> Self {
        Self { subject: subject.to_owned(), declared, capabilities, delivery, replicas, ..Self::default() }
    }
}

/// The verdict on each law, with its evidence or its counterexample.
///
/// It prints as a table followed by the counterexamples. `{:#}` adds colour.
#[derive(Clone)]
pub struct Report {
    pub(crate) context: Context,
    pub(crate) entries: Vec<Entry>,
    /// The distinct bugs of a test, in the order in which they are shown.
    pub(crate) bugs: Vec<Counterexample>,
}

impl Report {
    /// Each law's counterexample becomes its smallest bug, and withdraws the claims that it contradicts. Where the
    /// subject is non-deterministic, no counterexample claims anything.
    pub(crate) fn new(mut context: Context, mut entries: Vec<Entry>, mut bugs: Vec<Counterexample>) -> Self {
        bugs.sort_by_key(Counterexample::place);
        let mut found =
            Vec::from_iter(bugs.iter_mut().chain(entries.iter_mut().flat_map(|entry| &mut entry.counterexample)));
        context.nondeterminism =
            context.nondeterminism.or_else(|| found.iter().find_map(|one| one.0.nondeterminism.clone()));
        for Counterexample(failure) in found.iter_mut().filter(|_| context.nondeterminism.is_some()) {
            (failure.smallest, failure.nondeterminism) = (None, context.nondeterminism.clone());
        }
        for Entry { law, evidence, counterexample, .. } in &mut entries {
            *counterexample = bugs.iter().find(|bug| bug.law() == *law).cloned().or(counterexample.take());
            if let Some(found) = counterexample {
                evidence.complete.take_if(|complete| complete.ops >= found.op_count());
                evidence.complete_alone = None;
            }
        }
        Self { context, entries, bugs }
    }

    pub(super) fn entry(&self, law: Law) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.law == law)
    }

    /// The laws that were asked for.
    pub fn laws(&self) -> impl Iterator<Item = Law> + '_ {
        self.entries.iter().map(|entry| entry.law)
    }

    /// The laws that have a row in a table.
    pub(crate) fn shown_laws(&self) -> impl Iterator<Item = Law> + '_ {
        let is_hidden = |entry: &Entry| match entry.unfit {
            Some(_) if entry.law == Law::Intent => true,
            Some(unfit) if self.context.declared.network.is_some() => unfit == Unfit::NeedsReplicas,
            // Whoever takes tokens should learn that no removal was tested.
            Some(Unfit::NoRemovals) => false,
            unfit => unfit.is_some() && entry.law.is_shown_only_where_it_applies(),
        };
        let shows_all = self.entries.iter().all(is_hidden);
        self.entries.iter().filter(move |entry| shows_all || !is_hidden(entry)).map(|entry| entry.law)
    }

    /// A law that was not asked for is `Undecided`.
    pub fn verdict(&self, law: Law) -> Verdict {
        match self.entry(law) {
            Some(Entry { unfit: Some(_), .. }) => Verdict::NotApplicable,
            Some(Entry { counterexample: Some(_), .. }) => Verdict::Fails,
            Some(Entry { evidence: Evidence { tally, set_aside, .. }, .. })
                if tally.cases > 0 && set_aside.ignored == 0 && tally.open.is_none() && self.can_be_trusted() =>
            {
                Verdict::Holds
            }
            _ => Verdict::Undecided,
        }
    }

    /// Whether some case of the law could be settled neither way.
    pub(crate) fn is_open(&self, law: Law) -> bool {
        self.entry(law).is_some_and(|entry| entry.evidence.tally.open.is_some())
    }

    fn can_be_trusted(&self) -> bool {
        self.is_deterministic()
            && self.refused_edit().is_none()
            && !self.compared_a_constant()
            && !self.never_sent_a_message()
    }

    pub(super) fn never_sent_a_message(&self) -> bool {
        // Tabs sync through their device.
        self.context.declared.network.is_some_and(|conditions| !conditions.has_tabs)
            && self.context.replicas > 1
            && self.entries.iter().all(|entry| entry.evidence.exercised.messages == 0)
    }

    /// Whether the laws about tokens had some to follow, and found none in any value.
    pub(crate) fn never_saw_a_token(&self) -> bool {
        let tallies = || self.entries.iter().map(|entry| &entry.evidence.tally);
        tallies().any(|tally| tally.followed_token) && !tallies().any(|tally| tally.showed_token)
    }

    /// Whether some law compared values, and every value that was read is the same.
    pub(super) fn compared_a_constant(&self) -> bool {
        let compares = |entry: &Entry| entry.unfit.is_none() && entry.law.definition().compares_values;
        let has_shown_more = |entry: &Entry| {
            entry.evidence.value_changed || entry.evidence.set_aside.total() > 0 || entry.counterexample.is_some()
        };
        self.entries.iter().any(compares) && !self.entries.iter().any(has_shown_more)
    }

    /// There is one exactly where the verdict is `Fails`.
    pub fn counterexample(&self, law: Law) -> Option<&Counterexample> {
        self.entry(law)?.counterexample.as_ref()
    }

    /// The grounds for the verdict, in a sentence or two.
    pub fn evidence(&self, law: Law) -> String {
        self.entry(law).map_or("not asked for".to_owned(), |entry| evidence::grounds(self, entry))
    }

    /// How many cases exercised the law and did not break it.
    pub fn cases(&self, law: Law) -> u64 {
        self.entry(law).map_or(0, |entry| entry.evidence.tally.cases)
    }

    /// How many histories the two searches put to the law.
    pub fn histories(&self, law: Law) -> u64 {
        self.entry(law).map_or(0, |entry| entry.evidence.random_histories + entry.evidence.enumerated_histories)
    }

    /// How many histories broke the law and were set aside, by [`ignore`](crate::Checker::ignore) or as known bugs.
    pub fn ignored(&self, law: Law) -> u64 {
        self.entry(law).map_or(0, |entry| entry.evidence.set_aside.total())
    }

    /// Every history of up to this many ops was checked, and none fails. That is with every kind of step, within the
    /// bounds that [`evidence`](Self::evidence) names. In a shard: every one of its part.
    pub fn complete_up_to(&self, law: Law) -> Option<usize> {
        let evidence = &self.entry(law)?.evidence;
        let ops = evidence.complete.as_ref()?.ops;
        Some(ops).filter(|&ops| ops > 0 && !evidence.sampled && self.is_deterministic())
    }

    /// The best claim about all histories: with every kind of step, or else with its bounds ruling some out.
    pub(super) fn claim(&self, law: Law) -> Option<&Complete> {
        let evidence = &self.entry(law)?.evidence;
        let mut claims = evidence.complete.iter().chain(&evidence.complete_alone);
        claims.find(|claim| claim.ops > 0 && !evidence.sampled && self.is_deterministic())
    }

    /// The network on which the histories were played.
    pub fn delivery(&self) -> Delivery {
        self.context.delivery
    }

    /// The seed of the random search. With counted budgets it gives this report again. `None` for a scenario or a saved history.
    pub fn seed(&self) -> Option<u64> {
        self.context.seed
    }

    /// How long a search by the clock took to meet its first failure, before any shrinking.
    pub fn time_to_first_failure(&self) -> Option<Duration> {
        self.context.first_failure_after
    }

    /// `false` if the subject was seen to answer differently on replay. No law holds then.
    pub fn is_deterministic(&self) -> bool {
        self.context.nondeterminism.is_none() && self.counterexamples().all(Counterexample::is_deterministic)
    }

    /// Faults of the subject that keep a check from passing: it is non-deterministic, never makes
    /// an op, refuses its own, always reads the same, or never shows a token that it took. Each says what to do about it.
    pub fn problems(&self) -> Vec<String> {
        evidence::problems(self)
    }

    /// For a set, which of the paper's three prices it pays. It needs a verdict on [`Law::Undoability`].
    pub fn trade_off(&self) -> Option<TradeOff> {
        self.context.trade_off
    }

    /// One page that loads nothing: the verdicts, and a diagram to step through for each failure.
    pub fn to_html(&self) -> String {
        html::page(self)
    }

    pub(crate) fn counterexamples(&self) -> impl Iterator<Item = &Counterexample> {
        self.entries.iter().filter_map(|entry| entry.counterexample.as_ref())
    }

    /// The bugs that are shown after the leading one.
    pub(crate) fn other_bugs(&self) -> &[Counterexample] {
        self.bugs.get(1..).unwrap_or_default()
    }

    pub(super) fn refused_edit(&self) -> Option<&(String, String)> {
        self.entries.iter().find_map(|entry| entry.evidence.refused_edit.as_ref())
    }

    /// Leaves out a panic that an earlier law has shown already.
    pub(super) fn distinct_counterexamples(&self) -> Vec<&Counterexample> {
        let mut distinct: Vec<&Counterexample> = self.bugs.iter().collect();
        for next in self.counterexamples().filter(|next| self.bugs.iter().all(|bug| bug.law() != next.law())) {
            let anomaly = &next.0.finding.anomaly;
            if !(anomaly.is_panic() && distinct.iter().any(|shown| shown.0.finding.anomaly.is_like(anomaly))) {
                distinct.push(next);
            }
        }
        distinct
    }

    pub(super) fn title(&self) -> String {
        let Context { subject, delivery, replicas, .. } = &self.context;
        if let Some(conditions) = &self.context.declared.network {
            return format!(
                "{}: up to {} in {}",
                clean(subject),
                count(*replicas, "peer", "peers"),
                network::described(conditions)
            );
        }
        format!("{}: up to {}, {delivery} delivery", clean(subject), count(*replicas, "replica", "replicas"))
    }

    /// What follows the table.
    pub(super) fn remarks(&self) -> Vec<String> {
        let Context { capabilities, shard, trade_off, .. } = &self.context;
        let shard = shard
            .map(|(index, count)| format!("This is shard {index}/{count}: each figure is for its part of the search."));
        let trade_off = trade_off.map(|case| format!("The price of undo, in the paper's terms: {case}."));
        // The first counterexample says so itself.
        let by_value = (!capabilities.copyable
            && self.context.declared.network.is_none()
            && self.counterexamples().next().is_none())
        .then(|| BY_VALUE.to_owned());
        self.problems().into_iter().chain(shard).chain(trade_off).chain(by_value).collect()
    }

    pub(crate) fn rerun_hint(&self) -> Option<String> {
        self.context.rerun.as_ref().map(|variables| format!("To run it again, set {variables}"))
    }
}

/// A name, a verdict and its grounds, in three columns.
pub(super) fn table_row(name: &str, verdict: Verdict, grounds: &str, paint: Paint) -> String {
    let grounds = wrap(grounds, COLUMNS - 44).join(&format!("\n{:44}", ""));
    format!("  {}{}{grounds}\n", pad(name, 26), paint.with(verdict.tone(), &format!("{verdict:<16}")))
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paint = Paint(f.alternate());
        writeln!(f, "{}\n", paint.with(Tone::Strong, paragraph(&self.title(), 0).trim_end()))?;
        for law in self.shown_laws() {
            f.write_str(&table_row(&law.to_string(), self.verdict(law), &self.evidence(law), paint))?;
        }
        self.remarks().iter().try_for_each(|remark| write!(f, "\n{}", paragraph(remark, 0)))?;
        for (index, counterexample) in self.distinct_counterexamples().into_iter().enumerate() {
            writeln!(f, "\n{}", paint.with(Tone::Faint, &"─".repeat(COLUMNS)))?;
            let mut failure = counterexample.0.clone();
            failure.by_value &= index == 0;
            Display::fmt(&Counterexample(failure), f)?;
            writeln!(f)?;
        }
        self.rerun_hint().map_or(Ok(()), |hint| write!(f, "\n{hint}"))
    }
}
