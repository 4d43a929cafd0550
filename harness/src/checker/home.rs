//! Where one test keeps its files.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Write;
use std::panic::Location;
use std::path::{Path, PathBuf};

use super::process;
use super::request::Request;
use super::settings::Folder;
use crate::corpus::output_folder;
use crate::report::clean;
use crate::subject::{Position, digest};

pub(super) struct Home {
    pub folder: Option<PathBuf>,
    pub page: Option<PathBuf>,
    /// The folders of this test under other subjects' names. One of them may have been this subject's.
    pub former: Vec<PathBuf>,
}

impl Home {
    pub fn of(request: Request<'_>, caller: &Location<'_>) -> Self {
        // Tests run on threads that bear their names.
        let file = Path::new(caller.file()).file_stem().unwrap_or_default().to_string_lossy();
        let test = format!("{file}.{}", std::thread::current().name().unwrap_or("main"));
        let whole_name = format!("{test}.{}", request.name());
        let name = file_name(&whole_name);
        let settings = request.settings();
        let page = settings.page.clone().or_else(|| Some(output_folder()?.join(format!("{name}.html"))));
        let root = || std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default();
        let parent = match &settings.folder {
            Folder::Default => root().join("counterexamples"),
            Folder::Under(parent) => parent.clone(),
            Folder::Exactly(folder) => {
                return Self { folder: Some(folder.clone()), page, former: settings.more_folders.clone() };
            }
            Folder::Off => return Self { folder: None, page: None, former: Vec::new() },
        };
        let folder = parent.join(&name);
        let mut former =
            USE_OF_FOLDERS.with_borrow_mut(|known| known.others(&folder, &format!("{}.", file_name(&test))));
        // Earlier releases named it by its ASCII letters alone.
        let ascii_only = parent.join(file_name(&whole_name.replace(|letter: char| !letter.is_ascii(), " ")));
        if ascii_only != folder {
            former.retain(|other| *other != ascii_only);
            USE_OF_FOLDERS.with_borrow_mut(|known| known.0.insert(ascii_only.clone(), true));
            former.push(ascii_only);
        }
        former.extend(settings.more_folders.iter().cloned());
        Self { folder: Some(folder), page, former }
    }

    /// Where a check notes that it is running: beside its page, under a name that tells checkouts apart.
    fn running_note(&self) -> Option<PathBuf> {
        let folder = self.folder.as_ref()?.as_os_str().as_encoded_bytes();
        let name = format!("running-{:016x}", digest(folder));
        Some(self.page.as_ref()?.with_file_name(name))
    }

    /// Leaves a note, which is taken away again unless the process dies.
    pub fn note_running(&self, seed: u64) -> Option<RunningNote> {
        let path = self.running_note()?;
        std::fs::create_dir_all(path.parent()?).ok()?;
        std::fs::write(&path, format!("{} {seed}", std::process::id())).ok()?;
        Some(RunningNote(path))
    }

    /// What the note says of a check whose process has died: its seed, and how far it had come.
    pub fn dead_run(&self) -> Option<(u64, Option<Position>)> {
        let path = self.running_note()?;
        let note = std::fs::read_to_string(&path).ok()?;
        let (process, seed) = note.split_once(' ')?;
        // Where the system tells, a check that is still running elsewhere is left alone.
        if process::is_running(process) == Some(true) {
            return None;
        }
        let position = std::fs::read_to_string(position_file(&path)).ok().and_then(|text| Position::parse(&text));
        Some((seed.parse().ok()?, position))
    }

    /// Once its death has been looked into.
    pub fn forget_dead_run(&self) {
        drop(self.running_note().map(RunningNote));
    }
}

fn position_file(note: &Path) -> PathBuf {
    note.with_extension("position")
}

pub(super) struct RunningNote(PathBuf);

impl RunningNote {
    pub fn position_file(&self) -> PathBuf {
        position_file(&self.0)
    }
}

impl Drop for RunningNote {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.0);
        let _ = std::fs::remove_file(self.position_file());
    }
}

const LONGEST_NAME: usize = 150;

/// Letters, digits and a few marks, which every file system takes, and not too many of them.
fn file_name(text: &str) -> String {
    let is_kept = |letter: char| {
        letter.is_ascii_alphanumeric()
            || "._".contains(letter)
            || !(letter.is_ascii() || letter.is_control() || letter.is_whitespace())
    };
    let words: Vec<&str> = text.split(|letter| !is_kept(letter)).filter(|word| !word.is_empty()).collect();
    let name = words.join("-");
    let end = (0..=name.len().min(LONGEST_NAME)).rfind(|&end| name.is_char_boundary(end)).unwrap_or(0);
    name[..end].trim_matches('.').to_owned()
}

thread_local! {
    static USE_OF_FOLDERS: RefCell<UseOfFolders> = RefCell::default();
}

/// For each folder of this thread's test, whether some check has had it as its own. A test may check
/// several subjects, so only its end shows which folder has none.
#[derive(Default)]
struct UseOfFolders(BTreeMap<PathBuf, bool>);

impl UseOfFolders {
    /// Takes `own`, and gives those beside it whose names begin with `prefix` and that no check has taken.
    fn others(&mut self, own: &Path, prefix: &str) -> Vec<PathBuf> {
        self.0.insert(own.to_owned(), true);
        let beside = own.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten().flatten();
        let mut others = Vec::new();
        for entry in beside.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix)) {
            if entry.path().is_dir() && !*self.0.entry(entry.path()).or_insert(false) {
                others.push(entry.path());
            }
        }
        others.sort();
        others
    }
}

impl Drop for UseOfFolders {
    fn drop(&mut self) {
        for (folder, _) in self.0.iter().filter(|(_, is_used)| !**is_used) {
            warn(&format!(
                "{} is named for a subject that this test no longer checks. Its files are still replayed where they \
                 fit. If the subject was renamed, rename the folder to match; if it is gone, delete the folder",
                folder.display()
            ));
        }
    }
}

/// Straight to the stream, because the test harness hides what a passing test prints.
pub(super) fn warn(message: &str) {
    let _ = writeln!(std::io::stderr(), "crdtcheck: {}", clean(message));
}
