//! What becomes of one call: it is sent, listed for a batch, or answered from a batch that was sent before.
//! [`batching`](super::batching) sets the mode that decides.

use std::fmt::Arguments;
use std::sync::{Arc, OnceLock};

use crdtcheck::{Choices, Refused, remote};
use serde_json::Value;

use super::calls::Calls;
use super::exchange::{Failure, Reply, Request, exchange};
use super::handles::Handles;
use super::link::Link;
use super::score::Scores;
use super::speculation::{Progress, Recalled, Speculation};

/// So many calls may wait for one whose result is needed.
const MOST_WAITING: usize = 64;

/// Where a value's text will be, once its batch has been answered.
pub type Text = Arc<OnceLock<String>>;

#[derive(PartialEq)]
pub enum Mode {
    /// Each call is sent alone.
    Asking,
    /// A call is only listed, and gets its usual answer.
    Speculating,
    /// A random history is played for real. A call that no batch has answered is guessed to give null, and waits
    /// for the next call whose result is needed.
    Guessing,
    /// Other work is done for real. A call that no batch has answered is sent alone.
    Recalling,
}

pub struct Connection {
    pub link: Link,
    pub handles: Handles,
    pub terms: remote::Terms,
    pub mode: Mode,
    pub speculation: Speculation,
    /// Random histories and other work take turns, and each has its own list of calls.
    pub paused_speculation: Speculation,
    pub scores: Scores,
    /// A guess or a recalled answer was wrong, so the rest of the present play is not worth a call.
    pub has_missed: bool,
    /// A batch does not keep the moments of its calls apart, so a subject that reads the clock or excuses gets none.
    pub needs_moments: bool,
    pub has_hung: bool,
    waiting_calls: Calls,
    /// For each waiting call, where its text goes. One that has no such place is guessed to give null.
    waiting_texts: Vec<Option<Text>>,
}

impl Connection {
    pub fn new(link: Link) -> Self {
        Self {
            link,
            handles: Handles::new(),
            terms: remote::Terms::default(),
            mode: Mode::Asking,
            speculation: Speculation::of_histories(),
            paused_speculation: Speculation::default(),
            scores: Scores::default(),
            has_missed: false,
            needs_moments: false,
            has_hung: false,
            waiting_calls: Calls::default(),
            waiting_texts: Vec::new(),
        }
    }

    /// Makes a call whose result is needed. A speculative play takes `usual` for it.
    pub fn ask(
        &mut self,
        call: Arguments<'_>,
        mut choices: Option<&mut Choices>,
        usual: Value,
    ) -> Result<Value, Refused> {
        if let Some(result) = self.known(call, choices.as_deref_mut()) {
            return result;
        }
        if self.mode == Mode::Speculating {
            self.speculation.plan(call);
            return Ok(usual);
        }
        let mut reply = self.send(Some(call), choices.as_deref_mut());
        if self.has_missed {
            return Ok(Value::Null);
        }
        if let (Some(choices), Some(drew)) = (choices, reply.drew.last()) {
            drew.note(choices);
        }
        match (reply.results.pop(), reply.failure) {
            (Some(result), _) => Ok(result),
            (None, Some(Failure::Refused(reason))) => Err(reason),
            (None, Some(Failure::Threw { message, at, hung })) => {
                self.has_hung |= hung;
                remote::throw(message, at, hung)
            }
            (None, None) => self.link.give_up(&format!("the client gave no result for [{call}]; see docs/protocol.md")),
        }
    }

    /// Makes these calls of one step at once, up to the first that fails or surprises.
    pub fn ask_all(&mut self, calls: &Calls) -> Reply {
        let reply = exchange(&mut self.link, Request { calls, first: 0, forget: Vec::new(), terms: self.terms }, None);
        if reply.is_spoilt && !reply.needs_moments {
            self.link.too_long();
        }
        reply
    }

    /// Lets a call wait if the mode allows that, and else makes it now. A call that waits gives null, and its true
    /// result goes to `text` later.
    pub fn guess(&mut self, call: Arguments<'_>, text: Option<&Text>) -> Result<Value, Refused> {
        if self.mode != Mode::Guessing {
            return self.ask(call, None, Value::Null);
        }
        if let Some(result) = self.known(call, None) {
            return result;
        }
        self.waiting_calls.push(call);
        self.waiting_texts.push(text.cloned());
        if self.waiting_texts.len() >= MOST_WAITING {
            self.send(None, None);
        }
        Ok(Value::Null)
    }

    pub fn is_guessing(&self) -> bool {
        self.mode != Mode::Asking
    }

    /// What follows the next call depends on its answer, so unless that is known a speculative play ends here.
    pub fn expect_surprise(&mut self) {
        if self.mode == Mode::Speculating && self.speculation.has_recalled_all() {
            self.speculation.cut();
        }
    }

    /// Sends the calls that a speculative play has listed.
    pub fn send_planned(&mut self) -> Progress {
        let Self { link, handles, speculation, needs_moments, terms, .. } = self;
        speculation.send(|calls, first| {
            let reply = exchange(link, Request { calls, first, forget: handles.take_dropped(), terms: *terms }, None);
            *needs_moments |= reply.needs_moments;
            reply
        })
    }

    pub fn send_waiting(&mut self) {
        if !self.waiting_texts.is_empty() {
            self.send(None, None);
        }
    }

    /// The result of a call that need not be sent.
    fn known(&mut self, call: Arguments<'_>, choices: Option<&mut Choices>) -> Option<Result<Value, Refused>> {
        if self.mode == Mode::Asking {
            return None;
        }
        if !self.has_missed {
            match self.speculation.recall(call, choices) {
                Recalled::Result(result) if self.mode == Mode::Speculating => return Some(result.clone()),
                Recalled::Result(result) => return Some(std::mem::replace(result, Ok(Value::Null))),
                Recalled::NotMade => return None,
                Recalled::Astray => self.has_missed = true,
            }
        }
        Some(Ok(Value::Null))
    }

    /// Sends the calls that wait and then `last`, and gives the reply without the results of those that waited.
    fn send(&mut self, last: Option<Arguments<'_>>, choices: Option<&mut Choices>) -> Reply {
        let waiting = std::mem::take(&mut self.waiting_texts);
        if let Some(last) = last {
            self.waiting_calls.push(last);
        }
        let calls = std::mem::take(&mut self.waiting_calls);
        let request = Request { calls: &calls, first: 0, forget: self.handles.take_dropped(), terms: self.terms };
        let mut reply = exchange(&mut self.link, request, choices);
        self.needs_moments |= reply.needs_moments;
        let answered = waiting.len().min(reply.results.len());
        self.has_missed |= answered < waiting.len() || (reply.is_spoilt && !waiting.is_empty());
        for (result, text) in reply.results.drain(..answered).zip(waiting) {
            match (result, text) {
                (Value::String(result), Some(text)) => _ = text.set(result),
                (Value::Null, None) => {}
                _ => self.has_missed = true,
            }
        }
        reply
    }
}
