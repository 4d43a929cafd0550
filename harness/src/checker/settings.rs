//! Settings and variables, checked and turned into a plan.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::history::{MAX_OPS, MAX_REPLICAS};
use crate::laws::Law;
use crate::search::Shard;
use crate::subject::{Delivery, Sealed};

/// Sets of ops are the bits of one word there, and no machine would finish this size anyway.
const MAX_EXHAUSTIVE: u64 = 32;
const MAX_THREADS: u64 = 1024;
const MAX_SHARDS: u64 = 4096;
const MAX_HISTORIES: u64 = 1_000_000_000_000;

/// A setting or variable that makes no sense. It names the setting, its value and what is allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SettingsError(String);

impl Display for SettingsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for SettingsError {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Folder {
    /// A folder for each test, under `counterexamples/` in its crate.
    Default,
    /// A folder for each test, under this one.
    Under(PathBuf),
    Exactly(PathBuf),
    Off,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub laws: Option<Vec<Law>>,
    pub replicas: usize,
    pub seed: Option<u64>,
    pub seed_is_pinned: bool,
    pub threads: Option<usize>,
    pub exhaustive: Option<usize>,
    pub histories: Option<u64>,
    pub max_ops: usize,
    pub delivery: Option<Delivery>,
    pub shard: Option<(u64, u64)>,
    pub progress: bool,
    pub name: Option<String>,
    pub folder: Folder,
    pub reads_variables: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            laws: None,
            replicas: 3,
            seed: None,
            seed_is_pinned: false,
            threads: None,
            exhaustive: None,
            histories: None,
            max_ops: 32,
            delivery: None,
            shard: None,
            progress: false,
            name: None,
            folder: Folder::Default,
            reads_variables: true,
        }
    }
}

/// Settings that have been checked, and overridden by the variables.
#[derive(Clone, Debug)]
pub(super) struct Plan(pub Settings);

impl Settings {
    pub(super) fn plan(&self) -> Result<Plan, SettingsError> {
        let mut plan = self.clone();
        if self.reads_variables {
            plan.read_variables()?;
        }
        within("replicas", self.replicas as u64, 1..=MAX_REPLICAS.into())?;
        within("max_ops", self.max_ops as u64, 0..=MAX_OPS as u64)?;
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
        if self.max_ops == 0 {
            plan.histories = Some(0);
        }
        Ok(Plan(plan))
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
        let shard = |text: &str| {
            let (index, count) = text.split_once('/')?;
            Some((index.trim().parse().ok()?, count.trim().parse().ok()?)).filter(|&shard| is_shard(shard))
        };
        self.shard = variable("CRDTCHECK_SHARD", &format!("i/n, such as 2/8: {}", shard_rule()), shard)?.or(self.shard);
        match std::env::var_os("CRDTCHECK_DIR").filter(|folder| !folder.is_empty() && self.folder != Folder::Off) {
            Some(folder) if folder.eq_ignore_ascii_case("off") => self.folder = Folder::Off,
            Some(folder) if self.folder == Folder::Default => self.folder = Folder::Under(folder.into()),
            _ => {}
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

impl Plan {
    /// Parts are numbered from 1 or from 0, so part n is part 0.
    pub fn shard(&self) -> Shard {
        self.0.shard.map_or(Shard::WHOLE, |(index, count)| Shard { index: index % count, count })
    }

    /// The laws that were asked for, or else `default`, in the order of reports.
    pub fn laws(&self, default: &[Law]) -> Vec<Law> {
        let wanted = self.0.laws.as_deref().unwrap_or(default);
        Law::ALL.iter().copied().filter(|law| wanted.contains(law)).collect()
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
