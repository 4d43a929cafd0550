//! The saved counterexamples under `corpora/`.

use std::path::Path;

use crdtcheck::{Counterexample, Delivery, Law, Saved};
use crdtcheck_models::Bundled;

/// Plays the saved file of this model, law and delivery, which must be there and must fail.
pub fn replay(model: &str, law: Law, delivery: Delivery) -> Counterexample {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora").join(model);
    let mut files =
        std::fs::read_dir(folder).into_iter().flatten().map(|entry| Saved::read(entry.unwrap().path()).unwrap());
    let saved = files.find(|saved| saved.law() == law && saved.delivery() == Some(delivery)).unwrap_or_else(|| {
        panic!("run `crdtcheck check {model} --law {law} --delivery {delivery} --seed 0 --save corpora/{model}`")
    });
    let replayed = Bundled::named(model).unwrap().checker().delivery(delivery).replay(&saved).unwrap();
    replayed.unwrap_or_else(|| panic!("this no longer fails:\n{saved}"))
}
