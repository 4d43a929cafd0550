//! Saves round trips to the client, which cost far more than most calls.
//!
//! The harness makes one call at a time, and what it calls next depends on the answer. Most answers are the usual
//! one, though: an `apply` is accepted, an edit makes one op, two values are equal. So a piece of work is done
//! several times, in the [modes](Mode) of the connection:
//!
//! 1. A *speculative* play gets the usual answer to every call, and only lists its calls. The list goes to the
//!    client as one batch. The client stops at the first answer that is not the usual one.
//! 2. If it stopped, the next speculative play recalls the true answers so far, and lists the calls that follow.
//! 3. The last play is the true one. It recalls every answer, and makes whatever calls are still missing.
//!
//! Should the true play go another way than the one that was listed, the client's replicas are in a state that no
//! history has. The work is then done once more, call by call. A subject for which that happens often is no
//! longer speculated on.

use std::mem::{swap, take};
use std::sync::MutexGuard;

use super::connection::{Connection, Mode};
use super::speculation::Progress;

/// Plays a random history, and says whether that play stands. If not, the harness plays it call by call.
/// `play(n)` plays the history `n` places ahead, and says whether it ended without a panic.
///
/// `lock` gives the connection, which must not be held during a play.
pub fn play_history<'a>(lock: impl Fn() -> MutexGuard<'a, Connection>, play: &mut dyn FnMut(u64) -> bool) -> bool {
    let mut should_speculate = {
        let mut connection = lock();
        if connection.needs_moments || !connection.scores.history_guesses.pays() {
            return false;
        }
        connection.handles.switch_range();
        !connection.speculation.is_ahead() && connection.scores.history_speculations.pays()
    };
    while should_speculate {
        let progress = speculate(&lock, || {
            let mut ahead = 0;
            while play(ahead) && lock().speculation.takes_another() {
                ahead += 1;
            }
        });
        should_speculate = progress == Progress::WorthAnother;
        if !should_speculate {
            lock().scores.history_speculations.count(progress == Progress::Spoilt);
        }
    }

    lock().mode = Mode::Guessing;
    let has_ended_well = play(0);

    let connection = &mut *lock();
    connection.handles.switch_range();
    connection.send_waiting();
    connection.mode = Mode::Asking;
    let was_right = connection.speculation.end_history(take(&mut connection.has_missed));
    connection.scores.history_guesses.count(!was_right);
    was_right && has_ended_well
}

/// Does other work than a random history, such as a replay. That looks at what it reads, so its true play guesses
/// nothing.
pub fn do_work<'a>(lock: impl Fn() -> MutexGuard<'a, Connection>, work: &mut dyn FnMut()) {
    let may_batch = {
        let connection = lock();
        // While a hang is shrunk, each would be waited for twice.
        connection.scores.other_work.pays() && !connection.needs_moments && !connection.has_hung
    };
    if !may_batch {
        return work();
    }
    switch_speculation(&mut lock());
    let mut progress = Progress::WorthAnother;
    while progress == Progress::WorthAnother {
        progress = speculate(&lock, &mut *work);
    }
    if progress != Progress::NeededNoCall {
        lock().mode = Mode::Recalling;
        work();
    }

    let mut connection = lock();
    let has_missed = take(&mut connection.has_missed);
    if progress != Progress::NeededNoCall {
        connection.scores.other_work.count(has_missed || progress == Progress::Spoilt);
    }
    connection.speculation.clear();
    switch_speculation(&mut connection);
    connection.mode = Mode::Asking;
    drop(connection);
    if has_missed {
        work();
    }
}

fn switch_speculation(connection: &mut Connection) {
    swap(&mut connection.speculation, &mut connection.paused_speculation);
}

/// Makes one speculative play, and has the client make the calls that it listed.
fn speculate<'a>(lock: impl Fn() -> MutexGuard<'a, Connection>, play: impl FnOnce()) -> Progress {
    lock().mode = Mode::Speculating;
    lock().handles.begin_speculation();
    play();

    let connection = &mut *lock();
    connection.handles.end_speculation();
    let progress = if take(&mut connection.has_missed) { Progress::Spoilt } else { connection.send_planned() };
    if progress == Progress::Spoilt {
        connection.speculation.clear();
    }
    progress
}
