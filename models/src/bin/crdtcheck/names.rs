//! Looks names up, and offers the nearest to one that is mistyped.

use crdtcheck::{Delivery, Law};
use crdtcheck_models::{Bundled, catalog, protocols};

/// The cargo feature that brings the models whose names begin so. The first match counts.
const FEATURES: [(&str, &str, bool); 6] = [
    ("yrs-0-", "past-releases", cfg!(feature = "past-releases")),
    ("crdts-6-", "past-releases", cfg!(feature = "past-releases")),
    ("crdts-", "crdts", cfg!(feature = "crdts")),
    ("yrs", "yrs", cfg!(feature = "yrs")),
    ("loro", "loro", cfg!(feature = "loro")),
    ("automerge", "automerge", cfg!(feature = "automerge")),
];

fn nearest(text: &str, names: impl IntoIterator<Item = String>) -> String {
    let likeness = |name: &String| strsim::normalized_damerau_levenshtein(&text.to_lowercase(), name);
    names.into_iter().min_by(|a, b| likeness(b).total_cmp(&likeness(a))).unwrap_or_default()
}

pub fn model(name: &str) -> Result<Bundled, String> {
    Bundled::named(name).ok_or_else(|| match FEATURES.iter().find(|(start, ..)| name.starts_with(start)) {
        Some((_, feature, false)) => {
            format!("this build has no model named {name:?}; build it with `--features {feature}`")
        }
        _ => {
            let names = catalog()
                .into_iter()
                .flat_map(|(_, models)| models)
                .chain(protocols())
                .map(|model| model.name.to_owned());
            format!(
                "there is no model named {name:?}; did you mean {}? `crdtcheck list` has them all",
                nearest(name, names)
            )
        }
    })
}

pub fn law(text: &str) -> Result<Law, String> {
    text.parse().map_err(|all| format!("did you mean {}?\n{all}", nearest(text, Law::ALL.iter().map(Law::to_string))))
}

pub fn delivery(text: &str) -> Result<Delivery, String> {
    text.parse()
        .map_err(|all| format!("did you mean {}?\n{all}", nearest(text, Delivery::ALL.iter().map(Delivery::to_string))))
}

/// The features that this build lacks.
pub fn missing_features() -> Vec<&'static str> {
    let mut missing: Vec<&str> =
        FEATURES.iter().rev().filter(|(.., is_on)| !is_on).map(|(_, feature, _)| *feature).collect();
    missing.dedup();
    missing
}
