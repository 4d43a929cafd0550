//! bolero: `bolero::check!().with_type::<Scenario>()`.

use bolero_generator::{Driver, TypeGenerator};

use crate::search::Scenario;

/// Typed, because under `cargo test` raw input stops at 64 bytes, which is four moves.
impl TypeGenerator for Scenario {
    fn generate<D: Driver>(driver: &mut D) -> Option<Self> {
        let moves = u8::generate(driver)? % 96;
        let words = (0..2 * moves).map_while(|_| u64::generate(driver));
        let mut bytes: Vec<u8> = words.flat_map(u64::to_le_bytes).collect();
        // A fuzzer's input may end early, and bolero then goes on with zeros, which are no moves of the fuzzer's.
        bytes.truncate(bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
        Some(Self::from_bytes(&bytes))
    }
}
