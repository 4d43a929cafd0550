//! What kind of undo a subject has.

use std::fmt::{self, Display};

use super::text::{Paint, Tone, clean, count, pad, paragraph, quote};
use super::{Counterexample, Report, Verdict};
use crate::history::{Kind, Row};
use crate::laws::Law;
use crate::subject::UndoScope;

/// Whether an undo restores, redoes, is neutral, is a true inverse and survives a double undo.
///
/// It prints on one screen, with the smallest history for each "no". `{:#}` adds colour.
#[derive(Clone, Debug)]
pub struct UndoReport {
    pub(crate) report: Report,
    pub(crate) scope: UndoScope,
    /// A search for failures of the network laws that have a double undo in them, if those fail at all.
    pub(crate) doubled: Option<Report>,
}

impl UndoReport {
    /// The laws that it needs, for a subject of this scope.
    pub(crate) fn laws(scope: UndoScope) -> Vec<Law> {
        let own = [
            Law::UndoRestores,
            Law::RedoRestores,
            Law::UndoNeutrality,
            Law::Undoability,
            Law::Inverse,
            Law::DoubleUndo,
        ];
        own.into_iter().chain(Self::judges_of_double_undo(scope).iter().copied()).collect()
    }

    /// Where two replicas may undo one edit, the network laws judge what follows.
    pub(crate) fn judges_of_double_undo(scope: UndoScope) -> &'static [Law] {
        if scope == UndoScope::Any { &[Law::Convergence, Law::Invariant, Law::Specification] } else { &[] }
    }

    /// The verdict on each law behind the answers, with its whole counterexample.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Whether an undo brings back the value from before its edit.
    pub fn restores(&self) -> Verdict {
        self.report.verdict(Law::UndoRestores)
    }

    /// Whether a redo brings back the value from before its undo.
    pub fn redoes(&self) -> Verdict {
        self.report.verdict(Law::RedoRestores)
    }

    /// Whether an edit that was undone leaves others' edits as they would have been.
    pub fn is_neutral(&self) -> Verdict {
        self.report.verdict(Law::UndoNeutrality)
    }

    /// Whether an undo can be applied twice, and where anyone may undo, whether the network laws hold after that.
    pub fn survives_double_undo(&self) -> Verdict {
        self.double_undo().1
    }

    /// The law that answers, its verdict, and the report that has it.
    fn double_undo(&self) -> (Law, Verdict, &Report) {
        let failure =
            self.doubled.as_ref().and_then(|doubled| Some((doubled.counterexamples().next()?.law(), doubled)));
        match failure {
            Some((law, doubled)) => (law, Verdict::Fails, doubled),
            None => (Law::DoubleUndo, self.answer(Law::DoubleUndo), &self.report),
        }
    }

    /// The paper's laws apply without an `undo` too, but here they are about that method.
    fn answer(&self, law: Law) -> Verdict {
        if self.restores() == Verdict::NotApplicable { Verdict::NotApplicable } else { self.report.verdict(law) }
    }

    fn side_of_trade_off(&self) -> String {
        let is_counters = self.answer(Law::Inverse) == Verdict::Holds && self.is_neutral() == Verdict::Holds;
        let leaves_trace = self.answer(Law::Inverse) == Verdict::Fails || self.is_neutral() == Verdict::Fails;
        let side = match (is_counters, leaves_trace) {
            (true, _) => "its undo is a true inverse as far as the search went, so it behaves as a tuple of counters",
            (_, true) => "it keeps the meaning that users expect of an edit, and so its undo leaves a trace",
            _ => "the search could not tell which side it has taken",
        };
        let price = self.report.trade_off().map(|price| format!(" The price: {price}.")).unwrap_or_default();
        format!("The paper's trade-off: {side}.{price}")
    }
}

/// Whether two replicas undo one edit in it.
pub(crate) fn has_double_undo(found: &Counterexample) -> bool {
    let undos: Vec<&Row> = found.0.story.rows.iter().filter(|row| row.is(Kind::Undo)).collect();
    undos.iter().any(|one| undos.iter().any(|other| one.about == other.about && one.replica != other.replica))
}

/// A counterexample's steps, and what is read where the law is broken.
fn in_brief(found: &Counterexample) -> String {
    let (story, finding) = (&found.0.story, &found.0.finding);
    let steps: Vec<String> =
        story.rows.iter().map(|row| format!("r{} {}", row.replica, quote(&story.tell(row)))).collect();
    let mut readings: Vec<String> = found.0.marked_values().map(quote).collect();
    readings.extend(finding.sides.iter().map(|side| format!("{} ({})", quote(side.end.text()), side.title)));
    let outcome = if readings.is_empty() { String::new() } else { format!(" Then: {}.", readings.join(" against ")) };
    format!("{}.{outcome}", steps.join("; "))
}

impl Display for UndoReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paint = Paint(f.alternate());
        let scope = match self.scope {
            UndoScope::LatestOwn => "its own latest edit",
            UndoScope::AnyOwn => "any of its own edits",
            UndoScope::Any => "anyone's edit",
        };
        let scope = if self.restores() == Verdict::NotApplicable { "nothing" } else { scope };
        writeln!(
            f,
            "{}\n",
            paint.with(Tone::Strong, &format!("{}: a replica may undo {scope}", clean(&self.report.context.subject)))
        )?;
        let plain = |law: Law| (law, self.answer(law), &self.report);
        let questions = [
            ("restores the value", plain(Law::UndoRestores)),
            ("redoes", plain(Law::RedoRestores)),
            ("is neutral", plain(Law::UndoNeutrality)),
            ("is a true inverse", plain(Law::Inverse)),
            ("survives a double undo", self.double_undo()),
        ];
        for (question, (law, verdict, report)) in questions {
            let found = report.counterexample(law);
            let (word, grounds) = match (verdict, found) {
                (Verdict::Fails, Some(found)) => {
                    ("no", format!("{law} fails in {}", count(found.op_count(), "op", "ops")))
                }
                (Verdict::Holds, _) => {
                    ("yes", format!("{law} holds in {}", count(self.report.cases(law), "case", "cases")))
                }
                (Verdict::NotApplicable, _) => ("-", "it has no such method".to_owned()),
                _ => ("unknown", format!("{law} is undecided")),
            };
            writeln!(f, "  {}{}{grounds}", pad(question, 26), paint.with(verdict.tone(), &pad(word, 10)))?;
            if let Some(found) = found.filter(|_| verdict == Verdict::Fails) {
                f.write_str(&paragraph(&in_brief(found), 6))?;
            }
        }
        write!(f, "\n{}", paragraph(&self.side_of_trade_off(), 0))?;
        self.report.problems().iter().try_for_each(|problem| write!(f, "\n{}", paragraph(problem, 0)))?;
        self.report.rerun_hint().map_or(Ok(()), |hint| write!(f, "\n{hint}"))
    }
}
