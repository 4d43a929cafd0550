//! What the bundled sets hold.

use crdtcheck::Choices;

/// An element of a set, or a key of a map. Two are enough to tell "this one" from "another".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Element {
    /// The first, to which counterexamples shrink.
    A,
    /// The other.
    B,
}

impl Element {
    /// Both of them.
    pub const ALL: [Self; 2] = [Self::A, Self::B];

    /// Either of them.
    pub fn pick(choices: &mut Choices) -> Self {
        if choices.flip() { Self::B } else { Self::A }
    }
}
