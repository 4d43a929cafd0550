//! Notices a call into the subject that does not return.

use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::request::Request;
use super::session::Session;
use crate::history::{History, Keep, Reading, Stage};
use crate::laws::{Anomaly, Executor, Failure, Finding, Law, Setup};
use crate::report::Counterexample;
use crate::subject::{Capabilities, Journal, Journals, Position};

/// A call has hung when this many looks in a row find it unchanged. Looks are counted, not time, so that
/// a process which was suspended is not taken to hang.
const LOOKS: u32 = 10;
/// How long the subject gets to play what it has played before.
const PATIENCE: Duration = Duration::from_secs(3);
/// The status of a failed test.
const FAILED: i32 = 101;

/// Opens a session with a watchdog, which ends the process if a call of the subject does not return.
pub(super) fn watched<T>(request: Request<'_>, body: impl FnOnce(&Session<'_>) -> T) -> T {
    watched_with(request, Journals::in_memory(), body)
}

pub(super) fn watched_with<T>(request: Request<'_>, journals: Journals, body: impl FnOnce(&Session<'_>) -> T) -> T {
    let on_hang = |journal: &_| explain_and_exit(request, journal, journals.position());
    watch(&journals, request.settings().hang_limit, &on_hang, || Session::open(request, Some(&journals), body))
}

/// Runs `body`, and calls `on_hang` from another thread with the journal of a call that outlasts `limit`.
pub(super) fn watch<T>(
    journals: &Journals,
    limit: Duration,
    on_hang: &(dyn Fn(&Journal) + Sync),
    body: impl FnOnce() -> T,
) -> T {
    thread::scope(|scope| {
        let (_running, finished) = mpsc::channel::<()>();
        // Where a thread cannot be had, the search goes unwatched.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let mut seen: Vec<(Option<u64>, u32)> = Vec::new();
            while finished.recv_timeout(limit / LOOKS) == Err(RecvTimeoutError::Timeout) {
                let all = journals.all();
                seen.resize(all.len(), (None, 0));
                for (journal, (last_pulse, looks)) in all.iter().zip(&mut seen) {
                    let pulse = journal.pulse();
                    *looks = if pulse.is_some() && pulse == *last_pulse { *looks + 1 } else { 0 };
                    *last_pulse = pulse;
                    if *looks == LOOKS {
                        return on_hang(journal);
                    }
                }
            }
        });
        body()
    })
}

/// A thread that hangs cannot be stopped, and borrows from its test. So the whole process must end.
fn explain_and_exit(request: Request<'_>, journal: &Journal, position: Position) {
    let capabilities = request.known.capabilities.get().copied().unwrap_or_else(|| Capabilities::none(request.subject));
    let limit = request.settings().hang_limit;
    let say = |history: &str| -> ! {
        let _ = writeln!(
            std::io::stderr(),
            "\ncrdtcheck: {} hangs, and the test fails.\n{history}\n\nThe limit is `hang_limit({limit:?})`, or CRDTCHECK_HANG_LIMIT.\n\
             To run it again, set CRDTCHECK_SEED={}{}\n\
             To have it shrunk and saved, set CRDTCHECK_ISOLATE=1 or call `isolated()`.",
            request.name(),
            request.seed,
            request.variables_for(position)
        );
        std::process::exit(FAILED)
    };
    let tell = |(history, stage): (History, Stage)| -> ! {
        let (setup, law) = (request.setup(capabilities, None), request.laws(Law::EXPECTED)[0]);
        thread::scope(|scope| {
            // A value that the search did not read may hang too, and then it is told without values.
            for keep in [setup.reading(), Keep { unread: true, ..Keep::NOTHING }] {
                let (sender, told) = mpsc::channel();
                let history = &history;
                scope.spawn(move || {
                    let _ = sender.send(fatal_failure(&setup, law, history, stage, Anomaly::Hangs(limit), keep));
                });
                if let Ok(failure) = told.recv_timeout(PATIENCE) {
                    say(&Counterexample(failure).to_string());
                }
            }
            say(&format!(
                "It was in a history of {} steps, which cannot be played again to be shown.",
                history.steps.len()
            ))
        })
    };
    if let Some(traced) = History::from_trace(&journal.words()) {
        tell(traced);
    }
    // What hung was no history, so one is searched for that hangs as well.
    let journals = Journals::in_memory();
    let on_hang = |journal: &Journal| _ = History::from_trace(&journal.words()).map(tell);
    thread::scope(|scope| {
        scope.spawn(|| {
            let setup = Setup { takes_shortcuts: false, ..request.setup(capabilities, Some(&journals)) };
            watch(&journals, limit.min(PATIENCE), &on_hang, || {
                drop(Session::new(request, setup).search(Law::EXPECTED))
            });
        });
        thread::sleep(4 * PATIENCE);
        say(
            "It was in no history: its optional methods were being tried out on a new replica, or its ops off the network.",
        )
    })
}

/// Tells a history that the subject did not come back from, without making the call that ended it.
pub(super) fn fatal_failure(
    setup: &Setup<'_>,
    law: Law,
    history: &History,
    stage: Stage,
    anomaly: Anomaly,
    keep: Keep,
) -> Failure {
    let mut executor = Executor::new(setup);
    executor.direct(|run, machine| run.play_traced(machine, history, stage, keep));
    let word = if matches!(anomaly, Anomaly::Hangs(_)) { "HANG" } else { "CRASH" };
    let marks = Vec::from_iter(executor.run.events.len().checked_sub(1).filter(|_| stage != Stage::Judging));
    let mut failure = executor.failure(law, Finding::at(anomaly, &marks));
    for row in failure.story.rows.iter_mut().filter(|row| matches!(row.reading, Reading::Cut(_))) {
        row.reading = Reading::Cut(word);
    }
    // To drop its replicas may be what is fatal.
    std::mem::forget(executor);
    failure
}
