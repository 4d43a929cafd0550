//! A scenario in `bolero::check!`: `cargo run --example bolero`. It finds a planted bug, and so fails.

use crdtcheck::{Checker, Scenario};
use crdtcheck_models::designs::lww_map::LwwMap;

fn main() {
    bolero::check!().with_type::<Scenario>().with_iterations(1000).for_each(|scenario| {
        Checker::new(LwwMap::Wrong).check_scenario(scenario);
    });
}
