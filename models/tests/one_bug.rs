//! A model with one mistake is reported as one bug, however many laws and histories show it.

use std::time::Duration;

use crdtcheck_models::{catalog, protocols};

/// The shelves after these have libraries, which may well have several bugs.
const OWN_SHELVES: usize = 3;

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn a_model_with_one_mistake_shows_one_bug() {
    let of_replicas = catalog().into_iter().take(OWN_SHELVES).flat_map(|(_, models)| models);
    let of_networks = protocols().into_iter().filter(|model| model.name.starts_with("sync"));
    let mut failing = 0;
    for model in of_replicas.chain(of_networks) {
        let checker = model.checker().without_files().pinned_seed(0).max_ops(8).exhaustive(0);
        // The count ends the search, so that a busy machine sees the same histories.
        if let Err(error) = checker.histories(300).time(Duration::from_secs(60)).try_check() {
            assert!(error.others().is_empty(), "{error}");
            failing += 1;
        }
    }
    assert!(failing >= 30, "{failing}");
}
