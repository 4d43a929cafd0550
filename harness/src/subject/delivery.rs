//! What a network promises.

use std::fmt::{self, Display};
use std::str::FromStr;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Order {
    #[default]
    Causal,
    Fifo,
    Unordered,
}

/// The order in which a network delivers ops, and whether it may repeat them.
///
/// It prints and parses as `causal`, `fifo` or `unordered`, each also with `-at-least-once`. The default is causal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Delivery {
    pub(crate) order: Order,
    pub(crate) repeats: bool,
}

impl Delivery {
    /// An op arrives after every op that its author had applied.
    pub const CAUSAL: Self = Self { order: Order::Causal, repeats: false };
    /// The ops of each sender arrive in the order in which it made them.
    pub const FIFO: Self = Self { order: Order::Fifo, repeats: false };
    /// Ops arrive in any order.
    pub const UNORDERED: Self = Self { order: Order::Unordered, repeats: false };
    /// Every mode: the three orders exactly once, then at least once.
    pub const ALL: &[Self] = &[
        Self::CAUSAL,
        Self::FIFO,
        Self::UNORDERED,
        Self::CAUSAL.at_least_once(),
        Self::FIFO.at_least_once(),
        Self::UNORDERED.at_least_once(),
    ];

    /// The same order, but an op may arrive again at any later time. It never returns to its author.
    #[must_use]
    pub const fn at_least_once(self) -> Self {
        Self { order: self.order, repeats: true }
    }
}

impl Display for Delivery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}{}", self.order, if self.repeats { "-at-least-once" } else { "" }))
    }
}

impl FromStr for Delivery {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        super::named(text, "delivery", Self::ALL)
    }
}
