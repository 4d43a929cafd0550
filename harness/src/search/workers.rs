//! Spreads work over threads and machines without changing its result.

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::thread;

use indicatif::{ProgressBar, ProgressStyle};

use super::Deadline;
use crate::subject::STACK_BYTES;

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
    threads: usize,
    progress: bool,
}

impl Workers {
    /// `None` is a thread for each core.
    pub fn new(threads: Option<usize>, progress: bool) -> Self {
        static CORES: std::sync::LazyLock<usize> =
            std::sync::LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));
        Self { threads: threads.unwrap_or_else(|| *CORES), progress }
    }

    pub(super) fn threads(&self) -> usize {
        self.threads
    }

    pub(super) fn are_one(&self) -> bool {
        self.threads == 1 && !self.progress
    }

    /// A bar that draws only on a terminal, and clears itself.
    pub fn bar(&self, length: u64, label: impl FnOnce() -> String) -> Option<ProgressBar> {
        self.progress.then(|| {
            let style = ProgressStyle::with_template("{msg:48!} {bar:30} {percent:>3}% {eta} left");
            ProgressBar::new(length).with_style(style.expect("the template is constant")).with_message(label())
        })
    }

    /// The results of tasks `0..count`, in that order.
    ///
    /// Plain threads, not a pool that steals work: a subject that waits on such a pool would be handed
    /// another history in the middle of its call.
    pub(super) fn map<T: Send>(
        &self,
        count: usize,
        bar: Option<&ProgressBar>,
        task: impl Fn(usize) -> T + Sync,
    ) -> Vec<T> {
        self.map_with(count, bar, || (), |(), index| task(index))
    }

    /// The same, where the tasks of each thread share what `prepare` makes.
    pub(super) fn map_with<Shared, T: Send>(
        &self,
        count: usize,
        bar: Option<&ProgressBar>,
        prepare: impl Fn() -> Shared + Sync,
        task: impl Fn(&mut Shared, usize) -> T + Sync,
    ) -> Vec<T> {
        let next = AtomicUsize::new(0);
        let work = || {
            let mut shared = None;
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let results = indices
                .take_while(|&index| index < count)
                .map(|index| (index, task(shared.get_or_insert_with(&prepare), index)));
            results.inspect(|_| _ = bar.inspect(|bar| bar.inc(1))).collect::<Vec<(usize, T)>>()
        };
        let mut results = Vec::with_capacity(count);
        if count > 1 && self.threads > 1 {
            thread::scope(|scope| {
                let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
                for worker in (0..self.threads.min(count)).map_while(spawn).collect::<Vec<_>>() {
                    results.extend(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
                }
            });
        }
        // Where threads cannot be had, the calling one does it all.
        results.extend(work());
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

/// Work that several tasks draw on. Whether it runs out does not depend on their timing, so a
/// search that throws away a level which ran out gives one answer for any number of threads.
pub(super) struct Allowance {
    limit: u64,
    spent: AtomicU64,
    deadline: Deadline,
    is_late: AtomicBool,
}

impl Allowance {
    pub fn new(limit: u64, deadline: Deadline) -> Self {
        Self { limit, spent: AtomicU64::new(0), deadline, is_late: AtomicBool::new(false) }
    }

    /// Books the work that a task has done since `booked`, in lumps unless `exactly`. `false`: it ran out.
    #[inline]
    pub fn book(&self, work: u64, booked: &mut u64, exactly: bool) -> bool {
        if !exactly && self.deadline.has_passed() {
            self.is_late.store(true, Ordering::Relaxed);
            return false;
        }
        let due = work - *booked;
        if due < (self.limit / 64).min(1 << 16) && !exactly {
            return true;
        }
        *booked = work;
        self.spent.fetch_add(due, Ordering::Relaxed) + due <= self.limit
    }

    /// All the work done, unless it ran out.
    pub fn spent(&self) -> Option<u64> {
        Some(self.spent.load(Ordering::Relaxed))
            .filter(|&spent| spent <= self.limit && !self.is_late.load(Ordering::Relaxed))
    }
}
