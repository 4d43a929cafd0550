//! Calls of the client. One whose result can be guessed waits, and goes with the next whose result is needed.

use std::fmt::{Arguments, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crdtcheck::{Choices, Refused, remote};
use serde_json::Value;

use super::link::{malformed, read, write};

/// Guessing ends once this many histories, and a third of all, had to be played again.
const MISSES_TO_GIVE_UP: u64 = 16;
/// So that a batch's results stay far below the longest line.
const MOST_WAITING: usize = 64;

static NEXT_HANDLE: AtomicU64 = AtomicU64::new(0);
/// The handles that were dropped since the last batch.
static FORGOTTEN: Mutex<Vec<u64>> = Mutex::new(Vec::new());
static BATCH: Mutex<Batch> = Mutex::new(Batch::EMPTY);

/// The number of something that the client keeps, until this is dropped.
pub struct Handle(pub u64);

impl Handle {
    pub fn new() -> Self {
        Self(NEXT_HANDLE.fetch_add(1, Ordering::Relaxed))
    }

    /// The number that the next one will have.
    pub fn next() -> u64 {
        NEXT_HANDLE.load(Ordering::Relaxed)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        locked(&FORGOTTEN).push(self.0);
    }
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Where a value's text will be, once its batch has been answered.
pub type Text = Arc<OnceLock<String>>;

struct Batch {
    /// Each with a comma after it.
    calls: String,
    /// For each of those: its text is kept, or else its result is taken to be null.
    waiting: Vec<Option<Text>>,
    /// A guess of this history was wrong, so the rest of it is not worth a call.
    has_missed: bool,
    histories: u64,
    misses: u64,
}

impl Batch {
    const EMPTY: Self = Self { calls: String::new(), waiting: Vec::new(), has_missed: false, histories: 0, misses: 0 };

    fn push(&mut self, call: Arguments<'_>) {
        let _ = write!(self.calls, "[{call}],");
    }

    /// Sends every call, and gives the answer, with the results of those that waited taken out.
    fn send(&mut self, mut choices: Option<&mut Choices>) -> Value {
        let (waiting, forgotten) = (std::mem::take(&mut self.waiting), std::mem::take(&mut *locked(&FORGOTTEN)));
        write(format!(r#"{{"calls":[{}],"forget":{forgotten:?}}}"#, self.calls.trim_end_matches(',')));
        self.calls.clear();
        let mut answer = read();
        while answer.get("results").is_none() {
            let number = match (answer.get("below"), choices.as_deref_mut()) {
                (Some(bounds), Some(choices)) => draw(choices, bounds),
                _ if answer["now"] == true => {
                    // Each call has a time of its own, which a batch does not keep.
                    remote::guess_with(None);
                    self.has_missed |= !waiting.is_empty();
                    Some(crdtcheck::now())
                }
                _ => malformed("an answer to calls", &answer),
            };
            write(format!(r#"{{"number":{}}}"#, number.unwrap_or(0)));
            answer = read();
        }
        choices.zip(answer.get("drew")).map(|(choices, bounds)| draw(choices, bounds));
        let Some(results) = answer["results"].as_array_mut() else { malformed("a list of results", &answer) };
        self.has_missed |= results.len() < waiting.len();
        for (result, text) in results.drain(..waiting.len().min(results.len())).zip(waiting) {
            match (result, text) {
                (Value::String(result), Some(text)) => _ = text.set(result),
                (Value::Null, None) => {}
                _ => self.has_missed = true,
            }
        }
        answer
    }
}

/// Makes the draws that the client has made or asks for, and gives the last.
fn draw(choices: &mut Choices, bounds: &Value) -> Option<u64> {
    let mut last = None;
    for bound in bounds.as_array().unwrap_or_else(|| malformed("a list of bounds", bounds)) {
        last = choices.below(bound.as_u64().unwrap_or_else(|| malformed("a bound", bound)) as usize);
    }
    last.map(|value| value as u64)
}

/// Makes a call now. A throw becomes a panic.
pub fn ask(call: Arguments<'_>, choices: Option<&mut Choices>) -> Result<Value, Refused> {
    let mut batch = locked(&BATCH);
    if batch.has_missed {
        return Ok(Value::Null);
    }
    batch.push(call);
    let mut answer = batch.send(choices);
    if batch.has_missed {
        return Ok(Value::Null);
    }
    drop(batch);
    if let Some(result) = answer["results"].get_mut(0) {
        Ok(result.take())
    } else if let Some(reason) = answer["refused"].as_str() {
        Err(Refused::new(reason))
    } else if let Some(thrown) = answer["threw"].as_str() {
        fail(thrown.to_owned())
    } else {
        malformed("a result for each call", &answer)
    }
}

/// Not `panic!`, which would name this file as the place.
pub fn fail(message: String) -> ! {
    std::panic::resume_unwind(Box::new(message))
}

/// Makes a call later, if it may, and else now. Later, it gives null, and its result goes to `text`.
pub fn guess(call: Arguments<'_>, text: Option<&Text>) -> Result<Value, Refused> {
    if !remote::may_guess() {
        return ask(call, None);
    }
    let mut batch = locked(&BATCH);
    if !batch.has_missed {
        batch.push(call);
        batch.waiting.push(text.cloned());
    }
    if batch.waiting.len() >= MOST_WAITING {
        batch.send(None);
    }
    Ok(Value::Null)
}

/// Ends a history of guesses, and says whether all were right.
pub fn settle() -> bool {
    let mut batch = locked(&BATCH);
    if !batch.waiting.is_empty() {
        batch.send(None);
    }
    let has_missed = std::mem::take(&mut batch.has_missed);
    batch.histories += 1;
    batch.misses += u64::from(has_missed);
    if batch.misses >= MISSES_TO_GIVE_UP && 3 * batch.misses > batch.histories {
        remote::guess_with(None);
    }
    !has_missed
}
