//! Convergence under each mode of delivery.

use std::fmt::{self, Display};

use super::text::{COLUMNS, Paint, Tone, paragraph, series};
use super::verdicts::table_row;
use super::{Counterexample, Report, Verdict};
use crate::laws::Law;
use crate::subject::Delivery;

/// Under which of the six modes of delivery a subject converges.
///
/// It prints as a table, then each distinct counterexample. `{:#}` adds colour.
#[derive(Clone, Debug)]
pub struct DeliveryReport(pub(crate) Vec<Report>);

impl DeliveryReport {
    /// The whole report on convergence under `delivery`.
    pub fn report(&self, delivery: Delivery) -> &Report {
        self.0.iter().find(|report| report.context.delivery == delivery).expect("every mode is surveyed")
    }

    /// Whether the subject converges under `delivery`.
    pub fn verdict(&self, delivery: Delivery) -> Verdict {
        self.report(delivery).verdict(Law::Convergence)
    }

    /// Why it does not.
    pub fn counterexample(&self, delivery: Delivery) -> Option<&Counterexample> {
        self.report(delivery).counterexample(Law::Convergence)
    }

    fn write_other_modes(&self, f: &mut fmt::Formatter<'_>, shown: &Counterexample) -> fmt::Result {
        let is_alike = |&&mode: &&Delivery| {
            mode != shown.0.delivery
                && self.counterexample(mode).is_some_and(|other| other.0.history == shown.0.history)
        };
        let modes: Vec<String> = Delivery::ALL.iter().filter(is_alike).map(Delivery::to_string).collect();
        if modes.is_empty() {
            return Ok(());
        }
        f.write_str(&paragraph(&format!("The same history fails under {}.", series(&modes, "and")), 0))
    }
}

impl Display for DeliveryReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (paint, first) = (Paint(f.alternate()), self.report(Delivery::CAUSAL));
        writeln!(
            f,
            "{}\n",
            paint.with(Tone::Strong, &format!("{}: convergence by delivery", super::clean(&first.context.subject)))
        )?;
        for &mode in Delivery::ALL {
            f.write_str(&table_row(
                &mode.to_string(),
                self.verdict(mode),
                &self.report(mode).evidence(Law::Convergence),
                paint,
            ))?;
        }
        let problems = self.0.iter().map(Report::problems).find(|problems| !problems.is_empty()).unwrap_or_default();
        problems.iter().try_for_each(|problem| write!(f, "\n{}", paragraph(problem, 0)))?;
        let mut shown: Vec<&Counterexample> = Vec::new();
        for counterexample in Delivery::ALL.iter().filter_map(|&mode| self.counterexample(mode)) {
            if shown.iter().any(|earlier| earlier.0.history == counterexample.0.history) {
                continue;
            }
            shown.push(counterexample);
            writeln!(f, "\n{}", paint.with(Tone::Faint, &"─".repeat(COLUMNS)))?;
            Display::fmt(counterexample, f)?;
            writeln!(f)?;
            self.write_other_modes(f, counterexample)?;
        }
        first.rerun_hint().map_or(Ok(()), |hint| write!(f, "\n{hint}"))
    }
}
