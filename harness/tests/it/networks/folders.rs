//! A peer's real folder: what a crash leaves of it, and that none is left over.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crdtcheck::network::{Boot, Network, Peer};
use crdtcheck::{Checker, Choices, Law, ReplicaId, Subject};

use super::assert_says_all;

/// Appends its letters to a buffered file, which its `Drop` would flush.
struct Log {
    letters: String,
    file: BufWriter<File>,
    flushes: bool,
}

impl Log {
    fn open(boot: &Boot, flushes: bool) -> Self {
        let path = boot.dir().join("logs/letters");
        fs::create_dir_all(boot.dir().join("logs")).unwrap();
        let file = BufWriter::new(File::options().append(true).create(true).open(&path).unwrap());
        Self { letters: fs::read_to_string(path).unwrap(), file, flushes }
    }
}

impl Peer for Log {
    type Message = ();
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        let letter = choices.token();
        self.letters.push(letter);
        write!(self.file, "{letter}").unwrap();
        Some(format!("add {letter}"))
    }
    fn poll(&mut self, _: ReplicaId) -> Option<()> {
        None
    }
    fn receive(&mut self, _: ReplicaId, (): &()) {}
    fn save(&mut self) -> bool {
        !self.flushes || self.file.flush().is_ok()
    }
    fn value(&self) -> String {
        self.letters.clone()
    }
}

fn checker<S: Subject>(subject: S) -> Checker<S> {
    Checker::new(subject).replicas(1).pinned_seed(0).histories(200).max_ops(6).without_files()
}

#[test]
fn a_crash_keeps_what_was_written_and_nothing_that_a_drop_writes() {
    let folders = Mutex::new(Vec::new());
    let logs = |flushes| {
        let folders = &folders;
        Network::new(move |boot| (folders.lock().unwrap().push(boot.dir()), Log::open(&boot, flushes)).1)
    };
    assert!(!checker(logs(true)).try_check().unwrap().contains("no peer ever wrote"));
    let error = checker(logs(false)).laws([Law::NoLostEdit]).try_check().unwrap_err();
    assert_says_all(error, &["no-lost-edit fails", "had changed", "\"logs/letters\""]);
    assert!(folders.lock().unwrap().iter().all(|folder| !folder.exists()));
}

#[test]
fn backups_are_refused_since_they_would_leave_the_folder_out() {
    let error = checker(Network::new(|boot| Log::open(&boot, true)).backups()).try_check().unwrap_err();
    assert_says_all(error, &["Turn backups off"]);
}

#[test]
#[ignore = "the test below runs it in a process of its own"]
fn child() {
    if std::env::var_os("WAITS_TO_BE_KILLED").is_some() {
        let boot = Boot::new(0);
        println!("\n{}", boot.dir().display());
        std::thread::sleep(Duration::from_secs(60));
    }
}

#[test]
#[cfg(unix)]
fn a_folder_is_removed_also_if_its_process_is_killed() {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--ignored", "--nocapture", "folders::child"]).env("WAITS_TO_BE_KILLED", "1");
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(|line| PathBuf::from(line.unwrap()));
    let folder = lines.find(|line| line.is_absolute()).unwrap();
    assert!(folder.exists());
    child.kill().unwrap();
    child.wait().unwrap();
    let began = Instant::now();
    while folder.exists() {
        assert!(began.elapsed() < Duration::from_secs(30), "{folder:?} is still there");
        std::thread::sleep(Duration::from_millis(10));
    }
}
