//! A scenario in quickcheck: `cargo run --example quickcheck`. It finds a planted bug, and so fails.

use crdtcheck::{Checker, Scenario};
use crdtcheck_models::designs::lww_map::LwwMap;

fn converges(scenario: Scenario) {
    Checker::new(LwwMap::Wrong).check_scenario(&scenario);
}

fn main() {
    quickcheck::QuickCheck::new().tests(1000).quickcheck(converges as fn(Scenario));
}
