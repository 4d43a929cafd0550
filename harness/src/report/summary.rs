//! The one line that a passing test prints.

use super::explain::bounds;
use super::text::{clean, count, series};
use super::words::Words;
use super::{Report, Verdict, network};
use crate::laws::{Law, SetAside, Unfit};

impl Report {
    /// `set_aside` has the saved histories that were known failures.
    pub(crate) fn summary(&self, mut set_aside: SetAside) -> String {
        let names = |wanted: &dyn Fn(Law) -> bool| -> Vec<String> {
            self.shown_laws().filter(|&law| wanted(law)).map(|law| law.to_string()).collect()
        };
        let held = names(&|law| self.verdict(law) == Verdict::Holds);
        let with_ignored = names(&|law| self.entry(law).is_some_and(|entry| entry.evidence.set_aside.ignored > 0));
        let idle =
            names(&|law| self.verdict(law) != Verdict::Holds && self.ignored(law) == 0 && !self.is_out_of_reach(law));
        let random = self.random_histories();
        let verb = if held.len() == 1 { "holds" } else { "hold" };
        let laws =
            if held.is_empty() { "nothing new fails".to_owned() } else { format!("{} {verb}", series(&held, "and")) };
        let histories = count(random, "random history", "random histories");
        let mut line = format!("{}: {laws} in {histories}{}", clean(&self.context.subject), self.completed());
        self.entries.iter().for_each(|entry| set_aside.add(entry.evidence.set_aside.clone()));
        if set_aside.ignored > 0 {
            line += &format!("; {} set aside", count(set_aside.ignored, "ignored failure", "ignored failures"));
        }
        if !with_ignored.is_empty() {
            line += &format!(" ({})", with_ignored.join(", "));
        }
        if !set_aside.known_bugs.is_empty() {
            line += &format!(
                "; {} set aside for {} of the library, which {} shows ({})",
                count(set_aside.total() - set_aside.ignored, "failure", "failures"),
                if set_aside.known_bugs.len() == 1 { "a known bug" } else { "known bugs" },
                Words::of(self.context.declared.language).with_known_bugs,
                clean(&Vec::from_iter(set_aside.known_bugs.into_keys()).join("; ")),
            );
        }
        if !idle.is_empty() {
            line += &format!("; not exercised: {}", idle.join(", "));
        }
        line
    }

    pub(crate) fn random_histories(&self) -> u64 {
        self.entries.iter().map(|entry| entry.evidence.random_histories).max().unwrap_or(0)
    }

    /// Whether it needs a method that the subject cannot have.
    fn is_out_of_reach(&self, law: Law) -> bool {
        let unfit = self.entry(law).and_then(|entry| entry.unfit);
        matches!(unfit, Some(Unfit::MissingMethod(method)) if self.context.declared.cannot_have.contains(method))
    }

    /// The size that is complete for every law that holds, or what has happened in a network.
    fn completed(&self) -> String {
        let fullest = self.entries.iter().map(|entry| &entry.evidence).max_by_key(|evidence| evidence.random_histories);
        if let (Some(conditions), Some(evidence)) = (&self.context.declared.network, fullest) {
            return format!(", {}", network::exercised(conditions, &evidence.exercised));
        }
        let held = self.laws().filter(|&law| self.verdict(law) == Verdict::Holds);
        let least = held.map(|law| self.claim(law)).min_by_key(|claim| claim.map(|claim| claim.ops)).flatten();
        let part = if self.context.shard.is_some() { "this shard's part of " } else { "" };
        match least {
            Some(complete) => format!(
                " and {part}all histories of up to {}{}",
                count(complete.ops, "op", "ops"),
                bounds(&complete.bounds)
            ),
            None => ", with no size complete".to_owned(),
        }
    }
}
