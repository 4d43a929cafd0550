//! A counter that acknowledges what it receives.

use crdtcheck::{Choices, Refused, Replica};

/// What it sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    /// Adds one.
    Increment,
    /// Answers a message, and changes nothing.
    Acknowledge,
}

/// It reads how many increments it has had.
#[derive(Debug, Default)]
pub struct Acknowledger {
    count: u64,
    outbox: Vec<Message>,
    answers_answers: bool,
}

impl Acknowledger {
    /// One that acknowledges increments.
    pub fn new() -> Self {
        Self::default()
    }

    /// One that acknowledges acknowledgements too. That takes 2 ops: an edit, and the first reply to it.
    pub fn endless() -> Self {
        Self { answers_answers: true, ..Self::default() }
    }
}

impl Replica for Acknowledger {
    type Op = Message;
    type Value = u64;

    fn edit(&mut self, _: &mut Choices) -> Option<Message> {
        self.count += 1;
        Some(Message::Increment)
    }

    fn apply(&mut self, message: &Message) -> Result<(), Refused> {
        let is_increment = *message == Message::Increment;
        self.count += u64::from(is_increment);
        if is_increment || self.answers_answers {
            self.outbox.push(Message::Acknowledge);
        }
        Ok(())
    }

    fn value(&self) -> u64 {
        self.count
    }

    fn replies(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.outbox)
    }
}
