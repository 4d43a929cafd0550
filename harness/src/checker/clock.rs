//! How long a search by the clock goes on, and how long its failures may then take to shrink.

use std::time::Duration;

/// A slow subject gets more time until it has had this many random histories.
pub(super) const USEFUL_HISTORIES: u64 = 6_000;
/// It gets more still until it has had this many, and a pass on fewer carries a warning.
pub(super) const FEWEST_HISTORIES: u64 = 100;

const DEFAULT: Clock = Clock {
    time: Duration::from_secs(3),
    if_slow: Duration::from_secs(9),
    if_very_slow: Duration::from_secs(60),
    to_report: Duration::from_secs(4),
};
/// A search that was given its time may shrink for a tenth of that, and at least for this long.
const LEAST_TO_REPORT: Duration = Duration::from_secs(12);
/// The shares of a test runner's limit that a quick search, a slow one and the report may take. The rest is a margin.
const OF_A_LIMIT: [f64; 3] = [0.3, 0.5, 0.25];

#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub time: Duration,
    /// While there are fewer than `USEFUL_HISTORIES`.
    pub if_slow: Duration,
    /// While there are fewer than `FEWEST_HISTORIES`.
    pub if_very_slow: Duration,
    /// What failures get beyond the time of the search.
    pub to_report: Duration,
}

impl Clock {
    /// `limit` is the time after which a test runner would stop the check.
    pub fn by_default(limit: Option<Duration>) -> Self {
        let Some(limit) = limit else { return DEFAULT };
        let [quick, slow, to_report] = OF_A_LIMIT.map(|share| limit.mul_f64(share));
        Self {
            time: DEFAULT.time.min(quick),
            if_slow: DEFAULT.if_slow.min(slow),
            if_very_slow: DEFAULT.if_very_slow.min(slow),
            to_report: DEFAULT.to_report.min(to_report),
        }
    }

    pub fn exactly(time: Duration) -> Self {
        Self { time, if_slow: time, if_very_slow: time, to_report: (time / 10).max(LEAST_TO_REPORT) }
    }

    /// Whether a test runner's limit has shortened it.
    pub fn is_hurried(self) -> bool {
        self.if_very_slow < DEFAULT.if_very_slow
    }

    /// A part of the time of the search.
    pub fn share(self, share: f64) -> Self {
        let [time, if_slow, if_very_slow] =
            [self.time, self.if_slow, self.if_very_slow].map(|time| time.mul_f64(share));
        Self { time, if_slow, if_very_slow, ..self }
    }

    /// What a failing check may spend on looking for other bugs. A long soak should not keep its first to itself.
    pub fn after_a_failure(self) -> Self {
        Self { time: self.time.min(DEFAULT.if_slow), if_slow: self.if_slow.min(DEFAULT.if_slow), ..self }
    }
}
