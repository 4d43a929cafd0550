//! A child that searches, as its parent sees it.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Child, ExitStatus};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::assignment::{ARRIVED, Assignment, RESULT};
use super::checks::CheckResult;
use crate::checker::process;
use crate::corpus::output_folder;

const FOLDER_PREFIX: &str = "crdtcheck-child-";
/// How often the parent looks at the folder.
const POLL: Duration = Duration::from_millis(5);
/// A child may take this many times as long as its parent took to come to the check, and this much longer.
const SLOWER: u32 = 3;
const GRACE: Duration = Duration::from_secs(10);
/// What the parent is taken to have needed where the system does not tell.
const ASSUMED_AGE: Duration = Duration::from_secs(120);

thread_local! {
    /// The child that finished this test's last isolated check.
    static WAITING: RefCell<Option<Worker>> = const { RefCell::new(None) };
}

pub(super) struct Worker {
    child: Option<Child>,
    folder: TempDir,
}

pub(super) enum Outcome {
    Finished(CheckResult),
    Died(ExitStatus),
    /// It ended, or waited on and on, before it came to the check.
    NeverCame {
        is_stuck: bool,
    },
}

impl Worker {
    /// The one that waits, or else one that has no process yet.
    pub fn hire() -> io::Result<Self> {
        WAITING.take().map_or_else(|| Ok(Self { child: None, folder: scratch_folder()? }), Ok)
    }

    pub fn keep_waiting(self) {
        WAITING.set(Some(self));
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn carry_out(&mut self, assignment: &Assignment) -> io::Result<Outcome> {
        if let Some(child) = &mut self.child {
            assignment.post()?;
            let _ = child.stdin.as_mut().map(|input| writeln!(input));
            match wait(child, assignment)? {
                // It has passed that check already.
                Outcome::NeverCame { .. } => dismiss(child),
                outcome => return Ok(outcome),
            }
        }
        wait(self.child.insert(assignment.start()?), assignment)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.child.iter_mut().for_each(dismiss);
    }
}

pub(super) fn dismiss(child: &mut Child) {
    let _ = child.kill();
    let _ = child.wait();
}

fn wait(child: &mut Child, assignment: &Assignment) -> io::Result<Outcome> {
    let (began, patience) = (Instant::now(), process::age().unwrap_or(ASSUMED_AGE) * SLOWER + GRACE);
    loop {
        let status = child.try_wait()?;
        if let Some(result) = assignment.read_result(RESULT) {
            return Ok(Outcome::Finished(result));
        }
        let has_arrived = assignment.read(ARRIVED).is_some();
        match status {
            Some(status) if has_arrived => return Ok(Outcome::Died(status)),
            Some(_) => return Ok(Outcome::NeverCame { is_stuck: false }),
            None if !has_arrived && began.elapsed() > patience => return Ok(Outcome::NeverCame { is_stuck: true }),
            None => std::thread::sleep(POLL),
        }
    }
}

/// A folder that goes when its owner does. If that is killed, the child removes it, or else the next check does.
fn scratch_folder() -> io::Result<TempDir> {
    let within = |parent: &Path| {
        std::fs::create_dir_all(parent)?;
        for entry in parent.read_dir()?.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let owner = name.strip_prefix(FOLDER_PREFIX).and_then(|rest| rest.split_once('-'));
            if owner.is_some_and(|(id, _)| process::is_running(id) == Some(false)) {
                let _ = std::fs::remove_dir_all(entry.path());
            }
        }
        tempfile::Builder::new().prefix(&format!("{FOLDER_PREFIX}{}-", std::process::id())).tempdir_in(parent)
    };
    output_folder().and_then(|folder| within(&folder).ok()).map_or_else(|| within(&std::env::temp_dir()), Ok)
}
