//! Models that keep the laws of `check`, so a crash is a false alarm or a fault of the harness.

#![no_main]

use crdtcheck::{Checker, Scenario, Subject};
use crdtcheck_models::Bundled;

const NAMES: [&str; 19] = [
    "counter-twice",
    "tuple-mod-2-mod-3",
    "g-set",
    "pn-set",
    "pn-set-log",
    "t-set",
    "generic-undo-max",
    "generic-undo-parity",
    "or-set-no-tombstones",
    "rga",
    "lww-map",
    "counted-set",
    "riak-set",
    "remove-wins-set",
    "clocked-register",
    "lww-register",
    "mv-register",
    "2p-set",
    "enable-wins-flag",
];

thread_local! {
    static CHECKERS: [Checker<Box<dyn Subject>>; NAMES.len()] =
        NAMES.map(|name| Bundled::named(name).expect("the model is bundled").checker());
}

// The last byte picks the model, so that the seeds of the other targets keep their moves.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (model, moves) = bytes.split_last().unwrap_or((&0, &[]));
    CHECKERS.with(|checkers| checkers[usize::from(*model) % NAMES.len()].check_scenario(&Scenario::from_bytes(moves)));
});
