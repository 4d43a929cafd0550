//! A known failure, pinned with insta: `cargo run --example insta`. It passes while the planted bug
//! keeps the counterexample in `snapshots/`.

use crdtcheck::Law;
use crdtcheck_models::designs::lww_map::LwwMap;

fn main() {
    crdtcheck::assert_counterexample_snapshot!("lost-timestamp", LwwMap::Wrong, Law::Convergence);
    println!("The counterexample is the one that was pinned.");
}
