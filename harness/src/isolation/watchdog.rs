//! Notices a call into the subject that does not return.

use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::history::{History, Keep, Reading, Stage};
use crate::laws::{Anomaly, Executor, Failure, Finding, Law, Setup};
use crate::report::{Counterexample, Report};
use crate::subject::{Journal, Journals, Language, Position};

/// A call has hung when this many looks in a row find it unchanged. Looks are counted, not time, so that
/// a process which was suspended is not taken to hang.
const LOOKS: u32 = 10;
/// How long the subject gets to play what it has played before.
const TIME_TO_TELL: Duration = Duration::from_secs(3);
/// The status of a failed test.
const FAILED: i32 = 101;

/// Runs `body`, and calls `on_hang` from another thread with the journal of a call that outlasts `limit`.
pub(crate) fn watch<T>(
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
/// `search` is for a hang that was in no history.
pub(crate) fn explain_and_exit(
    name: &str,
    setup: &Setup<'_>,
    law: Law,
    limit: Duration,
    (journal, position): (&Journal, Position),
    search: &(dyn Fn(Setup<'_>) -> Report + Sync),
) {
    let advice = if setup.declared.language == Language::Rust {
        "To have it shrunk and saved, set CRDTCHECK_ISOLATE=1 or call `isolated()`.\n"
    } else {
        ""
    };
    let say = |history: &str| -> ! {
        let _ = writeln!(
            std::io::stderr(),
            "\ncrdtcheck: {name} hangs, and the test fails.\n{history}\n\nThe limit is `hang_limit({limit:?})`, or CRDTCHECK_HANG_LIMIT.\n\
             To run it again, set {position}\n{advice}\
             If it stood at a breakpoint, debug a saved history with CRDTCHECK_REPLAY=FILE, which has no limit."
        );
        std::process::exit(FAILED)
    };
    let tell = |(history, stage): (History, Stage)| -> ! {
        thread::scope(|scope| {
            // A value that the search did not read may hang too, and then it is told without values.
            for keep in [setup.reading(), Keep { unread: true, ..Keep::NOTHING }] {
                let (sender, told) = mpsc::channel();
                let history = &history;
                scope.spawn(move || {
                    let _ = sender.send(fatal_failure(setup, law, history, stage, Anomaly::Hangs(limit), keep));
                });
                if let Ok(failure) = told.recv_timeout(TIME_TO_TELL) {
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
    let journals = Journals::in_memory(position.seed);
    let on_hang = |journal: &Journal| _ = History::from_trace(&journal.words()).map(tell);
    thread::scope(|scope| {
        let (traced_in, on_hang) = (&journals, &on_hang);
        let traced = Setup { takes_shortcuts: false, journals: Some(&journals), ..*setup };
        scope.spawn(move || watch(traced_in, limit.min(TIME_TO_TELL), on_hang, || search(traced)));
        thread::sleep(4 * TIME_TO_TELL);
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
