//! When a call goes to the client. In a random history, what its rehearsal has not answered is guessed to give null,
//! and waits for the next call whose result is needed. After a wrong guess the history is played again, call by call.

use std::fmt::Arguments;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use crdtcheck::{Choices, Refused, remote};
use serde_json::Value;

use super::calls::Calls;
use super::exchange::{Answer, Failure, exchange, fail, note_draws};
use super::handle::Handle;
use super::link::give_up;
use super::rehearsal::{Progress, Recalled, Rehearsal};

/// A shortcut is given up once it has failed in this many histories, and in a third of all.
const MISSES_TO_GIVE_UP: u64 = 16;
const MOST_WAITING: usize = 64;

static BATCH: LazyLock<Mutex<Batch>> = LazyLock::new(Mutex::default);

/// Where a value's text will be, once its batch has been answered.
pub type Text = Arc<OnceLock<String>>;

#[derive(Default, PartialEq)]
enum Mode {
    #[default]
    Asking,
    Rehearsing,
    Guessing,
}

/// How well a shortcut has done.
#[derive(Default)]
struct Score {
    histories: u64,
    misses: u64,
}

impl Score {
    fn count(&mut self, has_missed: bool) {
        self.histories += 1;
        self.misses += u64::from(has_missed);
    }

    fn pays(&self) -> bool {
        self.misses < MISSES_TO_GIVE_UP || 3 * self.misses <= self.histories
    }
}

#[derive(Default)]
struct Batch {
    mode: Mode,
    rehearsal: Rehearsal,
    calls: Calls,
    /// For each of those: its text is kept, or else its result is taken to be null.
    waiting: Vec<Option<Text>>,
    /// A guess of this history was wrong, so the rest of it is not worth a call.
    has_missed: bool,
    rehearsals: Score,
    guesses: Score,
}

fn batch() -> MutexGuard<'static, Batch> {
    BATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Batch {
    /// The result of a call that need not be sent.
    fn known(&mut self, call: Arguments<'_>, choices: Option<&mut Choices>) -> Option<Result<Value, Refused>> {
        if self.mode == Mode::Asking {
            return None;
        }
        if !self.has_missed {
            match self.rehearsal.recall(call, choices) {
                Recalled::Result(result) if self.mode == Mode::Rehearsing => return Some(result.clone()),
                Recalled::Result(result) => return Some(std::mem::replace(result, Ok(Value::Null))),
                Recalled::NotMade => return None,
                Recalled::Astray => self.has_missed = true,
            }
        }
        Some(Ok(Value::Null))
    }

    /// Sends the calls that wait and then `last`, and gives the answer without the results of those that waited.
    fn send(&mut self, last: Option<Arguments<'_>>, choices: Option<&mut Choices>) -> Answer {
        let waiting = std::mem::take(&mut self.waiting);
        if let Some(last) = last {
            self.calls.push(last);
        }
        let mut answer = exchange(&self.calls, 0, choices);
        self.calls.truncate(0);
        let answered = waiting.len().min(answer.results.len());
        self.has_missed |= answered < waiting.len() || (answer.is_spoilt && !waiting.is_empty());
        for (result, text) in answer.results.drain(..answered).zip(waiting) {
            match (result, text) {
                (Value::String(result), Some(text)) => _ = text.set(result),
                (Value::Null, None) => {}
                _ => self.has_missed = true,
            }
        }
        answer
    }

    /// Ends a history of guesses, and says whether all were right.
    fn settle(&mut self) -> bool {
        if !self.waiting.is_empty() {
            self.send(None, None);
        }
        let has_missed = !self.rehearsal.end_history(std::mem::take(&mut self.has_missed));
        self.mode = Mode::Asking;
        self.guesses.count(has_missed);
        if !self.guesses.pays() {
            remote::drive_with(None);
        }
        !has_missed
    }
}

/// Makes a call whose result is needed. A rehearsal takes `usual` for it, or else ends there. A throw becomes a panic.
pub fn ask(call: Arguments<'_>, mut choices: Option<&mut Choices>, usual: Option<Value>) -> Result<Value, Refused> {
    let mut batch = batch();
    if let Some(result) = batch.known(call, choices.as_deref_mut()) {
        return result;
    }
    if batch.mode == Mode::Rehearsing {
        let Some(usual) = usual else { batch.rehearsal.cut() };
        batch.rehearsal.plan(call);
        return Ok(usual);
    }
    let mut answer = batch.send(Some(call), choices.as_deref_mut());
    if batch.has_missed {
        return Ok(Value::Null);
    }
    if let (Some(choices), Some(drew)) = (choices, answer.drew.last()) {
        note_draws(choices, drew);
    }
    match (answer.results.pop(), answer.failure) {
        (Some(result), _) => Ok(result),
        (None, Some(Failure::Refused(reason))) => Err(reason),
        (None, Some(Failure::Threw(thrown))) => fail(thrown),
        (None, None) => give_up(&format!("the client gave no result for [{call}]; see docs/protocol.md")),
    }
}

/// Makes a call later, if it may, and else now. Later, it gives null, and its result goes to `text`.
pub fn guess(call: Arguments<'_>, text: Option<&Text>) -> Result<Value, Refused> {
    let mut batch = batch();
    if batch.mode == Mode::Asking {
        drop(batch);
        return ask(call, None, None);
    }
    if let Some(result) = batch.known(call, None) {
        return result;
    }
    if batch.mode == Mode::Rehearsing {
        batch.rehearsal.plan(call);
        return Ok(Value::Null);
    }
    batch.calls.push(call);
    batch.waiting.push(text.cloned());
    if batch.waiting.len() >= MOST_WAITING {
        batch.send(None, None);
    }
    Ok(Value::Null)
}

pub fn is_guessing() -> bool {
    batch().mode != Mode::Asking
}

/// Plays one random history in few round trips: a [`remote::Driver`].
pub fn drive(play: &mut dyn FnMut(u64) -> bool) -> bool {
    let has_ended_well = Handle::in_random_history(|| {
        let is_ahead = batch().rehearsal.is_ahead();
        if !is_ahead && batch().rehearsals.pays() {
            rehearse(play);
        }
        batch().mode = Mode::Guessing;
        play(0)
    });
    batch().settle() && has_ended_well
}

fn rehearse(play: &mut dyn FnMut(u64) -> bool) {
    batch().mode = Mode::Rehearsing;
    let mut progress = Progress::WorthAnother;
    while progress == Progress::WorthAnother {
        Handle::with_stand_ins(|| {
            let mut ahead = 0;
            while play(ahead) && batch().rehearsal.takes_another() {
                ahead += 1;
            }
        });
        let mut batch = batch();
        progress = if std::mem::take(&mut batch.has_missed) { Progress::Spoilt } else { batch.rehearsal.send() };
    }
    let mut batch = batch();
    batch.rehearsals.count(progress == Progress::Spoilt);
    if progress == Progress::Spoilt {
        batch.rehearsal.clear();
    }
}
