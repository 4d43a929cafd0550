//! What a parent asks of a child, and the folder through which the two speak.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use super::checks::{self, CheckId, CheckResult};
use crate::history::{History, Stage};
use crate::laws::Anomaly;
use crate::subject::{Capabilities, Journal, Journals, Methods, Position};

/// Names the folder to a child.
const VARIABLE: &str = "CRDTCHECK_CHILD";
/// The files in that folder: the child's standard error, and what it writes as it goes.
pub(super) const ERRORS: &str = "errors";
pub(super) const ARRIVED: &str = "arrived";
pub(super) const HOOKS: &str = "hooks";
pub(super) const POSITION: &str = "position";
pub(super) const HUNG: &str = "hung";
pub(super) const RESULT: &str = "result";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    /// The check itself.
    Check,
    /// The same, with only random histories: the others are known to crash in a way that is ignored.
    SampleOn,
    /// To play each history that comes on its standard input, and to say when it has.
    Play,
}

#[derive(Clone)]
pub(super) struct Assignment {
    pub folder: PathBuf,
    /// Which check of the test it is.
    pub check: CheckId,
    pub task: Task,
    pub seed: u64,
    pub hang_limit: Duration,
    /// `None`: the child finds them out.
    pub capabilities: Option<Capabilities>,
    pub resumes: Option<Position>,
}

fn test_name() -> String {
    std::thread::current().name().unwrap_or_default().to_owned()
}

fn earlier_file(id: CheckId) -> String {
    format!("earlier-{}-{}", id.kind, id.occurrence)
}

impl Assignment {
    /// The assignment that this process was started for, if this is the thread of its test.
    pub fn of_this_process() -> Option<Self> {
        let folder = PathBuf::from(std::env::var_os(VARIABLE)?);
        let text = fs::read_to_string(folder.join("assignment")).ok()?;
        let [numbers, resumes, test] = text.splitn(3, '\n').collect::<Vec<_>>()[..] else { return None };
        let [kind, occurrence, task, seed, hang_millis, ref capabilities @ ..] = from_line(numbers)[..] else {
            return None;
        };
        (test == test_name()).then_some(Self {
            folder,
            check: CheckId { kind, occurrence },
            task: [Task::Check, Task::SampleOn, Task::Play].into_iter().find(|&known| known as u64 == task)?,
            seed,
            hang_limit: Duration::from_millis(hang_millis),
            capabilities: capabilities.first().copied().map(hooks_from_word),
            resumes: Position::parse(resumes),
        })
    }

    /// Puts itself in the folder, in place of all that an earlier one has left.
    pub fn post(&self) -> io::Result<()> {
        for entry in fs::read_dir(&self.folder)? {
            let path = entry?.path();
            // A child that waits has that one open.
            if path.ends_with(ERRORS) { fs::write(path, "") } else { fs::remove_file(path) }?;
        }
        let Self { check: CheckId { kind, occurrence }, task, seed, hang_limit, .. } = *self;
        let mut numbers = vec![kind, occurrence, task as u64, seed, hang_limit.as_millis() as u64];
        numbers.extend(self.capabilities.map(hooks_to_word));
        let resumes = self.resumes.map(|position| position.to_string()).unwrap_or_default();
        self.write("assignment", &format!("{}\n{resumes}\n{}", to_line(&numbers), test_name()))?;
        checks::earlier().iter().try_for_each(|(id, result)| self.write_result(&earlier_file(*id), result))
    }

    /// Starts this program again, at the test that this thread is running.
    pub fn start(&self) -> io::Result<Child> {
        self.post()?;
        let mut command = Command::new(std::env::current_exe()?);
        match test_name().as_str() {
            "main" => command.args(std::env::args_os().skip(1)),
            test => command.args([test, "--exact", "--include-ignored", "--nocapture"]),
        };
        let output = if self.task == Task::Play { Stdio::piped() } else { Stdio::null() };
        let errors = File::options().create(true).append(true).open(self.folder.join(ERRORS))?;
        command.env(VARIABLE, &self.folder).stdin(Stdio::piped()).stdout(output).stderr(errors).spawn()
    }

    pub fn write(&self, name: &str, text: &str) -> io::Result<()> {
        // The other process looks for it at any moment, and must not see a part.
        let draft = self.folder.join(format!(".{name}"));
        fs::write(&draft, text).and_then(|()| fs::rename(draft, self.folder.join(name)))
    }

    pub fn read(&self, name: &str) -> Option<String> {
        Some(String::from_utf8_lossy(&fs::read(self.folder.join(name)).ok()?).into_owned())
    }

    pub fn write_result(&self, name: &str, result: &CheckResult) -> io::Result<()> {
        match result {
            Ok(line) => self.write(name, &format!("+{line}")),
            Err(message) => self.write(name, &format!("-{message}")),
        }
    }

    pub fn read_result(&self, name: &str) -> Option<CheckResult> {
        let text = self.read(name)?;
        let (sign, rest) = text.split_at_checked(1)?;
        Some(if sign == "+" { Ok(rest.to_owned()) } else { Err(rest.to_owned()) })
    }

    /// What another check of the test has said in the parent.
    pub fn earlier(&self, id: CheckId) -> Option<CheckResult> {
        self.read_result(&earlier_file(id))
    }

    /// What the threads of a child that died were playing, the shortest first.
    pub fn traces(&self) -> Vec<(History, Stage)> {
        if let Some(words) = self.read(HUNG) {
            return Vec::from_iter(History::from_trace(&from_line(&words)));
        }
        let paths = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let is_journal = |path: &PathBuf| {
            path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(Journals::FILE_PREFIX))
        };
        let mut traces: Vec<(History, Stage)> =
            paths.filter(is_journal).filter_map(|path| History::from_trace(&Journal::read(&path))).collect();
        traces.sort_by_key(|(history, _)| history.rank());
        traces
    }

    /// How a child died that ended with `status`.
    pub fn cause(&self, status: std::process::ExitStatus) -> Anomaly {
        if self.read(HUNG).is_some() {
            return Anomaly::Hangs(self.hang_limit);
        }
        let errors = self.read(ERRORS).unwrap_or_default();
        let status = status.to_string().replace(" (core dumped)", "");
        let last_words = errors.lines().rfind(|line| !line.trim().is_empty() && !line.starts_with("crdtcheck:"));
        Anomaly::Crashed(match last_words {
            _ if errors.contains("overflowed its stack") => "a stack overflow".to_owned(),
            Some(words) => format!("{status}, after it printed \"{}\"", words.trim()),
            None => status,
        })
    }
}

pub(super) fn to_line(words: &[u64]) -> String {
    words.iter().map(u64::to_string).collect::<Vec<_>>().join(" ")
}

pub(super) fn from_line(line: &str) -> Vec<u64> {
    line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

pub(super) fn hooks_to_word(capabilities: Capabilities) -> u64 {
    let [low, high] = capabilities.methods.0.to_le_bytes();
    let [copyable, observed, clock, reading_matters, spare] =
        [capabilities.copyable, capabilities.observed, capabilities.clock, capabilities.reading_matters, false]
            .map(u8::from);
    u64::from_le_bytes([low, high, copyable, observed, clock, reading_matters, spare, 0])
}

pub(super) fn hooks_from_word(word: u64) -> Capabilities {
    let [low, high, flags @ ..] = word.to_le_bytes();
    let [copyable, observed, clock, reading_matters, _, _] = flags.map(|flag| flag == 1);
    Capabilities {
        methods: Methods(u16::from_le_bytes([low, high])),
        copyable,
        observed,
        clock,
        reading_matters,
        tokens: false,
    }
}
