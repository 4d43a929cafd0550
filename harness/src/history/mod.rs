//! Histories: which ops were made, who saw what, and how to play it all again.

mod ancestry;
mod bounds;
mod checkpoint;
mod delivery;
mod event;
mod keep;
mod lane;
mod looking;
mod network;
mod op_set;
mod op_text;
mod player;
mod run;
mod script;
mod steps;
mod story;
mod trace;
mod transcriber;
mod transcript;
mod world;

pub(crate) use bounds::{Bounds, Counts};
pub(crate) use event::{Event, Objection, Occasion, Op, Outcome, Refusal};
pub(crate) use keep::Keep;
pub(crate) use network::{A_DAY, Endless, Exercised, Heal, Incident, ROUND, Stop, ToldMessage, Traffic};
pub(crate) use op_set::OpSet;
pub(crate) use op_text::{same_text, sorted};
pub(crate) use player::Player;
pub(crate) use run::Run;
pub(crate) use script::{History, Setting, Step};
pub use steps::Kind;
pub(crate) use steps::{Form, NETWORK_FORMAT, Role, WORLD_FORMAT};
pub(crate) use story::{Reading, Row, Story, count, duration, numbers};
pub(crate) use trace::Stage;
pub(crate) use transcriber::Transcriber;
pub(crate) use transcript::{Happening, Line};
pub(crate) use world::{Network, Replicas, World};

/// Sets of replicas are kept as the bits of one word.
pub(crate) const MAX_REPLICAS: u32 = 64;
/// Each op records which others it saw, a bit for each.
pub(crate) const MAX_OPS: usize = 10_000;
