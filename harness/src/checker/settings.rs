//! Settings and variables, and whether they make sense.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use crate::history::{MAX_OPS, MAX_REPLICAS};
use crate::laws::Law;
use crate::subject::{Delivery, Sealed};
use crate::triage::KnownFailures;

/// Sets of ops are the bits of one word there, and no machine would finish this size anyway.
const MAX_EXHAUSTIVE: u64 = 32;
const MAX_THREADS: u64 = 1024;
const MAX_SHARDS: u64 = 4096;
const MAX_HISTORIES: u64 = 1_000_000_000_000;
const TIMES: RangeInclusive<Duration> = Duration::from_millis(1)..=Duration::from_secs(366 * 24 * 3600);
const TIME_RULE: &str = "a number and a unit, such as 500ms, 90s, 10m or 2h, from a millisecond to a year";

/// A setting or variable that makes no sense. It names the setting, its value and what is allowed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingsError(String);

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) enum Folder {
    /// A folder for each test, under `counterexamples/` in its crate.
    #[default]
    Default,
    /// A folder for each test, under this one.
    Under(PathBuf),
    Exactly(PathBuf),
    Off,
}

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub laws: Option<Vec<Law>>,
    pub replicas: usize,
    pub seed: Option<u64>,
    pub seed_is_pinned: bool,
    pub threads: Option<usize>,
    pub exhaustive: Option<usize>,
    pub histories: Option<u64>,
    /// The number of the first random history.
    pub first_history: u64,
    pub max_ops: Option<usize>,
    pub time: Option<Duration>,
    /// A default search fits within it.
    pub time_limit: Option<Duration>,
    pub hang_limit: Duration,
    pub is_isolated: bool,
    /// A pass draws its page too.
    pub shows_counts: bool,
    /// The search ends at the first failure, and tells that as it was found.
    pub skips_shrinking: bool,
    pub known: KnownFailures,
    pub delivery: Option<Delivery>,
    pub shard: Option<(u64, u64)>,
    pub progress: bool,
    pub name: Option<String>,
    pub folder: Folder,
    /// Their files are replayed too, where they fit.
    pub more_folders: Vec<PathBuf>,
    pub page: Option<PathBuf>,
    /// The file that is to be played once, in place of any search.
    pub replay: Option<PathBuf>,
    pub on_warning: Option<fn(&str)>,
    pub ignores_variables: bool,
}

impl Settings {
    pub(super) fn new() -> Self {
        Self { replicas: 3, hang_limit: Duration::from_secs(10), ..Self::default() }
    }

    /// These settings as the variables override them, if they make sense.
    pub(super) fn checked(&self) -> Result<Self, SettingsError> {
        let mut plan = self.clone();
        if !self.ignores_variables {
            plan.read_variables()?;
        }
        within("replicas", self.replicas as u64, 1..=MAX_REPLICAS.into())?;
        within("max_ops", self.max_ops.unwrap_or(0) as u64, 0..=MAX_OPS as u64)?;
        within("exhaustive", self.exhaustive.unwrap_or(0) as u64, 0..=MAX_EXHAUSTIVE)?;
        within("threads", self.threads.unwrap_or(1) as u64, 1..=MAX_THREADS)?;
        within("histories", self.histories.unwrap_or(0), 0..=MAX_HISTORIES)?;
        if let Some((index, count)) = self.shard.filter(|&shard| !is_shard(shard)) {
            return Err(SettingsError(format!("`shard({index}, {count})` is no part of a whole: {}", shard_rule())));
        } else if self.laws.as_ref().is_some_and(Vec::is_empty) {
            return Err(SettingsError(
                "`laws` is empty, so nothing would be checked; name a law, or leave `laws` out".to_owned(),
            ));
        }
        for (setting, time) in
            [("time", self.time), ("finish_within", self.time_limit), ("hang_limit", Some(self.hang_limit))]
        {
            if let Some(time) = time.filter(|time| !TIMES.contains(time)) {
                return Err(SettingsError(format!(
                    "`{setting}({time:?})` is out of range: use a millisecond to a year"
                )));
            }
        }
        if self.max_ops == Some(0) {
            plan.histories = Some(0);
        }
        Ok(plan)
    }

