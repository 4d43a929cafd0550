//! A wrong and a right twin for each part of a replica's life beyond editing and receiving.

pub mod acknowledger;
pub mod checklist;
pub mod delta_set;
pub mod notebook;
pub mod slot_counter;
pub mod stack_counter;
pub mod tombstone_set;
pub mod wall_clock_register;
