//! The shrinker's oracle for a failure that no process survives.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout};
use std::time::{Duration, Instant};

use super::assignment::{Assignment, Task, to_line};
use super::child::PLAYED;
use super::worker::dismiss;
use crate::history::{History, Stage};
use crate::laws::{Anomaly, Law, Setup};
use crate::search::Oracle;

/// About how many calls of a subject take as long as to start a child.
const WORK_OF_A_DEATH: u64 = 100;

pub(super) struct Death {
    pub history: History,
    pub stage: Stage,
    pub anomaly: Anomaly,
}

/// Keeps a child that plays histories, and starts another whenever one dies.
pub(super) struct ChildOracle<'a> {
    assignment: Assignment,
    child: Option<(Child, BufReader<ChildStdout>)>,
    /// The longest that a history has taken, other than one that hung.
    pub longest_play: Duration,
    setup: Setup<'a>,
    work: u64,
    pub law: Law,
    /// Only a death like this one counts.
    pub wanted: Option<Anomaly>,
}

impl<'a> ChildOracle<'a> {
    pub fn new(assignment: &Assignment, setup: Setup<'a>, law: Law) -> Self {
        let assignment = Assignment { task: Task::Play, ..assignment.clone() };
        Self { assignment, child: None, longest_play: Duration::ZERO, setup, work: 0, law, wanted: None }
    }

    /// How long a call may take from now on.
    pub fn set_hang_limit(&mut self, limit: Duration) {
        if self.assignment.hang_limit != limit {
            self.dismiss();
            self.assignment.hang_limit = limit;
        }
    }

    pub fn play(&mut self, history: &History) -> io::Result<Option<Death>> {
        if self.child.is_none() {
            let mut child = self.assignment.start()?;
            let output = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
            self.child = Some((child, output));
            self.work += WORK_OF_A_DEATH;
        }
        let Some((child, output)) = &mut self.child else { return Ok(None) };
        self.work += history.steps.len() as u64 + 1;
        let law = Law::ALL.iter().position(|&law| law == self.law).unwrap_or(0);
        let began = Instant::now();
        // A child that has died shows it by the end of its output.
        let _ = child.stdin.as_mut().map(|input| writeln!(input, "{law} {}", to_line(&history.to_trace())));
        if output.split(b'\n').map_while(Result::ok).any(|line| line.trim_ascii() == PLAYED.as_bytes()) {
            self.longest_play = self.longest_play.max(began.elapsed());
            return Ok(None);
        }
        // To wait would close its input, which tells a child that its parent is gone.
        let _lifeline = child.stdin.take();
        let anomaly = self.assignment.cause(child.wait()?);
        if !matches!(anomaly, Anomaly::Hangs(_)) {
            self.longest_play = self.longest_play.max(began.elapsed());
        }
        self.child = None;
        Ok(self.assignment.traces().into_iter().next().map(|(history, stage)| Death { history, stage, anomaly }))
    }

    fn dismiss(&mut self) {
        if let Some((mut child, _)) = self.child.take() {
            dismiss(&mut child);
        }
    }
}

impl Drop for ChildOracle<'_> {
    fn drop(&mut self) {
        self.dismiss();
    }
}

impl Oracle for ChildOracle<'_> {
    fn fails(&mut self, history: &History) -> Option<History> {
        let death = self.play(history).ok()??;
        self.wanted.as_ref().is_none_or(|wanted| wanted.is_like(&death.anomaly)).then_some(death.history)
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn may_need_deliveries(&self) -> bool {
        true
    }

    fn setup(&self) -> &Setup<'_> {
        &self.setup
    }
}
