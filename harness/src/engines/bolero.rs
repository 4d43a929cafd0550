//! bolero: `bolero::check!().with_type::<Scenario>()`.

use bolero_generator::{Driver, TypeGenerator};

use crate::search::Scenario;

/// Typed, because under `cargo test` raw input stops at 64 bytes, which is four moves.
impl TypeGenerator for Scenario {
    fn generate<D: Driver>(driver: &mut D) -> Option<Self> {
        let moves = u8::generate(driver)? % 96;
        // A fuzzer's input may end early; the moves so far are a scenario too.
        let words = (0..2 * moves).map_while(|_| u64::generate(driver));
        Some(Self::from_bytes(&words.flat_map(u64::to_le_bytes).collect::<Vec<u8>>()))
    }
}
