//! The parent's side: it starts a child, and explains its death.

use std::io;
use std::time::{Duration, Instant};

use super::assignment::{Assignment, ERRORS, HOOKS, POSITION, Task, hooks_from_word};
use super::checks::{CheckId, CheckResult};
use super::oracle::{ChildOracle, Death};
use super::worker::{Outcome, Worker};
use crate::checker::home::warn;
use crate::checker::request::Request;
use crate::checker::watchdog::fatal_failure;
use crate::history::{History, Stage};
use crate::laws::{Anomaly, Failure, Law};
use crate::report::Counterexample;
use crate::search::{Effort, shrink, shrink_faithfully};
use crate::subject::{Capabilities, Position, mix};

const SHRINKING: Effort = Effort { descent: 400_000, wander: 6_000, fewest_tries: Effort::FEWEST_TRIES, time: None };
/// Shrinking gets time for this many of the subject's longest plays, within these bounds.
const PLAYS: u32 = 100;
const SHORTEST_SHRINKING: Duration = Duration::from_secs(30);
const LONGEST_SHRINKING: Duration = Duration::from_secs(180);
/// While a hang is shrunk, a call is first taken for one after this long.
const SHORT_HANG: Duration = Duration::from_millis(150);
/// How many times a search is begun anew after a crash that is ignored, at least and at most.
const FEWEST_RESTARTS: u32 = 3;
const MOST_RESTARTS: u32 = 1_000;

const NEVER_CAME: &str = "the child never came to this check. Call `check` on the test's own thread, and let the test \
    take the same way to it each time";
const STUCK: &str = "the child, which runs this test again, was still on its way to this check long after the test \
    itself had got there. It probably waits for something that the test holds, such as a file lock. Let go of that \
    before the check";

pub(in crate::checker) enum Ended {
    Finished(CheckResult),
    /// With the seed of the search that it died in, and how far that had come.
    Died {
        failure: Box<Failure>,
        seed: u64,
        position: Position,
    },
}

/// Goes on past crashes that are known, each time from a new seed. `Err`: no child got to the check.
pub(in crate::checker) fn check(request: Request<'_>, id: CheckId, laws: &[Law]) -> Result<Ended, String> {
    let (began, time) = (Instant::now(), request.clock().map_or(Duration::ZERO, |clock| clock.if_slow));
    let (mut request, mut set_aside) = (request, 0);
    loop {
        match run(request, id, if set_aside == 0 { Task::Check } else { Task::SampleOn }, laws)? {
            Ended::Died { failure, .. } if request.settings().ignored.knows(&Counterexample((*failure).clone())) => {
                set_aside += 1
            }
            Ended::Finished(Ok(line)) if set_aside > 0 => {
                return Ok(Ended::Finished(Ok(format!("{line}; ignored crashes set aside: {set_aside}"))));
            }
            ended => return Ok(ended),
        }
        if set_aside >= MOST_RESTARTS || (set_aside >= FEWEST_RESTARTS && began.elapsed() > time) {
            let line = format!(
                "{}: no law holds, since each search ended in a known crash; ignored crashes set aside: {set_aside}",
                request.name()
            );
            return Ok(Ended::Finished(Ok(line)));
        }
        (request.seed, request.resumes) = (mix(request.seed) >> 32, None);
    }
}

pub(super) fn run(request: Request<'_>, check: CheckId, task: Task, laws: &[Law]) -> Result<Ended, String> {
    let attempt = || {
        let (worker, hang_limit) = (Worker::hire()?, request.settings().hang_limit);
        let (folder, seed, resumes) = (worker.folder().to_owned(), request.seed, request.resumes);
        supervise(
            request,
            worker,
            Assignment { folder, check, task, seed, hang_limit, capabilities: None, resumes },
            laws,
        )
    };
    attempt().map_err(|error| format!("The search could not be isolated in a child process: {error}"))
}

