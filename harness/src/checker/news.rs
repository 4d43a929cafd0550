//! What a test says of its progress while it runs.

use std::time::{Duration, Instant};

use super::home::warn;
use super::progress::Progress;
use super::searched::Searched;
use super::session::Session;
use crate::laws::{Found, Law};
use crate::report::count;

/// A test that is shrinking is never silent for much longer than this.
const LONGEST_SILENCE: Duration = Duration::from_secs(3);

impl Session<'_> {
    pub(super) fn note(&self, change: impl FnOnce(&mut Progress)) {
        let mut progress = self.progress.get();
        change(&mut progress);
        self.progress.set(progress);
    }

    pub(super) fn note_failure(&self, searched: &[Searched]) {
        let only_enumerated =
            searched.iter().filter(|one| one.random_failure.is_none()).filter_map(|one| one.evidence.failure.as_ref());
        let ops = only_enumerated.map(|found| found.history.op_count()).max();
        self.note(|progress| progress.enumerated_ops = ops);
        let first = searched.iter().find_map(|one| Some((one.law, one.failure()?)));
        if let (Some((law, found)), None) = (first, self.progress.get().first_failure_after) {
            self.note(|progress| progress.first_failure_after = Some(progress.began.elapsed()));
            self.announce(law, found);
        }
    }

    /// A failure that rests on a limit of ours may yet be withdrawn, so it is not announced.
    fn announce(&self, law: Law, found: &Found) {
        if !found.finding.is_provisional && !found.finding.is_timeout() {
            let ops = count(found.history.op_count(), "op", "ops");
            self.say(&format!("a history of {ops} breaks {law}; the report follows"));
        }
    }

    pub(super) fn tell_of_shrinking(&self, law: Law, fewest_ops: usize) {
        if self.progress.get().last_spoke.elapsed() > LONGEST_SILENCE {
            self.say(&format!("still shrinking the failure of {law}, now at {}", count(fewest_ops, "op", "ops")));
        }
    }

    fn say(&self, news: &str) {
        if self.is_test {
            warn(&format!("{}: {news}", self.name()));
        }
        self.note(|progress| progress.last_spoke = Instant::now());
    }
}
