//! Histories: which ops were made, who saw what, and how to play it all again.

mod event;
mod meetings;
mod network;
mod op_set;
mod op_text;
mod player;
mod run;
mod shape;
mod steps;
mod story;

pub(crate) use event::{Event, Fate, Kind, Op};
pub(crate) use op_set::OpSet;
pub(crate) use op_text::same_text;
pub(crate) use player::Player;
pub(crate) use run::{Broken, Keep, Run};
pub(crate) use shape::{Ending, Extras, Family};
pub(crate) use steps::{Act, History, Step};
pub(crate) use story::{Deed, Row, Story};

/// Sets of replicas are kept as the bits of one word.
pub(crate) const MAX_REPLICAS: u32 = 64;
/// Each op records which others it saw, so memory grows with the square of this.
pub(crate) const MAX_OPS: usize = 10_000;
