//! A bug behind a magic value, which only a fuzzer that watches comparisons can reach.

use crdtcheck::{Choices, Model, OpId, Refused};

/// A register that keeps the largest number, except that one number overwrites any other.
#[derive(Clone, Copy, Debug)]
pub struct MagicRegister;

impl MagicRegister {
    /// The number that overwrites.
    pub const MAGIC: u32 = 0x5EED_CAFE;
}

impl Model for MagicRegister {
    type State = u32;
    type Op = u32;
    type Value = u32;

    fn initial(&self) -> u32 {
        0
    }

    fn prepare(&self, _: &u32, _: OpId, choices: &mut Choices) -> Option<u32> {
        choices.below(u32::MAX as usize).map(|number| number as u32)
    }

    fn apply(&self, largest: &mut u32, number: &u32) -> Result<(), Refused> {
        if *number == Self::MAGIC || number > largest {
            *largest = *number;
        }
        Ok(())
    }

    fn value(&self, largest: &u32) -> u32 {
        *largest
    }
}
