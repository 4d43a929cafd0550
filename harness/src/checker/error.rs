//! Why a check did not pass.

use std::fmt::{self, Display};

use crate::report::Counterexample;

/// What [`Checker::check`](crate::Checker::check) would panic with. It prints as that message.
#[derive(Clone, Debug)]
pub struct CheckError {
    pub(super) message: String,
    pub(super) counterexample: Option<Box<Counterexample>>,
    pub(super) others: Vec<Counterexample>,
}

impl CheckError {
    /// The one that the message shows. `None`: nothing could be tested, or a file is damaged.
    pub fn counterexample(&self) -> Option<&Counterexample> {
        self.counterexample.as_deref()
    }

    /// The failures that look like other bugs, which the message lists after the first.
    pub fn others(&self) -> &[Counterexample] {
        &self.others
    }

    pub(super) fn new(message: String) -> Self {
        Self { message, counterexample: None, others: Vec::new() }
    }
}

impl Display for CheckError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for CheckError {}
