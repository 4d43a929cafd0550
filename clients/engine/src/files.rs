//! Where a client's counterexamples and pages go. Both are in the project, whose root is the working folder.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crdtcheck::{Checker, Subject, folder_name};
use sha2::{Digest, Sha256};

const COUNTEREXAMPLES: &str = "counterexamples";
const PAGES: &str = ".crdtcheck";

/// The folder that holds a folder for each test. `None`: files are off.
fn parent() -> Option<PathBuf> {
    match std::env::var_os("CRDTCHECK_DIR").filter(|folder| !folder.is_empty()) {
        Some(off) if off.eq_ignore_ascii_case("off") => None,
        folder => Some(folder.map_or_else(|| COUNTEREXAMPLES.into(), PathBuf::from)),
    }
}

/// The folder is named after the test, as in Rust. `test_id` tells apart the tests that `name` does not, such as
/// those of one name in two folders, and its hash ends the folder's name.
pub fn save_under<S: Subject>(checker: Checker<S>, name: &str, test_id: Option<&str>) -> Checker<S> {
    let Some(parent) = parent() else { return checker.without_files() };
    let name = folder_name(name);
    let own = match test_id.map(hash) {
        // The hash alone says whose a folder is, however its name was spelt.
        Some(hash) => (folders_in(&parent).find(|folder| folder.ends_with(&hash))).unwrap_or(name + &hash),
        None => name,
    };
    save_in(checker, &parent.join(own))
}

/// Also replays the folders of this name, however they spell what is neither an ASCII letter nor a digit.
pub fn replay_under<S: Subject>(checker: Checker<S>, name: &str) -> Checker<S> {
    let Some(parent) = parent() else { return checker };
    let letters = |name: &str| name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "");
    let alike = folders_in(&parent).filter(|folder| letters(folder) == letters(name));
    alike.fold(checker, |checker, folder| checker.replay_from(parent.join(folder)))
}

fn hash(test_id: &str) -> String {
    let digest = Sha256::digest(test_id);
    format!(".{:02x}{:02x}{:02x}", digest[0], digest[1], digest[2])
}

fn folders_in(parent: &Path) -> impl Iterator<Item = String> {
    let entries = parent.read_dir().into_iter().flatten().flatten();
    let mut names = Vec::from_iter(entries.filter_map(|entry| entry.file_name().into_string().ok()));
    names.sort();
    names.into_iter()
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
