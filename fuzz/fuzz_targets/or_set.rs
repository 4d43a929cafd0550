//! The target to copy: one model, against the laws of `check`.

#![no_main]

use std::sync::LazyLock;

use crdtcheck::{Checker, Scenario};
use crdtcheck_models::paper::or_set::OrSet;

static CHECKER: LazyLock<Checker<OrSet>> = LazyLock::new(|| Checker::new(OrSet).name("or-set"));

libfuzzer_sys::fuzz_target!(|scenario: Scenario| CHECKER.check_scenario(&scenario));
