//! A child process, as its parent sees it.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use tempfile::TempDir;

use super::lease::Lease;
use super::messages::{Assignment, Order, REPLY_MARK, Reply, TEST_VARIABLE, test_name};
use crate::corpus::output_folder;
use crate::history::{History, Stage};
use crate::laws::Anomaly;
use crate::report::{WARNING_MARK, warn};
use crate::subject::{Journal, Journals};

const FOLDER_PREFIX: &str = "crdtcheck-child-";
/// The files in that folder, beside the journals: the child's standard error, and the parent's lease on the folder.
const ERRORS: &str = "errors";
const LEASE: &str = "lease";
/// How often the parent looks whether a silent child still lives. The child's own children may keep its output open.
const POLL: Duration = Duration::from_secs(1);
/// How long a child may take to come to its check, beyond three times the hang limit.
const TIME_TO_ARRIVE: Duration = Duration::from_secs(30);

const NEVER_CAME: &str = "the child never came to this check. Call `check` on the test's own thread, and let the test \
    take the same way to it each time";
const STUCK: &str = "the child, which runs this test again, has not got to this check. It probably waits for something \
    that the test holds, such as a file lock. Let go of that before the check. If it is only slow, raise `hang_limit`";

pub(super) struct Process {
    child: Child,
    replies: Receiver<Reply>,
    hang_limit: Duration,
    _lease: Option<(Lease, String)>,
    folder: TempDir,
}

/// How a child ended, and what its threads were playing, the shortest first.
pub(super) struct Death {
    pub cause: Anomaly,
    pub traces: Vec<(History, Stage)>,
}

impl Process {
    /// Starts this program again at the test that this thread is running, and waits until it has come to the check.
    pub fn start(assignment: &Assignment) -> io::Result<Self> {
        let folder = output_folder().and_then(|parent| new_folder_in(&parent).ok());
        let folder = folder.map_or_else(|| new_folder_in(&std::env::temp_dir()), Ok)?;
        let _lease = Lease::take(folder.path().join(LEASE)).inspect(|(lease, _)| lease.write("in use"));
        let mut command = Command::new(std::env::current_exe()?);
        match test_name().as_str() {
            "main" => command.args(std::env::args_os().skip(1)),
            test => command.args([test, "--exact", "--include-ignored", "--nocapture"]),
        };
        command.stderr(File::options().create(true).append(true).open(folder.path().join(ERRORS))?);
        let mut child = command.env(TEST_VARIABLE, test_name()).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (output, (sender, replies)) = (child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?, mpsc::channel());
        let parse = |line: Vec<u8>| serde_json::from_slice(line.strip_prefix(REPLY_MARK.as_bytes())?).ok();
        let lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
        std::thread::Builder::new().spawn(move || lines.filter_map(parse).try_for_each(|reply| sender.send(reply)))?;
        Self { child, replies, hang_limit: assignment.hang_limit, _lease, folder }.assign(assignment)
    }

    /// Sends it on to a check, and waits until it has come there.
    pub fn assign(mut self, assignment: &Assignment) -> io::Result<Self> {
        self.hang_limit = assignment.hang_limit;
        self.send(&Order::Serve(assignment.clone(), self.folder.path().to_owned()));
        match self.replies.recv_timeout(TIME_TO_ARRIVE + 3 * assignment.hang_limit) {
            Ok(_) => Ok(self),
            Err(error) => Err(io::Error::other(if error == RecvTimeoutError::Timeout { STUCK } else { NEVER_CAME })),
        }
    }

    /// A child that has died shows it by the end of its replies.
    pub fn send(&mut self, order: &Order) {
        let line = serde_json::to_vec(order).unwrap_or_default();
        let _ = self.child.stdin.as_mut().map(|input| input.write_all(&line));
    }

    pub fn next_reply(&mut self) -> Result<Reply, Death> {
        loop {
            let status = self.child.try_wait().ok().flatten();
            match (self.replies.recv_timeout(POLL), status) {
                (Ok(Reply::Hung(journal)), _) => {
                    let traces = Vec::from_iter(History::from_trace(&journal));
                    return Err(Death { cause: Anomaly::Hangs(self.hang_limit), traces });
                }
                (Ok(reply), _) => return Ok(reply),
                (Err(_), Some(status)) => return Err(Death { cause: self.cause(status), traces: self.traces() }),
                (Err(_), None) => std::thread::yield_now(),
            }
        }
    }

    /// Prints the warnings that the child has printed since the last call.
    pub fn pass_on_warnings(&self) {
        self.errors().lines().filter_map(|line| line.strip_prefix(WARNING_MARK)).for_each(warn);
        let _ = fs::write(self.folder.path().join(ERRORS), "");
    }

    fn errors(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.folder.path().join(ERRORS)).unwrap_or_default()).into_owned()
    }

    fn cause(&self, status: std::process::ExitStatus) -> Anomaly {
        let (errors, status) = (self.errors(), status.to_string().replace(" (core dumped)", ""));
        let last_words = errors.lines().rfind(|line| !line.trim().is_empty() && !line.starts_with(WARNING_MARK));
        Anomaly::Crashed(match last_words {
            _ if errors.contains("overflowed its stack") => "a stack overflow".to_owned(),
            Some(words) => format!("{status}, after it printed \"{}\"", words.trim()),
            None => status,
        })
    }

    fn traces(&self) -> Vec<(History, Stage)> {
        let journals = entries(self.folder.path(), Journals::FILE_PREFIX);
        let mut traces = Vec::from_iter(journals.filter_map(|path| History::from_trace(&Journal::read(&path))));
        traces.sort_by_key(|(history, _)| history.rank());
        traces
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and(self.child.wait());
    }
}

fn entries(folder: &Path, prefix: &str) -> impl Iterator<Item = PathBuf> {
    let all = folder.read_dir().into_iter().flatten().flatten();
    all.filter(move |entry| entry.file_name().to_string_lossy().starts_with(prefix)).map(|entry| entry.path())
}

/// Also removes the folders of parents that were killed together with their children.
fn new_folder_in(parent: &Path) -> io::Result<TempDir> {
    fs::create_dir_all(parent)?;
    for folder in entries(parent, FOLDER_PREFIX).filter(|folder| folder.join(LEASE).exists()) {
        if Lease::take(folder.join(LEASE)).is_some_and(|(_, left)| !left.is_empty()) {
            let _ = fs::remove_dir_all(folder);
        }
    }
    tempfile::Builder::new().prefix(&format!("{FOLDER_PREFIX}{}-", std::process::id())).tempdir_in(parent)
}
