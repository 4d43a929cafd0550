//! The CRDTs of Dolan's *The Only Undoable CRDTs are Counters*.

pub mod counter;
pub mod g_set;
pub mod generic_undo;
pub mod logoot_undo;
pub mod modulo;
pub mod non_negative;
pub mod or_set;
pub mod pn_set;
pub mod t_set;
pub mod tuple;
