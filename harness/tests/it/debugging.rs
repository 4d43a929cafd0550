//! From a failure to its cause: a replay, what a report points at, and files that go on guarding.

mod guarding;
mod pointing;
mod replaying;
mod subjects;
