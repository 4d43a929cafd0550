//! Spreads work over threads and machines without changing its result.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// One of `count` parts of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    /// From 0.
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn owns(self, item: u64) -> bool {
        item % self.count == self.index
    }
}

pub(crate) struct Workers {
    /// `None` is one for each core.
    threads: Option<usize>,
    progress: bool,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Workers {
    pub fn new(threads: Option<usize>, progress: bool) -> Self {
        Self { threads, progress, pool: OnceLock::new() }
    }

    /// A bar that draws only on a terminal, and clears itself.
    pub(super) fn bar(&self, length: u64, label: impl FnOnce() -> String) -> Option<ProgressBar> {
        self.progress.then(|| {
            let style = ProgressStyle::with_template("{msg:48!} {bar:30} {percent:>3}% {eta} left");
            ProgressBar::new(length).with_style(style.expect("the template is constant")).with_message(label())
        })
    }

    /// The results of tasks `0..count`, in that order.
    pub(super) fn map<T: Send>(
        &self,
        count: usize,
        bar: Option<&ProgressBar>,
        task: impl Fn(usize) -> T + Sync,
    ) -> Vec<T> {
        let counted = |index: usize| {
            let result = task(index);
            bar.inspect(|bar| bar.inc(1));
            result
        };
        // Where threads cannot be had, the calling one does it all.
        let build =
            || ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).stack_size(16 << 20).build().ok();
        match (count > 1 && self.threads != Some(1)).then(|| self.pool.get_or_init(build)) {
            Some(Some(pool)) => pool.install(|| (0..count).into_par_iter().with_max_len(1).map(counted).collect()),
            _ => (0..count).map(counted).collect(),
        }
    }
}

/// Work that several tasks draw on. Whether it runs out does not depend on their timing, so a
/// search that throws away a level which ran out gives one answer for any number of threads.
pub(super) struct Allowance {
    limit: u64,
    spent: AtomicU64,
}

impl Allowance {
    pub fn new(limit: u64) -> Self {
        Self { limit, spent: AtomicU64::new(0) }
    }

    /// Books the work that a task has done since `booked`, in lumps unless `exactly`. `false`: it ran out.
    #[inline]
    pub fn book(&self, work: u64, booked: &mut u64, exactly: bool) -> bool {
        let due = work - *booked;
        if due < (self.limit / 64).min(1 << 16) && !exactly {
            return true;
        }
        *booked = work;
        self.spent.fetch_add(due, Ordering::Relaxed) + due <= self.limit
    }

    /// All the work done, unless it ran out.
    pub fn spent(&self) -> Option<u64> {
        Some(self.spent.load(Ordering::Relaxed)).filter(|&spent| spent <= self.limit)
    }
}
