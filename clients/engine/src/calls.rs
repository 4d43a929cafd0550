//! A list of calls, kept as the text that is sent, since a history has many and each is short.

use std::fmt::{Arguments, Write};

#[derive(Default)]
pub struct Calls {
    /// Each call has a comma after it.
    text: String,
    ends: Vec<usize>,
}

impl Calls {
    /// `call` is what stands between the brackets.
    pub fn push(&mut self, call: Arguments<'_>) {
        let _ = write!(self.text, "[{call}],");
        self.ends.push(self.text.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn truncate(&mut self, count: usize) {
        self.text.truncate(self.start(count));
        self.ends.truncate(count);
    }

    /// Whether `call` is the one at `place`.
    pub fn has_at(&mut self, place: usize, call: Arguments<'_>) -> bool {
        let count = self.len();
        self.push(call);
        let is_same = self.text[self.start(place)..self.ends[place]] == self.text[self.start(count)..];
        self.truncate(count);
        is_same
    }

    /// The calls from `place` on, with commas between them.
    pub fn from(&self, place: usize) -> &str {
        self.text[self.start(place)..].trim_end_matches(',')
    }

    fn start(&self, place: usize) -> usize {
        place.checked_sub(1).map_or(0, |before| self.ends[before])
    }
}
