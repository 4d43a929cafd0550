//! The parent's side: it gives a check to a child, and explains that child's death.

use std::cell::RefCell;
use std::io;
use std::time::Duration;

use super::inquest::Inquest;
use super::messages::{Assignment, CheckId, CheckResult, EARLIER, Part, Reply};
use super::process::Process;
use crate::laws::{Anomaly, Law, Setup};
use crate::report::Counterexample;
use crate::search::Deadline;
use crate::subject::{Capabilities, Position, mix};
use crate::triage::KnownFailures;

/// How many times a search is begun anew after a crash that is ignored, at least and at most.
const FEWEST_RESTARTS: u32 = 3;
const MOST_RESTARTS: u32 = 1_000;

thread_local! {
    /// The child that finished this test's last isolated check.
    static WAITING: RefCell<Option<Process>> = const { RefCell::new(None) };
}

pub(crate) struct Parent<'a> {
    pub check: CheckId,
    pub name: &'a str,
    /// With no optional method, since only a child may probe the subject.
    pub setup: Setup<'a>,
    pub laws: Vec<Law>,
    pub hang_limit: Duration,
    pub known: &'a KnownFailures,
}

pub(crate) enum Ended {
    Finished(CheckResult),
    /// With how far the search had come.
    Died(Box<Counterexample>, Position),
}

impl Parent<'_> {
    /// First does again what a run that died was doing. Then goes on past known crashes, each time from a new seed,
    /// until `restarts_end`. `Err`: no child got to the check.
    pub fn check(&self, mut seed: u64, dead_run: Option<Position>, restarts_end: Deadline) -> Result<Ended, String> {
        if let Some(Ended::Died(found, at)) = dead_run.map(|dead| self.run(Part::Resumed(dead), seed)).transpose()?
            && !self.known.knows(&found)
        {
            return Ok(Ended::Died(found, at));
        }
        for set_aside in 0.. {
            let remark = format!("ignored crashes set aside: {set_aside}");
            if set_aside >= MOST_RESTARTS || (set_aside >= FEWEST_RESTARTS && restarts_end.has_passed()) {
                let line = format!("{}: no law holds, since each search ended in a known crash; {remark}", self.name);
                return Ok(Ended::Finished(Ok(line)));
            }
            match self.run(if set_aside == 0 { Part::Whole } else { Part::Random }, seed)? {
                Ended::Died(found, _) if self.known.knows(&found) => seed = mix(seed) >> 32,
                Ended::Finished(Ok(line)) if set_aside > 0 => {
                    return Ok(Ended::Finished(Ok(format!("{line}; {remark}"))));
                }
                ended => return Ok(ended),
            }
        }
        unreachable!("the restarts are limited")
    }

    /// Gives one part of the check to a child.
    pub fn run(&self, part: Part, seed: u64) -> Result<Ended, String> {
        let (check, earlier, hang_limit) = (self.check.clone(), EARLIER.with_borrow(Vec::clone), self.hang_limit);
        let ended = self.supervise(Assignment { check, earlier, part, seed, hang_limit, capabilities: None });
        ended.map_err(|error| format!("The search could not be isolated in a child process: {error}"))
    }

    fn supervise(&self, mut assignment: Assignment) -> io::Result<Ended> {
        // The child that waits may have passed this check already.
        let waiting = WAITING.take().and_then(|child| child.assign(&assignment).ok());
        let mut child = waiting.map_or_else(|| Process::start(&assignment), Ok)?;
        let mut position = Position::start(assignment.seed);
        let death = loop {
            match child.next_reply() {
                Ok(Reply::Probed(capabilities)) => assignment.capabilities = Some(capabilities),
                Ok(Reply::Reached(reached)) => position = reached,
                Ok(Reply::Finished(result)) => {
                    child.pass_on_warnings();
                    WAITING.set(Some(child));
                    return Ok(Ended::Finished(result));
                }
                Ok(_) => {}
                Err(death) => break death,
            }
        };
        child.pass_on_warnings();
        let what =
            if let Anomaly::Crashed(how) = &death.cause { format!("crashed ({how})") } else { "hung".to_owned() };
        let unexplained = |when: &str| format!("{} {what}, {when}. To run it again, set {position}", self.name);
        let Some(capabilities) = assignment.capabilities else {
            return self.supervise_without_methods(assignment, unexplained(WHILE_PROBED));
        };
        let inquest = Inquest::new(Setup { capabilities, ..self.setup }, assignment, self.known);
        Ok(match inquest.smallest_death(&death, &self.laws)? {
            Some(found) => Ended::Died(Box::new(found), position),
            None => Ended::Finished(Err(unexplained(NEVER_AGAIN))),
        })
    }

    /// A death while the optional methods were probed has no history. One without those methods may explain it.
    fn supervise_without_methods(&self, assignment: Assignment, death: String) -> io::Result<Ended> {
        let capabilities = Some(Capabilities::none(self.setup.subject));
        Ok(match self.supervise(Assignment { capabilities, ..assignment })? {
            Ended::Finished(Err(rest)) => {
                Ended::Finished(Err(format!("{death}\nChecked without those methods:\n{rest}")))
            }
            Ended::Finished(Ok(_)) => Ended::Finished(Err(death)),
            explained => explained,
        })
    }
}

const WHILE_PROBED: &str = "as its optional methods were tried out on a new replica";
const NEVER_AGAIN: &str = "though no history that it was playing does that when played alone in another process. If the \
    test takes its subjects from a HashMap, sort them or give each a `name`";
