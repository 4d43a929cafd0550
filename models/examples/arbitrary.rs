//! A scenario from bytes, as cargo-fuzz makes it: `cargo run --example arbitrary`. It finds a planted
//! bug, and so fails.

use arbitrary::{Arbitrary, Unstructured};
use crdtcheck::{Checker, Scenario};
use crdtcheck_models::designs::lww_map::LwwMap;

fn main() -> arbitrary::Result<()> {
    let checker = Checker::new(LwwMap::Wrong);
    for _ in 0..1000 {
        let bytes: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(400).collect();
        checker.check_scenario(&Scenario::arbitrary_take_rest(Unstructured::new(&bytes))?);
    }
    Ok(())
}
