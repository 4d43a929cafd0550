//! Published designs, right and wrong. `apply` never refuses here: an op whose target is missing does nothing.

pub mod clocked_register;
pub mod counted_set;
pub mod flag;
pub mod g_counter;
pub mod graphs;
pub mod lean_or_set;
pub mod lww_map;
pub mod naive_undo;
pub mod plain_set;
pub mod registers;
pub mod remove_wins_set;
pub mod rga;
pub mod riak_set;
pub mod spliced_text;
pub mod two_phase_set;
