//! The imports follow the order in `docs/architecture.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up.
const LAYERS: [&[&str]; 9] = [
    &["subject", "specifications"],
    &["history"],
    &["laws"],
    &["theorem"],
    &["search", "report", "corpus"],
    &["triage", "test_files"],
    &["isolation"],
    &["checker"],
    &["engines"],
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|kind| kind == "rs")).collect()
}

/// The modules that stand after `prefix` in the file's `use` lines.
fn imports(file: &Path, prefix: &str) -> BTreeSet<String> {
    let text = fs::read_to_string(file).unwrap();
    let paths = text.lines().filter_map(|line| line.strip_prefix("use ")?.strip_prefix(prefix)?.split_once("::"));
    paths.map(|(module, _)| module.to_owned()).collect()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn each_layer_imports_only_from_those_below() {
    let layer = |module: &str| LAYERS.iter().position(|layer| layer.contains(&module));
    for file in sources(&root().join("src")) {
        let top = file.strip_prefix(root().join("src")).unwrap().iter().next().unwrap().to_str().unwrap();
        let own = top.trim_end_matches(".rs");
        for other in imports(&file, "crate::").iter().filter(|other| *other != own) {
            let is_below = layer(other) < layer(own) || (own, other.as_str()) == ("specifications", "subject");
            assert!(is_below, "{} imports {other}", file.display());
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for (folder, prefix) in [("src", "super::"), ("../clients/engine/src", "super::"), ("../adapters/src", "crate::")] {
        let siblings =
            |file: &Path| imports(file, prefix).iter().map(|name| file.with_file_name(format!("{name}.rs"))).collect();
        let mut left: BTreeMap<PathBuf, Vec<PathBuf>> =
            sources(&root().join(folder)).into_iter().map(|file| (file.clone(), siblings(&file))).collect();
        while let Some(free) = left.iter().find(|(_, imports)| imports.iter().all(|other| !left.contains_key(other))) {
            left.remove(&free.0.clone());
        }
        assert!(left.is_empty(), "{:#?}", left.keys());
    }
}
