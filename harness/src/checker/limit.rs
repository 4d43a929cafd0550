//! The times of a search by the clock. A search without a clock has only counts, and so is the same on any machine.

use std::time::{Duration, Instant};

use crate::search::Deadline;

/// A pass on fewer random histories carries a warning.
pub(super) const FEWEST_HISTORIES: u64 = 100;

const TIME: Duration = Duration::from_secs(3);
const IF_SLOW: Duration = Duration::from_secs(9);
const AT_MOST: Duration = Duration::from_secs(60);
/// A slow subject gets up to such a time until it has had so many random histories.
const EXTENSIONS: [(Duration, u64); 3] =
    [(AT_MOST, FEWEST_HISTORIES), (Duration::from_secs(20), 300), (IF_SLOW, 6_000)];
const TO_REPORT: Duration = Duration::from_secs(4);
/// A search that was given its time may shrink for a tenth of that, and at least for this long.
const LEAST_TO_REPORT: Duration = Duration::from_secs(12);
/// The shares of a test runner's limit that a quick search, a slow one and the report may take. The rest is a margin.
const OF_A_LIMIT: [f64; 3] = [0.3, 0.5, 0.25];

#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub began: Instant,
    pub time: Duration,
    if_slow: Duration,
    at_most: Duration,
    /// What failures get beyond the time of the search.
    pub to_report: Duration,
}

impl Clock {
    /// `limit` is the time after which a test runner would stop the check.
    pub fn by_default(limit: Option<Duration>) -> Self {
        let [quick, slow, to_report] =
            OF_A_LIMIT.map(|share| limit.map_or(Duration::MAX, |limit| limit.mul_f64(share)));
        let (time, if_slow, at_most) = (TIME.min(quick), IF_SLOW.min(slow), AT_MOST.min(slow));
        Self { began: Instant::now(), time, if_slow, at_most, to_report: TO_REPORT.min(to_report) }
    }

    pub fn exactly(time: Duration) -> Self {
        let to_report = (time / 10).max(LEAST_TO_REPORT);
        Self { began: Instant::now(), time, if_slow: time, at_most: time, to_report }
    }

    /// Whether a test runner's limit has shortened it.
    pub fn is_hurried(self) -> bool {
        self.at_most < AT_MOST
    }

    /// When the random history of this number has to be over.
    pub fn deadline(self, number: u64) -> Deadline {
        Deadline::at(self.began + self.time_for(number))
    }

    fn time_for(self, number: u64) -> Duration {
        let extension = EXTENSIONS.iter().find(|(_, histories)| number < *histories);
        extension.map_or(self.time, |(time, _)| (*time).max(self.if_slow).min(self.at_most))
    }

    /// For a search that first began earlier, and has to begin again. At least half its time is left.
    pub fn restarted(self, first_began: Instant) -> Self {
        Self { began: self.began - first_began.elapsed().min(self.time / 2), ..self }
    }

    /// For a test that has just failed, and looks for other bugs. A long soak should not keep its first to itself.
    pub fn after_a_failure(self) -> Self {
        let if_slow = self.if_slow.min(IF_SLOW).max(self.began.elapsed());
        Self { time: self.time.min(if_slow), if_slow, at_most: if_slow, ..self }
    }

    /// When such a test should have its report.
    pub fn end_of_report(self) -> Deadline {
        Deadline::at(self.began + self.if_slow + self.to_report)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_subject_gets_more_time_unless_the_time_is_bounded() {
        let seconds = |clock: Clock| [99, 100, 300, 6_000].map(|number| clock.time_for(number).as_secs());
        assert_eq!(seconds(Clock::by_default(None)), [60, 20, 9, 3]);
        assert_eq!(seconds(Clock::by_default(Some(Duration::from_secs(30)))), [15, 15, 9, 3]);
        assert_eq!(seconds(Clock::by_default(None).after_a_failure()), [9, 9, 9, 3]);
        for time in [1, 600] {
            assert_eq!(seconds(Clock::exactly(Duration::from_secs(time))), [time; 4]);
        }
    }
}
