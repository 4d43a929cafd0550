//! Where a client's counterexamples and pages go. Both are in the project, whose root is the working folder.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crdtcheck::{Checker, Subject};

const COUNTEREXAMPLES: &str = "counterexamples";
const PAGES: &str = ".crdtcheck";

/// The folder that holds a folder for each test. `None`: files are off.
fn parent() -> Option<PathBuf> {
    match std::env::var_os("CRDTCHECK_DIR").filter(|folder| !folder.is_empty()) {
        Some(off) if off.eq_ignore_ascii_case("off") => None,
        folder => Some(folder.map_or_else(|| COUNTEREXAMPLES.into(), PathBuf::from)),
    }
}

pub fn save_under<S: Subject>(checker: Checker<S>, name: &str) -> Checker<S> {
    match parent() {
        Some(parent) => save_in(checker, &parent.join(name)),
        None => checker.without_files(),
    }
}

pub fn replay_under<S: Subject>(checker: Checker<S>, name: &str) -> Checker<S> {
    match parent() {
        Some(parent) => checker.replay_from(parent.join(name)),
        None => checker,
    }
}

pub fn save_in<S: Subject>(checker: Checker<S>, folder: &Path) -> Checker<S> {
    let name = folder.file_name().unwrap_or(OsStr::new("check")).to_string_lossy();
    let page = Path::new(PAGES).join(format!("{name}.html"));
    checker.save_in(folder).page(std::path::absolute(&page).unwrap_or(page))
}

/// Without the folder there is no page, and nothing to do.
pub fn keep_pages_out_of_git() {
    let _ = std::fs::File::create_new(Path::new(PAGES).join(".gitignore"))
        .and_then(|mut file| std::io::Write::write_all(&mut file, b"*\n"));
}
