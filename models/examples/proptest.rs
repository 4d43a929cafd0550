//! A scenario in `proptest!`: `cargo run --example proptest`. It finds a planted bug, and so fails.

use crdtcheck::{Checker, Scenario};
use crdtcheck_models::designs::lww_map::LwwMap;
use proptest::prelude::*;

proptest! {
    // In a test, leave this out, and proptest keeps the failing seed beside your file.
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    fn converges(scenario: Scenario) {
        Checker::new(LwwMap::Wrong).check_scenario(&scenario);
    }
}

fn main() {
    converges();
}
