//! Networks: what is claimed of them, what bad input gets, and how they meet the other features.

mod announcing;
mod bad_input;
mod faults;
mod features;
mod folders;
mod generated;
mod peers;
#[cfg(feature = "tokio")]
mod services;
mod world;

#[track_caller]
pub fn assert_says_all(text: impl ToString, parts: &[&str]) {
    parts.iter().for_each(|part| crate::toys::assert_says(text.to_string(), part));
}
