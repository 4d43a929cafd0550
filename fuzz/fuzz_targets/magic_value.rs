//! A planted bug that random search cannot reach. This target is meant to crash.

#![no_main]

use std::sync::LazyLock;

use crdtcheck::{Checker, Scenario};
use crdtcheck_models::planted::MagicRegister;

static CHECKER: LazyLock<Checker<MagicRegister>> = LazyLock::new(|| Checker::new(MagicRegister).name("magic-register"));

libfuzzer_sys::fuzz_target!(|scenario: Scenario| CHECKER.check_scenario(&scenario));