    fn read_variables(&mut self) -> Result<(), SettingsError> {
        let seed =
            variable("CRDTCHECK_SEED", &format!("a whole number from 0 to {}", u64::MAX), |text| text.parse().ok())?;
        self.seed = seed.filter(|_| !self.seed_is_pinned).or(self.seed);
        let allowed = format!("a whole number from 0 to {MAX_HISTORIES}");
        let histories = variable("CRDTCHECK_HISTORIES", &allowed, |text| {
            text.parse().ok().filter(|&count| count <= MAX_HISTORIES)
        })?;
        self.histories = histories.filter(|_| self.histories != Some(0)).or(self.histories);
        // A count is what reproduces a failure, so of the two variables it has the last word.
        match (histories, variable("CRDTCHECK_TIME", TIME_RULE, |text| parse_time(text).ok())?) {
            (Some(_), _) => self.time = None,
            (None, Some(time)) => {
                self.time = Some(time);
                self.histories = self.histories.filter(|&count| count == 0);
            }
            (None, None) => {}
        }
        let allowed = format!("a whole number from 0 to {MAX_EXHAUSTIVE}");
        let ops = variable("CRDTCHECK_EXHAUSTIVE", &allowed, |text| {
            text.parse::<usize>().ok().filter(|&ops| ops as u64 <= MAX_EXHAUSTIVE)
        })?;
        self.exhaustive = ops.or(self.exhaustive);
        let hang_limit = |text: &str| parse_hang_limit(text).ok();
        self.hang_limit = variable("CRDTCHECK_HANG_LIMIT", TIME_RULE, hang_limit)?.unwrap_or(self.hang_limit);
        self.shows_counts = variable("CRDTCHECK_COUNTS", "1 or 0", parse_switch)?.unwrap_or(false);
        self.is_isolated = variable("CRDTCHECK_ISOLATE", "1 or 0", parse_switch)?.unwrap_or(self.is_isolated);
        let shard = |text: &str| {
            let (index, count) = text.split_once('/')?;
            Some((index.trim().parse().ok()?, count.trim().parse().ok()?)).filter(|&shard| is_shard(shard))
        };
        self.shard = variable("CRDTCHECK_SHARD", &format!("i/n, such as 2/8: {}", shard_rule()), shard)?.or(self.shard);
        self.replay = std::env::var_os("CRDTCHECK_REPLAY").filter(|file| !file.is_empty()).map(PathBuf::from);
        match std::env::var_os("CRDTCHECK_DIR").filter(|folder| !folder.is_empty() && self.folder == Folder::Default) {
            Some(folder) if folder.eq_ignore_ascii_case("off") => self.folder = Folder::Off,
            Some(folder) => self.folder = Folder::Under(folder.into()),
            None => {}
        }
        Ok(())
    }

    pub(super) fn subject_name(&self, subject: &dyn Sealed) -> String {
        self.name.clone().unwrap_or_else(|| {
            // `a::Pair<a::B, c::D>` becomes `Pair<B, D>`.
            let words = subject
                .declared()
                .shown_type
                .trim_start_matches('&')
                .split_inclusive(['<', '>', ',', ' ', '(', ')', '[', ']']);
            words.filter_map(|word| word.rsplit("::").next()).collect()
        })
    }
}

/// Reads a time as `CRDTCHECK_TIME` does: `500ms`, `90s`, `10m`, `1.5h`.
pub fn parse_time(text: &str) -> Result<Duration, SettingsError> {
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0), ("d", 86_400.0)];
    let lowered = text.trim().to_lowercase();
    let read = |(unit, seconds): (&str, f64)| {
        let number: f64 = lowered.strip_suffix(unit)?.trim_end().parse().ok()?;
        Duration::try_from_secs_f64(number * seconds).ok().filter(|time| TIMES.contains(time))
    };
    units.into_iter().find_map(read).ok_or_else(|| SettingsError(format!("{text:?} is no time; write {TIME_RULE}")))
}

/// Reads a time as `CRDTCHECK_HANG_LIMIT` does, where a bare number is seconds.
pub fn parse_hang_limit(text: &str) -> Result<Duration, SettingsError> {
    parse_time(text).or_else(|error| parse_time(&format!("{text}s")).map_err(|_| error))
}

fn parse_switch(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "1" | "true" | "yes" | "on" => Some(true),
        "0" | "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

fn is_shard((index, count): (u64, u64)) -> bool {
    (1..=MAX_SHARDS).contains(&count) && index <= count
}

fn shard_rule() -> String {
    format!("there are 1 to {MAX_SHARDS} parts, and none has a number above their count")
}

fn within(setting: &str, value: u64, range: RangeInclusive<u64>) -> Result<(), SettingsError> {
    let error =
        || SettingsError(format!("`{setting}({value})` is out of range: use {} to {}", range.start(), range.end()));
    range.contains(&value).then_some(()).ok_or_else(error)
}

/// An empty variable is one that is not set, as CI files often leave them.
fn variable<T>(name: &str, allowed: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>, SettingsError> {
    let value = std::env::var_os(name).unwrap_or_default();
    let text = value.to_string_lossy();
    if text.trim().is_empty() {
        return Ok(None);
    }
    parse(text.trim())
        .map(Some)
        .ok_or_else(|| SettingsError(format!("{name} is {text:?}; unset it, or make it {allowed}")))
}
