//! The calls that speculative plays have listed, and the answers that the client has given to them so far.
//! While answers are the usual ones, a batch takes several random histories.

use std::collections::VecDeque;
use std::fmt::Arguments;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use crdtcheck::{Choices, Refused};
use serde_json::Value;

use super::calls::Calls;
use super::exchange::{Drew, Failure, Label, Reply};

/// The fewest and the most calls that a batch has room for. What comes after a surprise is sent in vain.
const ROOM: RangeInclusive<usize> = 16..=1024;
/// The room follows the subject's speed, so that a batch takes about this long, and no clock or hang limit is upset.
const BATCH_TIME: Duration = Duration::from_millis(20);
/// A random history can go on with a round trip for each edit, so a batch of fewer has saved less than it cost.
const EDITS_THAT_PAY: usize = 3;
/// So many histories in a row without a surprise earn a batch one more, since a surprise wastes those after it.
const CALM_FOR_ONE_MORE: usize = 8;

#[derive(Default)]
pub struct Speculation {
    /// The calls that were made, and then those that are planned.
    calls: Calls,
    /// Of those that were made.
    results: Vec<Result<Value, Refused>>,
    /// The draws of each edit that was made.
    drew: Vec<Drew>,
    /// In the order of their calls.
    labels: Vec<Label>,
    /// Where each history ends, if there are several.
    ends: VecDeque<usize>,
    play: Play,
    room: usize,
    calm_histories: usize,
    /// A batch that got fewer edits made is the last of its history.
    edits_that_pay: usize,
}

/// How far the present play has come.
#[derive(Default)]
struct Play {
    recalled_calls: usize,
    recalled_edits: usize,
    /// The play's calls are no longer planned, and it only plays on to its end.
    is_cut: bool,
    /// The play's history is planned only to show that the client got through the one before.
    is_last: bool,
}

pub enum Recalled<'a> {
    Result(&'a mut Result<Value, Refused>),
    /// The client made another call in its place.
    Astray,
    NotMade,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    /// The play guessed nothing, so it was a true one.
    NeededNoCall,
    WorthAnother,
    Enough,
    /// The client's replicas are not those of any history.
    Spoilt,
}

impl Speculation {
    pub fn of_histories() -> Self {
        Self { edits_that_pay: EDITS_THAT_PAY, ..Self::default() }
    }

    /// An edit comes with its `choices`, which get its draws.
    pub fn recall(&mut self, call: Arguments<'_>, choices: Option<&mut Choices>) -> Recalled<'_> {
        let Some(result) = self.results.get_mut(self.play.recalled_calls) else { return Recalled::NotMade };
        if !self.calls.has_at(self.play.recalled_calls, call) {
            return Recalled::Astray;
        }
        let first = self.labels.partition_point(|label| label.0 < self.play.recalled_calls);
        let labels = self.labels[first..].iter().take_while(|label| label.0 == self.play.recalled_calls);
        labels.for_each(|(_, label, condition)| crdtcheck::sometimes(label, *condition));
        self.play.recalled_calls += 1;
        if let (Some(choices), Some(drew)) = (choices, self.drew.get(self.play.recalled_edits)) {
            drew.note(choices);
            self.play.recalled_edits += 1;
        }
        Recalled::Result(result)
    }

    pub fn has_recalled_all(&self) -> bool {
        self.play.recalled_calls == self.results.len()
    }

    /// Whether the client has made the calls of the history that comes now.
    pub fn is_ahead(&self) -> bool {
        !self.ends.is_empty()
    }

    /// After a play that was not cut: whether to plan the next history too.
    pub fn takes_another(&mut self) -> bool {
        let is_calm = self.calm_histories >= CALM_FOR_ONE_MORE;
        if is_calm && self.results.is_empty() && !self.play.is_cut {
            self.ends.push_back(self.calls.len());
            self.play.is_last = self.ends.len() > self.calm_histories / CALM_FOR_ONE_MORE;
            return true;
        }
        false
    }

    /// After the true play: whether it has used just the calls that were made for it.
    pub fn end_history(&mut self, has_missed: bool) -> bool {
        let end = self.ends.pop_front().unwrap_or(self.results.len());
        let is_right = !has_missed && self.play.recalled_calls == end;
        if !is_right || self.ends.is_empty() {
            self.clear();
        }
        is_right
    }

    /// Adds a call to the next batch, if that has room.
    pub fn plan(&mut self, call: Arguments<'_>) {
        let planned = self.calls.len() - self.results.len();
        self.play.is_cut |= planned == self.room.clamp(*ROOM.start(), *ROOM.end());
        if !self.play.is_cut {
            self.calls.push(call);
            self.play.is_cut = self.play.is_last;
        }
    }

    /// Plans no more calls of the present play.
    pub fn cut(&mut self) {
        self.play.is_cut = true;
    }

    /// Has the planned calls made, and is ready for the next play.
    /// `exchange` sends the calls from a place on.
    pub fn send(&mut self, exchange: impl FnOnce(&Calls, usize) -> Reply) -> Progress {
        let play = std::mem::take(&mut self.play);
        if self.calls.len() == self.results.len() {
            return if self.results.is_empty() { Progress::NeededNoCall } else { Progress::Enough };
        }
        if let Some(end) = self.ends.back() {
            self.calls.truncate(self.calls.len().min(end + 1));
        }
        let calm_histories = std::mem::take(&mut self.calm_histories);
        let began = Instant::now();
        let reply = exchange(&self.calls, self.results.len());
        self.room = (reply.results.len() as f64 * BATCH_TIME.div_duration_f64(began.elapsed())) as usize;
        let refusal = match reply.failure {
            _ if reply.is_spoilt => return Progress::Spoilt,
            Some(Failure::Threw { .. }) => return Progress::Spoilt,
            Some(Failure::Refused(reason)) => Some(Err(reason)),
            None => None,
        };
        // A client that answers nothing is told so once it is asked for one call alone.
        let is_paying = reply.drew.len() >= self.edits_that_pay && (!reply.results.is_empty() || refusal.is_some());
        self.drew.extend(reply.drew);
        let first = self.results.len();
        self.labels.extend(reply.labels.into_iter().map(|(call, label, condition)| (first + call, label, condition)));
        self.results.extend(reply.results.into_iter().map(Ok).chain(refusal));
        let is_whole = self.results.len() == self.calls.len();
        self.keep_whole_histories();
        if is_whole {
            self.calm_histories = calm_histories + self.ends.len().max(1);
        }
        let is_enough = self.is_ahead() || (is_whole && !play.is_cut) || !is_paying;
        if is_enough { Progress::Enough } else { Progress::WorthAnother }
    }

    /// Drops the calls that were not made. Of several histories, it also drops the one that a surprise has cut short.
    fn keep_whole_histories(&mut self) {
        self.ends.retain(|&end| end < self.results.len());
        if let Some(&end) = self.ends.back() {
            self.results.truncate(end);
        }
        self.calls.truncate(self.results.len());
    }

    pub fn clear(&mut self) {
        self.calls.truncate(0);
        self.results.clear();
        self.drew.clear();
        self.labels.clear();
        self.ends.clear();
        self.play = Play::default();
    }
}
