//! quickcheck: a `Scenario` as an argument of a property.

use quickcheck::{Arbitrary, Gen};

use crate::search::Scenario;
use crate::subject::mix;

/// The generator's size bounds the ops. quickcheck does not shrink it, since the checker does.
impl Arbitrary for Scenario {
    fn arbitrary(generator: &mut Gen) -> Self {
        // One `u64` in ten is 0, 1 or the largest, so a single one would often repeat a history.
        let seed = (0..4).fold(0, |seed, _| mix(seed ^ u64::arbitrary(generator)));
        Self::from_seed(seed, generator.size())
    }
}
