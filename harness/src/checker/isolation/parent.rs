//! The parent's side: it starts a child, and explains its death.

use std::io;
use std::time::{Duration, Instant};

use super::job::{Job, Task, hooks_from_word, scratch_folder};
use super::shrinking::{Death, Stuntman};
use super::{Said, ordinal};
use crate::checker::home::warn;
use crate::checker::order::Order;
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
    Said(Said),
    /// With the seed of the search that it died in.
    Died(Box<Failure>, u64),
}

/// Goes on past crashes that are known, each time from a new seed.
pub(super) fn search(order: Order<'_>, laws: &[Law]) -> Result<Ended, String> {
    let (began, time) = (Instant::now(), order.clock().map_or(Duration::ZERO, |clock| clock.if_slow));
    let (mut order, mut set_aside) = (order, 0);
    loop {
        match run(order, if set_aside == 0 { Task::Check } else { Task::SampleOn }, laws)? {
            Ended::Died(failure, _) if order.settings().ignored.knows(&Counterexample((*failure).clone())) => {
                set_aside += 1
            }
            Ended::Said(Ok(line)) if set_aside > 0 => {
                return Ok(Ended::Said(Ok(format!("{line}; ignored crashes set aside: {set_aside}"))));
            }
            ended => return Ok(ended),
        }
        if set_aside >= MOST_RESTARTS || (set_aside >= FEWEST_RESTARTS && began.elapsed() > time) {
            let line = format!(
                "{}: no law holds, since each search ended in a known crash; ignored crashes set aside: {set_aside}",
                order.name()
            );
            return Ok(Ended::Said(Ok(line)));
        }
        order.seed = mix(order.seed) >> 32;
    }
}

pub(super) fn run(order: Order<'_>, task: Task, laws: &[Law]) -> Result<Ended, String> {
    let attempt = || {
        let folder = scratch_folder()?;
        let hang_limit = order.settings().hang_limit;
        let job = Job {
            folder: folder.path().to_owned(),
            ordinal: ordinal(),
            task,
            seed: order.seed,
            hang_limit,
            hooks: None,
        };
        supervise(order, job, laws)
    };
    attempt().map_err(|error| format!("The search could not be isolated in a child process: {error}"))
}

fn supervise(order: Order<'_>, mut job: Job, laws: &[Law]) -> io::Result<Ended> {
    let mut child = job.start()?;
    // Waiting would close it, which tells the child that its parent is gone.
    let _lifeline = child.stdin.take();
    let status = child.wait()?;
    let errors = job.read("errors").unwrap_or_default();
    errors.lines().filter_map(|line| line.strip_prefix("crdtcheck: ")).for_each(warn);
    if let Some(said) = job.read_said("said") {
        return Ok(Ended::Said(said));
    }
    let cause = job.cause(status, job.hang_limit);
    let Some(hooks) = job.read("hooks").and_then(|bits| bits.parse().ok()).map(hooks_from_word) else {
        return without_hooks(order, job, laws, &cause);
    };
    job.hooks = Some(hooks);
    let Some((law, death)) = shrunk_death(order, &job, laws, &cause)? else {
        return Ok(Ended::Said(Err(unexplained(
            order,
            &cause,
            "though no history that it was playing does that when played alone",
        ))));
    };
    Ok(Ended::Died(Box::new(told(order, hooks, law, death)), order.seed))
}

/// The child ended before its search began.
fn without_hooks(order: Order<'_>, job: Job, laws: &[Law], cause: &Anomaly) -> io::Result<Ended> {
    if job.read("journal-0").is_none() || job.hooks.is_some() {
        return Err(io::Error::other(
            "the child never came to this check. Call `check` on the test's own thread, and let the test take the same way to it each time",
        ));
    }
    Ok(match supervise(order, Job { hooks: Some(Hooks::none(order.subject)), ..job }, laws)? {
        Ended::Said(said) => {
            let death = unexplained(order, cause, "as its optional methods were tried out on a new replica");
            let rest = said.err().map(|failure| format!("\nChecked without those methods:\n{failure}"));
            Ended::Said(Err(format!("{death}{}", rest.unwrap_or_default())))
        }
        ended => ended,
    })
}

fn unexplained(order: Order<'_>, cause: &Anomaly, when: &str) -> String {
    let what = if let Anomaly::Crashed(how) = cause { format!("crashed ({how})") } else { "hung".to_owned() };
    format!("{} {what}, {when}. The seed was CRDTCHECK_SEED={}", order.name(), order.seed)
}

fn told(order: Order<'_>, hooks: Hooks, law: Law, death: Death) -> Failure {
    fatal_failure(&order.setup(hooks, None), law, &death.history, death.stage, death.anomaly, Keep::VALUES)
}

/// Finds which thread's history was the fatal one and under which law, and shrinks it.
fn shrunk_death(order: Order<'_>, job: &Job, laws: &[Law], cause: &Anomaly) -> io::Result<Option<(Law, Death)>> {
    let (hooks, traces) = (job.hooks.unwrap_or_default(), job.traces());
    let mut stuntman = Stuntman::new(job, order.settings().replicas as u32, laws[0]);
    for law in laws.iter().copied().filter(|law| law.unfit(&hooks).is_none()).chain([Law::Convergence]) {
        stuntman.law = law;
        for (history, _) in &traces {
            let Some(first) = stuntman.play(history, false)?.filter(|death| death.anomaly.is_like(cause)) else {
                continue;
            };
            stuntman.wanted = Some(first.anomaly.clone());
            return Ok(Some((law, shrunk(order, hooks, &mut stuntman, first)?)));
        }
    }
    Ok(None)
}

fn shrunk(order: Order<'_>, hooks: Hooks, stuntman: &mut Stuntman, first: Death) -> io::Result<Death> {
    let ignored = &order.settings().ignored;
    let faithful = shrink_faithfully(stuntman, &first.history, SHRINKING);
    let is_known = |stuntman: &mut Stuntman, history| -> io::Result<bool> {
        let death = if ignored.is_empty() { None } else { stuntman.play(history, false)? };
        Ok(death.is_some_and(|death| ignored.knows(&Counterexample(told(order, hooks, stuntman.law, death)))))
    };
    if is_known(stuntman, &faithful)? {
        return Ok(stuntman.play(&faithful, false)?.unwrap_or(first));
    }
    let wander = if matches!(first.anomaly, Anomaly::Hangs(_)) { SHRINKING.wander / 3 } else { SHRINKING.wander };
    let smallest = shrink(stuntman, &faithful, Effort { wander, ..SHRINKING });
    let best = if is_known(stuntman, &smallest)? { &faithful } else { &smallest };
    // Shrinking took a short wait for a hang, so the result must show that it is one.
    let is_proven = *best == first.history;
    Ok(stuntman.play(best, !is_proven)?.unwrap_or(first))
}
