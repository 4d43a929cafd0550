//! `arbitrary`, and through it cargo-fuzz.

use arbitrary::{Arbitrary, Result, Unstructured};

use crate::search::Scenario;
use crate::subject::Choices;

/// The most bytes that one draw of a type gets, beyond those that it needs.
const SPARE_BYTES: usize = 48;

/// Takes the bytes as they are, up to 4,096 of them, so put it last in a tuple.
impl<'a> Arbitrary<'a> for Scenario {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        input.bytes(input.len().min(Self::MAX_BYTES)).map(Self::from_bytes)
    }

    fn size_hint(_: usize) -> (usize, Option<usize>) {
        (0, Some(Self::MAX_BYTES))
    }
}

impl Choices {
    /// A value of a type that `arbitrary` can make. `None` if it rejects the bytes that were drawn.
    ///
    /// Such draws are sampled, never walked, and the report says so.
    pub fn arbitrary<T: for<'a> Arbitrary<'a>>(&mut self) -> Option<T> {
        self.sampled = true;
        let (least, most) = T::size_hint(0);
        let spare = most.map_or(SPARE_BYTES, |most| most.saturating_sub(least).min(SPARE_BYTES));
        let length = least.min(1024) + self.below(spare + 1)?;
        let bytes: Vec<u8> = (0..length).filter_map(|_| self.below(256)).map(|byte| byte as u8).collect();
        T::arbitrary_take_rest(Unstructured::new(&bytes)).ok()
    }
}
