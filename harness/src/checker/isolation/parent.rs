//! The parent's side: it starts a child, and explains its death.

use std::io;
use std::time::{Duration, Instant};

use super::assignment::{Assignment, Task, hooks_from_word, scratch_folder};
use super::oracle::{ChildOracle, Death};
use super::{CheckResult, ordinal};
use crate::checker::home::warn;
use crate::checker::request::Request;
use crate::checker::watchdog::fatal_failure;
use crate::history::Keep;
use crate::laws::{Anomaly, Failure, Law};
use crate::report::Counterexample;
use crate::search::{Effort, shrink, shrink_faithfully};
use crate::subject::{Hooks, mix};

const SHRINKING: Effort = Effort { descent: 400_000, wander: 6_000, time: Some(Duration::from_secs(30)) };
/// How many times a search is begun anew after a crash that is ignored, at least and at most.
const FEWEST_RESTARTS: u32 = 3;
const MOST_RESTARTS: u32 = 1_000;

pub(in crate::checker) enum Ended {
    Finished(CheckResult),
    /// With the seed of the search that it died in.
    Died(Box<Failure>, u64),
}

/// Goes on past crashes that are known, each time from a new seed.
pub(super) fn search(request: Request<'_>, laws: &[Law]) -> Result<Ended, String> {
    let (began, time) = (Instant::now(), request.clock().map_or(Duration::ZERO, |clock| clock.if_slow));
    let (mut request, mut set_aside) = (request, 0);
    loop {
        match run(request, if set_aside == 0 { Task::Check } else { Task::SampleOn }, laws)? {
            Ended::Died(failure, _) if request.settings().ignored.knows(&Counterexample((*failure).clone())) => {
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
        request.seed = mix(request.seed) >> 32;
    }
}

pub(super) fn run(request: Request<'_>, task: Task, laws: &[Law]) -> Result<Ended, String> {
    let attempt = || {
        let folder = scratch_folder()?;
        let hang_limit = request.settings().hang_limit;
        let assignment = Assignment {
            folder: folder.path().to_owned(),
            ordinal: ordinal(),
            task,
            seed: request.seed,
            hang_limit,
            hooks: None,
        };
        supervise(request, assignment, laws)
    };
    attempt().map_err(|error| format!("The search could not be isolated in a child process: {error}"))
}

fn supervise(request: Request<'_>, mut assignment: Assignment, laws: &[Law]) -> io::Result<Ended> {
    let mut child = assignment.start()?;
    // Waiting would close it, which tells the child that its parent is gone.
    let _lifeline = child.stdin.take();
    let status = child.wait()?;
    let errors = assignment.read("errors").unwrap_or_default();
    errors.lines().filter_map(|line| line.strip_prefix("crdtcheck: ")).for_each(warn);
    if let Some(result) = assignment.read_result("result") {
        return Ok(Ended::Finished(result));
    }
    let cause = assignment.cause(status, assignment.hang_limit);
    let Some(hooks) = assignment.read("hooks").and_then(|bits| bits.parse().ok()).map(hooks_from_word) else {
        return without_hooks(request, assignment, laws, &cause);
    };
    assignment.hooks = Some(hooks);
    let Some((law, death)) = shrunk_death(request, &assignment, laws, &cause)? else {
        return Ok(Ended::Finished(Err(unexplained(
            request,
            &cause,
            "though no history that it was playing does that when played alone",
        ))));
    };
    Ok(Ended::Died(Box::new(told(request, hooks, law, death)), request.seed))
}

/// The child ended before its search began.
fn without_hooks(request: Request<'_>, assignment: Assignment, laws: &[Law], cause: &Anomaly) -> io::Result<Ended> {
    if assignment.read("journal-0").is_none() || assignment.hooks.is_some() {
        return Err(io::Error::other(
            "the child never came to this check. Call `check` on the test's own thread, and let the test take the same way to it each time",
        ));
    }
    Ok(match supervise(request, Assignment { hooks: Some(Hooks::none(request.subject)), ..assignment }, laws)? {
        Ended::Finished(result) => {
            let death = unexplained(request, cause, "as its optional methods were tried out on a new replica");
            let rest = result.err().map(|failure| format!("\nChecked without those methods:\n{failure}"));
            Ended::Finished(Err(format!("{death}{}", rest.unwrap_or_default())))
        }
        ended => ended,
    })
}

fn unexplained(request: Request<'_>, cause: &Anomaly, when: &str) -> String {
    let what = if let Anomaly::Crashed(how) = cause { format!("crashed ({how})") } else { "hung".to_owned() };
    format!("{} {what}, {when}. The seed was CRDTCHECK_SEED={}", request.name(), request.seed)
}

fn told(request: Request<'_>, hooks: Hooks, law: Law, death: Death) -> Failure {
    fatal_failure(&request.setup(hooks, None), law, &death.history, death.stage, death.anomaly, Keep::VALUES)
}

/// Finds which thread's history was the fatal one and under which law, and shrinks it.
fn shrunk_death(
    request: Request<'_>,
    assignment: &Assignment,
    laws: &[Law],
    cause: &Anomaly,
) -> io::Result<Option<(Law, Death)>> {
    let (hooks, traces) = (assignment.hooks.unwrap_or_default(), assignment.traces());
    let mut oracle = ChildOracle::new(assignment, request.settings().replicas as u32, laws[0]);
    for law in laws.iter().copied().filter(|law| law.unfit(&hooks).is_none()).chain([Law::Convergence]) {
        oracle.law = law;
        for (history, _) in &traces {
            let Some(first) = oracle.play(history, false)?.filter(|death| death.anomaly.is_like(cause)) else {
                continue;
            };
            oracle.wanted = Some(first.anomaly.clone());
            return Ok(Some((law, shrunk(request, hooks, &mut oracle, first)?)));
        }
    }
    Ok(None)
}

fn shrunk(request: Request<'_>, hooks: Hooks, oracle: &mut ChildOracle, first: Death) -> io::Result<Death> {
    let ignored = &request.settings().ignored;
    let faithful = shrink_faithfully(oracle, &first.history, SHRINKING);
    let is_known = |oracle: &mut ChildOracle, history| -> io::Result<bool> {
        let death = if ignored.is_empty() { None } else { oracle.play(history, false)? };
        Ok(death.is_some_and(|death| ignored.knows(&Counterexample(told(request, hooks, oracle.law, death)))))
    };
    if is_known(oracle, &faithful)? {
        return Ok(oracle.play(&faithful, false)?.unwrap_or(first));
    }
    let wander = if matches!(first.anomaly, Anomaly::Hangs(_)) { SHRINKING.wander / 3 } else { SHRINKING.wander };
    let smallest = shrink(oracle, &faithful, Effort { wander, ..SHRINKING });
    let best = if is_known(oracle, &smallest)? { &faithful } else { &smallest };
    // Shrinking took a short wait for a hang, so the result must show that it is one.
    let is_proven = *best == first.history;
    Ok(oracle.play(best, !is_proven)?.unwrap_or(first))
}
