//! One batch of calls, the client's questions in the middle of it, and its answer.

use crdtcheck::{Choices, Refused, remote};
use serde::Deserialize;
use serde_json::{Value, json};

use super::calls::Calls;
use super::handle::Handle;
use super::link::{Numbers, give_up, malformed, read, too_long, write};

/// A question, or the answer.
#[derive(Deserialize)]
struct Line {
    below: Option<u64>,
    #[serde(default)]
    now: bool,
    results: Option<Vec<Value>>,
    #[serde(default)]
    drew: Vec<Vec<u64>>,
    refused: Option<String>,
    threw: Option<String>,
}

pub struct Answer {
    /// Of the calls that were made, but for one that failed.
    pub results: Vec<Value>,
    /// For each edit that was begun, the draws that no question has told.
    pub drew: Vec<Vec<u64>>,
    pub failure: Option<Failure>,
    /// The calls should not have gone together: one needed the clock or its `Choices`, or the answer was too long.
    pub is_spoilt: bool,
}

pub enum Failure {
    Refused(Refused),
    Threw(String),
}

/// Sends the calls from `first` on. `choices` are those of the last, if it is the only edit.
pub fn exchange(calls: &Calls, first: usize, mut choices: Option<&mut Choices>) -> Answer {
    write(format!(r#"{{"calls":[{}],"forget":{}}}"#, calls.from(first), Numbers(&Handle::take_dropped())));
    let mut is_spoilt = false;
    loop {
        let line: Line = match read() {
            Some(line) => line,
            None if calls.len() - first == 1 => too_long(),
            None => return Answer { results: Vec::new(), drew: Vec::new(), failure: None, is_spoilt: true },
        };
        if let Some(results) = line.results {
            let failure = line.refused.map(|reason| Failure::Refused(Refused::new(reason)));
            let failure = failure.or(line.threw.map(Failure::Threw));
            if results.len() + usize::from(failure.is_some()) > calls.len() - first {
                malformed("one result for each call", &results.into());
            }
            return Answer { results, drew: line.drew, failure, is_spoilt };
        }
        let number = if let Some(bound) = line.below {
            is_spoilt |= choices.is_none();
            choices.as_deref_mut().and_then(|choices| {
                note_draws(choices, &line.drew.concat());
                choices.below(bound as usize).map(|value| value as u64)
            })
        } else if line.now {
            // Each call has a time of its own, which a batch does not keep.
            remote::drive_with(None);
            is_spoilt = true;
            Some(crdtcheck::now())
        } else {
            give_up("the client sent a line without `results`, `below` or `now`; see docs/protocol.md")
        };
        write(json!({ "number": number }).to_string());
    }
}

/// Records the draws that the client has made by itself.
pub fn note_draws(choices: &mut Choices, drew: &[u64]) {
    for pair in drew.chunks(2) {
        match *pair {
            [value, bound] if value < bound => remote::note_draw(choices, value as usize, bound as usize),
            _ => malformed("each draw's value and then its bound", &json!(drew)),
        }
    }
}

/// Not `panic!`, which would name this file as the place.
pub fn fail(message: String) -> ! {
    std::panic::resume_unwind(Box::new(message))
}
