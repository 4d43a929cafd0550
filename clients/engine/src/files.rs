//! Where a client's counterexamples and pages go, and where they may have gone before.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crdtcheck::{Checker, Subject, folder_name, is_folder_of_test};
use sha2::{Digest, Sha256};

const COUNTEREXAMPLES: &str = "counterexamples";
const PAGES: &str = ".crdtcheck";

#[derive(Clone, Copy)]
pub struct Project<'a> {
    /// It is empty for the working folder.
    pub root: &'a Path,
    pub test_file: Option<&'a Path>,
}

impl Project<'_> {
    /// The folders that hold a folder for each test. Files are saved in the first, and there is none if files are off.
    fn parents(self) -> Vec<PathBuf> {
        match std::env::var_os("CRDTCHECK_DIR").filter(|folder| !folder.is_empty()) {
            Some(off) if off.eq_ignore_ascii_case("off") => Vec::new(),
            Some(folder) => vec![folder.into()],
            None => {
                // An earlier release saved in the working folder, whichever that was.
                let working = std::env::current_dir().unwrap_or_default();
                let mut earlier =
                    BTreeSet::from_iter(self.test_file.into_iter().flat_map(Path::ancestors).chain([&*working]));
                earlier.remove(if self.root.as_os_str().is_empty() { working.as_path() } else { self.root });
                [self.root].into_iter().chain(earlier).map(|folder| folder.join(COUNTEREXAMPLES)).collect()
            }
        }
    }

    /// The folder is named after the test, as in Rust. `test_id` tells apart the tests that `name` does not, such as
    /// those of one name in two folders, and its hash ends the folder's name.
    pub fn save_under<S: Subject>(self, checker: Checker<S>, name: &str, test_id: Option<&str>) -> Checker<S> {
        let Some(parent) = self.parents().into_iter().next() else { return checker.without_files() };
        let name = folder_name(name);
        let own = match test_id.map(hash) {
            // The hash alone says whose a folder is, however its name was spelt.
            Some(hash) => (folders_in(&parent).find(|folder| folder.ends_with(&hash))).unwrap_or(name + &hash),
            None => name,
        };
        self.save_in(checker, &parent.join(own))
    }

    /// Also replays the folders of this name, however they spell what is neither an ASCII letter nor a digit.
    pub fn replay_under<S: Subject>(self, checker: Checker<S>, name: &str) -> Checker<S> {
        let letters = |name: &str| name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "");
        self.replay_where(checker, |folder| letters(folder) == letters(name))
    }

    /// Also replays the folders that are named for this test, whatever their subjects and hashes.
    pub fn replay_those_of_the_test<S: Subject>(self, checker: Checker<S>, test: &str) -> Checker<S> {
        self.replay_where(checker, |folder| is_folder_of_test(folder, test))
    }

    fn replay_where<S: Subject>(self, checker: Checker<S>, is_wanted: impl Fn(&str) -> bool) -> Checker<S> {
        let parents = self.parents();
        let folders = parents
            .iter()
            .flat_map(|parent| folders_in(parent).filter(|name| is_wanted(name)).map(|name| parent.join(name)));
        folders.fold(checker, Checker::replay_from)
    }

    pub fn save_in<S: Subject>(self, checker: Checker<S>, folder: &Path) -> Checker<S> {
        let name = folder.file_name().unwrap_or(OsStr::new("check")).to_string_lossy();
        let page = self.root.join(PAGES).join(format!("{name}.html"));
        checker.save_in(folder).page(std::path::absolute(&page).unwrap_or(page))
    }

    /// Without the folder there is no page, and nothing to do.
    pub fn keep_pages_out_of_git(self) {
        let _ = std::fs::File::create_new(self.root.join(PAGES).join(".gitignore"))
            .and_then(|mut file| std::io::Write::write_all(&mut file, b"*\n"));
    }
}

fn hash(test_id: &str) -> String {
    let digest = Sha256::digest(test_id);
    format!(".{:02x}{:02x}{:02x}", digest[0], digest[1], digest[2])
}

fn folders_in(parent: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = parent.read_dir().into_iter().flatten().flatten();
    let mut names = Vec::from_iter(entries.filter_map(|entry| entry.file_name().into_string().ok()));
    names.sort();
    names.into_iter()
}