fn supervise(request: Request<'_>, mut worker: Worker, mut assignment: Assignment, laws: &[Law]) -> io::Result<Ended> {
    let outcome = worker.carry_out(&assignment)?;
    let errors = assignment.read(ERRORS).unwrap_or_default();
    errors.lines().filter_map(|line| line.strip_prefix("crdtcheck: ")).for_each(warn);
    let cause = match outcome {
        Outcome::Finished(result) => {
            worker.keep_waiting();
            return Ok(Ended::Finished(result));
        }
        Outcome::NeverCame { is_stuck } => return Err(io::Error::other(if is_stuck { STUCK } else { NEVER_CAME })),
        Outcome::Died(status) => assignment.cause(status),
    };
    let position = assignment.read(POSITION).and_then(|text| Position::parse(&text)).unwrap_or_default();
    let unexplained = |when: &str| {
        let what = if let Anomaly::Crashed(how) = &cause { format!("crashed ({how})") } else { "hung".to_owned() };
        let (name, seed, variables) = (request.name(), request.seed, request.variables_for(position));
        format!("{name} {what}, {when}. To run it again, set CRDTCHECK_SEED={seed}{variables}")
    };
    let capabilities = assignment.read(HOOKS).and_then(|word| word.parse().ok()).map(hooks_from_word);
    let Some(capabilities) = capabilities.or(assignment.capabilities) else {
        let without_hooks = Assignment { capabilities: Some(Capabilities::none(request.subject)), ..assignment };
        return Ok(match supervise(request, worker, without_hooks, laws)? {
            Ended::Finished(result) => {
                let death = unexplained("as its optional methods were tried out on a new replica");
                let rest = result.err().map(|failure| format!("\nChecked without those methods:\n{failure}"));
                Ended::Finished(Err(death + &rest.unwrap_or_default()))
            }
            ended => ended,
        });
    };
    assignment.capabilities = Some(capabilities);
    let oracle = ChildOracle::new(&assignment, request.setup(capabilities, None), laws[0]);
    let mut inquest = Inquest { request, capabilities, laws, traces: assignment.traces(), oracle };
    Ok(match inquest.smallest_death(&cause)? {
        Some(death) => Ended::Died { failure: Box::new(inquest.told(death)), seed: request.seed, position },
        None => Ended::Finished(Err(unexplained(
            "though no history that it was playing does that when played alone in another process. If the test takes \
             its subjects from a HashMap, sort them or give each a `name`",
        ))),
    })
}

/// Finds out from further children what one has died of.
struct Inquest<'a> {
    request: Request<'a>,
    capabilities: Capabilities,
    laws: &'a [Law],
    /// What its threads were playing.
    traces: Vec<(History, Stage)>,
    oracle: ChildOracle<'a>,
}

impl Inquest<'_> {
    /// A hang is shrunk with a short limit, which proves nothing. If the result is only slow, the limit grows.
    fn smallest_death(&mut self, cause: &Anomaly) -> io::Result<Option<Death>> {
        let users_limit = self.request.settings().hang_limit;
        let mut limit = if matches!(cause, Anomaly::Hangs(_)) { SHORT_HANG.min(users_limit) } else { users_limit };
        loop {
            self.oracle.set_hang_limit(limit);
            let Some(first) = self.first_death(cause)? else { return Ok(None) };
            let smallest = self.shrunk(&first)?;
            self.oracle.set_hang_limit(users_limit);
            let confirmed = self.oracle.play(&smallest)?;
            if confirmed.is_some() || limit == users_limit {
                return Ok(confirmed.or(Some(first)));
            }
            limit = (2 * limit).max(2 * self.oracle.longest_play).min(users_limit);
        }
    }

    /// Finds which thread's history was the fatal one, and under which law.
    fn first_death(&mut self, cause: &Anomaly) -> io::Result<Option<Death>> {
        for law in self
            .laws
            .iter()
            .copied()
            .filter(|law| self.request.setup(self.capabilities, None).unfit(*law).is_none())
            .chain([Law::Convergence])
        {
            self.oracle.law = law;
            for (history, _) in &self.traces {
                if let Some(death) = self.oracle.play(history)?.filter(|death| death.anomaly.is_like(cause)) {
                    self.oracle.wanted = Some(death.anomaly.clone());
                    return Ok(Some(death));
                }
            }
        }
        Ok(None)
    }

    fn shrunk(&mut self, first: &Death) -> io::Result<History> {
        let time = Some((PLAYS * self.oracle.longest_play).clamp(SHORTEST_SHRINKING, LONGEST_SHRINKING));
        let faithful = shrink_faithfully(&mut self.oracle, &first.history, Effort { time, ..SHRINKING }).history;
        if self.is_known(&faithful)? {
            return Ok(faithful);
        }
        let wander = if matches!(first.anomaly, Anomaly::Hangs(_)) { SHRINKING.wander / 3 } else { SHRINKING.wander };
        let smallest = shrink(&mut self.oracle, &faithful, Effort { wander, time, ..SHRINKING }).history;
        Ok(if self.is_known(&smallest)? { faithful } else { smallest })
    }

    fn is_known(&mut self, history: &History) -> io::Result<bool> {
        let ignored = &self.request.settings().ignored;
        let death = if ignored.is_empty() { None } else { self.oracle.play(history)? };
        Ok(death.is_some_and(|death| ignored.knows(&Counterexample(self.told(death)))))
    }

    fn told(&self, death: Death) -> Failure {
        let setup = self.request.setup(self.capabilities, None);
        fatal_failure(&setup, self.oracle.law, &death.history, death.stage, death.anomaly, setup.reading())
    }
}
