//! When a call goes to the client. In a random history, what speculation has not answered is guessed to give null,
//! and waits for the next call whose result is needed. After a wrong guess the history is played again, call by call.
//! A replay and a law's twins are speculated too, but guess nothing after that, since they look at what they read.

use std::fmt::Arguments;
use std::sync::{Arc, OnceLock};

use crdtcheck::{Choices, Refused, remote};
use serde_json::Value;

use super::calls::Calls;
use super::exchange::{Failure, Reply, Request, exchange, note_draws};
use super::handles::Handles;
use super::link::Link;
use super::speculation::{Progress, Recalled, Speculation};

/// A shortcut is given up once it has failed in this many histories, and in a third of all.
const MISSES_TO_GIVE_UP: u64 = 16;
const MOST_WAITING: usize = 64;

/// Where a value's text will be, once its batch has been answered.
pub type Text = Arc<OnceLock<String>>;

#[derive(PartialEq)]
enum Mode {
    /// Each call is sent alone.
    Asking,
    /// A history is played on the usual answers, to learn its calls.
    Speculating,
    /// A history is played for real, and its calls wait for one another.
    Guessing,
    /// Other work is done for real. What speculation has not answered is sent alone.
    Recalling,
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

pub struct Connection {
    pub link: Link,
    pub handles: Handles,
    pub terms: remote::Terms,
    mode: Mode,
    speculation: Speculation,
    /// That of other work during a random history, and that of the histories ahead during other work.
    paused_speculation: Speculation,
    calls: Calls,
    /// For each of those: its text is kept, or else its result is taken to be null.
    waiting: Vec<Option<Text>>,
    /// A guess of this history was wrong, so the rest of it is not worth a call.
    has_missed: bool,
    read_clock: bool,
    has_hung: bool,
    speculations: Score,
    batches: Score,
    guesses: Score,
}

impl Connection {
    pub fn new(link: Link) -> Self {
        Self {
            link,
            handles: Handles::new(),
            terms: remote::Terms::default(),
            mode: Mode::Asking,
            speculation: Speculation::of_histories(),
            paused_speculation: Speculation::of_other_work(),
            calls: Calls::default(),
            waiting: Vec::new(),
            has_missed: false,
            read_clock: false,
            has_hung: false,
            speculations: Score::default(),
            batches: Score::default(),
            guesses: Score::default(),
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
            note_draws(choices, drew);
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

    /// Makes these calls at once, up to the first that fails or surprises.
    pub fn ask_all(&mut self, calls: &Calls) -> Reply {
        let reply = exchange(&mut self.link, Request { calls, first: 0, forget: Vec::new(), terms: self.terms }, None);
        if reply.is_spoilt {
            self.link.too_long();
        }
        reply
    }

    /// Makes a call later, if it may, and else now. Later, it gives null, and its result goes to `text`.
    pub fn guess(&mut self, call: Arguments<'_>, text: Option<&Text>) -> Result<Value, Refused> {
        if self.mode != Mode::Guessing {
            return self.ask(call, None, Value::Null);
        }
        if let Some(result) = self.known(call, None) {
            return result;
        }
        self.calls.push(call);
        self.waiting.push(text.cloned());
        if self.waiting.len() >= MOST_WAITING {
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

    /// `false`: guesses do not pay for this subject, and the history is to be played call by call.
    pub fn begin_history(&mut self) -> bool {
        let may_guess = self.guesses.pays() && !self.read_clock;
        if may_guess {
            self.handles.switch_range();
        }
        may_guess
    }

    pub fn should_speculate(&self) -> bool {
        !self.speculation.is_ahead() && self.speculations.pays()
    }

    pub fn begin_speculation(&mut self) {
        self.mode = Mode::Speculating;
        self.handles.begin_speculation();
    }

    /// After a speculative play: whether to plan the next history too.
    pub fn takes_another(&mut self) -> bool {
        self.speculation.takes_another()
    }

    /// Has the planned calls made, and says whether to speculate on from their answers.
    pub fn end_history_speculation(&mut self) -> bool {
        let progress = self.end_speculation();
        if progress != Progress::WorthAnother {
            self.speculations.count(progress == Progress::Spoilt);
        }
        progress == Progress::WorthAnother
    }

    /// Has the planned calls made.
    pub fn end_speculation(&mut self) -> Progress {
        self.handles.end_speculation();
        let has_missed = std::mem::take(&mut self.has_missed);
        let Self { link, handles, speculation, read_clock, terms, .. } = self;
        let send = |calls: &Calls, first: usize| {
            let reply = exchange(link, Request { calls, first, forget: handles.take_dropped(), terms: *terms }, None);
            *read_clock |= reply.read_clock;
            reply
        };
        let progress = if has_missed { Progress::Spoilt } else { speculation.send(send) };
        if progress == Progress::Spoilt {
            self.speculation.clear();
        }
        progress
    }

    /// Begins work other than a random history. `false`: it is to be done call by call.
    pub fn begin_batches(&mut self) -> bool {
        // While a hang is shrunk, each would be waited for twice.
        let may_batch = self.batches.pays() && !self.read_clock && !self.has_hung;
        if may_batch {
            std::mem::swap(&mut self.speculation, &mut self.paused_speculation);
        }
        may_batch
    }

    pub fn begin_recalling(&mut self) {
        self.mode = Mode::Recalling;
    }

    /// Ends that work, and says whether its last play had true answers.
    pub fn end_batches(&mut self, progress: Progress) -> bool {
        let has_missed = std::mem::take(&mut self.has_missed);
        if progress != Progress::NeededNoCall {
            self.batches.count(has_missed || progress == Progress::Spoilt);
        }
        self.speculation.clear();
        std::mem::swap(&mut self.speculation, &mut self.paused_speculation);
        self.mode = Mode::Asking;
        !has_missed
    }

    pub fn begin_guessing(&mut self) {
        self.mode = Mode::Guessing;
    }

    /// Ends a history of guesses, and says whether all were right.
    pub fn end_history(&mut self) -> bool {
        self.handles.switch_range();
        if !self.waiting.is_empty() {
            self.send(None, None);
        }
        let is_right = self.speculation.end_history(std::mem::take(&mut self.has_missed));
        self.mode = Mode::Asking;
        self.guesses.count(!is_right);
        is_right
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
        let waiting = std::mem::take(&mut self.waiting);
        if let Some(last) = last {
            self.calls.push(last);
        }
        let calls = std::mem::take(&mut self.calls);
        let request = Request { calls: &calls, first: 0, forget: self.handles.take_dropped(), terms: self.terms };
        let mut reply = exchange(&mut self.link, request, choices);
        self.read_clock |= reply.read_clock;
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
