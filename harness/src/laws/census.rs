//! What the random search has tried: the subject's labels, its kinds of edit, and the alternatives that it picked.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::history::{Kind, Run};
use crate::subject::{Alternative, Machine, guarded, take_labels};

/// An op's first word may be a user's content, of which there is no end.
const MOST_KINDS: usize = 64;
/// An alternative that was picked less often may have led to no edit by chance.
const FEWEST_PICKS: u64 = 30;

#[derive(Clone, Debug, Default)]
pub(crate) struct Census {
    pub histories: u64,
    /// For each label that was reached, in how many histories it was true.
    pub labels: BTreeMap<String, u64>,
    /// For each kind of edit, how many there were in the histories that were sampled.
    pub edits: BTreeMap<String, u64>,
    pub sampled_histories: u64,
    /// For each alternative, how often it was picked, and how often that led to an edit.
    pub picks: FxHashMap<Alternative, (u64, u64)>,
}

/// The first word of an op's text.
pub(crate) fn kind_of_edit(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphabetic()).next().unwrap_or_default()
}

impl Census {
    /// Adds a run. Its edits are counted only if it `is_sampled`, since that takes printing them.
    pub fn count(&mut self, run: &Run, machine: &dyn Machine, is_sampled: bool) {
        for (alternative, has_led) in &run.picks {
            self.add_picks(alternative, (1, u64::from(*has_led)));
        }
        if is_sampled {
            self.sampled_histories += 1;
            let edits = (0..run.ops.len()).filter(|&op| run.cause(op) == Kind::Edit);
            for text in edits.filter_map(|op| guarded(|| machine.op_text(run.ops[op].handle)).ok()) {
                self.add_edits(kind_of_edit(text.trim_start_matches(|letter: char| letter.is_ascii_punctuation())), 1);
            }
        }
    }

    /// Ends the count of a history, once its laws have called the subject too.
    pub fn count_labels(&mut self) {
        self.histories += 1;
        for (label, was_true) in take_labels() {
            *self.labels.entry(label).or_default() += u64::from(was_true);
        }
    }

    fn add_picks(&mut self, alternative: &Alternative, more: (u64, u64)) {
        match self.picks.get_mut(alternative) {
            Some(counts) => *counts = (counts.0 + more.0, counts.1 + more.1),
            None => _ = self.picks.insert(alternative.clone(), more),
        }
    }

    fn add_edits(&mut self, kind: &str, more: u64) {
        if let Some(count) = self.edits.get_mut(kind) {
            *count += more;
        } else if self.edits.len() < MOST_KINDS && !kind.is_empty() && kind.is_ascii() {
            self.edits.insert(kind.to_owned(), more);
        }
    }

    pub fn add(&mut self, more: &Self) {
        self.histories += more.histories;
        self.sampled_histories += more.sampled_histories;
        more.labels.iter().for_each(|(label, count)| *self.labels.entry(label.clone()).or_default() += count);
        more.edits.iter().for_each(|(kind, &count)| self.add_edits(kind, count));
        more.picks.iter().for_each(|(alternative, &counts)| self.add_picks(alternative, counts));
    }

    /// The labels that were reached and never true.
    pub fn unmet(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().filter(|(_, count)| **count == 0).map(|(label, _)| label.as_str())
    }

    /// The alternatives that were often picked and never led to an edit, in order.
    pub fn barren(&self) -> Vec<&Alternative> {
        let barren = self.picks.iter().filter(|(_, (picked, led))| *picked >= FEWEST_PICKS && *led == 0);
        let mut barren = Vec::from_iter(barren.map(|(alternative, _)| alternative));
        barren.sort();
        barren
    }
}
