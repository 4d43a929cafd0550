//! What the system says of processes, where it says anything.

use std::fs;
use std::path::Path;
use std::time::Duration;

/// The unit of times in `/proc/self/stat`.
const TICKS_A_SECOND: f64 = 100.0;
/// Where a process's start stands in that file, counted from the field after its name.
const START_FIELD: usize = 19;

/// `None`: the system does not tell.
pub(super) fn is_running(id: &str) -> Option<bool> {
    Path::new("/proc/self").exists().then(|| Path::new("/proc").join(id).exists())
}

/// How long this process has been running.
pub(super) fn age() -> Option<Duration> {
    let (status, uptime) = (fs::read_to_string("/proc/self/stat").ok()?, fs::read_to_string("/proc/uptime").ok()?);
    let start: f64 = status.rsplit_once(')')?.1.split_whitespace().nth(START_FIELD)?.parse().ok()?;
    let now: f64 = uptime.split_whitespace().next()?.parse().ok()?;
    Duration::try_from_secs_f64(now - start / TICKS_A_SECOND).ok()
}
