//! Why a check did not pass.

use crate::report::Counterexample;

/// What [`Checker::check`](crate::Checker::check) would panic with. It prints as that message.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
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
}

impl From<String> for CheckError {
    fn from(message: String) -> Self {
        Self { message, counterexample: None, others: Vec::new() }
    }
}
