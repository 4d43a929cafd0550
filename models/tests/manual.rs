//! The manual stays true: its examples are tests, its links lead somewhere, and its picture is real.

use std::fs::{read_dir, read_to_string};
use std::path::{Path, PathBuf};

use crdtcheck::Law;
use crdtcheck_models::Bundled;

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|kind| kind == "md")).chain([root().join("README.md")]);
    paths.map(|path| (path.clone(), read_to_string(path).unwrap())).collect()
}

#[test]
fn every_rust_example_is_compiled_and_run() {
    for (path, text) in pages() {
        let mut fences = text.lines().filter(|line| line.starts_with("```rust")).peekable();
        let is_included = [include_str!("../src/manual.rs"), include_str!("../../adapters/src/lib.rs")]
            .concat()
            .contains(path.file_name().unwrap().to_str().unwrap());
        assert!(fences.peek().is_none() || is_included, "add {} to src/manual.rs", path.display());
        assert!(fences.all(|fence| ["```rust", "```rust,test_harness"].contains(&fence)), "{}", path.display());
    }
}

#[test]
fn every_link_leads_to_a_file() {
    for (path, text) in pages() {
        for link in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(path.with_file_name(link).exists(), "{} links to {link}", path.display());
        }
    }
}

#[test]
fn the_picture_is_what_the_readmes_command_draws() {
    let report = Bundled::named("or-set").unwrap().checker().laws([Law::UndoNeutrality]).run();
    let picture = read_to_string(root().join("docs/figure-1.svg")).unwrap();
    assert_eq!(report.counterexample(Law::UndoNeutrality).unwrap().to_svg(), picture);
}
