//! Networks: what is claimed of them, what bad input gets, and how they meet the other features.

mod announcing;
mod bad_input;
mod faults;
mod features;
mod generated;
mod peers;
mod world;

#[track_caller]
pub fn assert_says_all(text: impl ToString, parts: &[&str]) {
    parts.iter().for_each(|part| crate::toys::assert_says(text.to_string(), part));
}
