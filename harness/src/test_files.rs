//! The files of one test: its saved counterexamples, its page, and the note that it is running.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::panic::Location;
use std::path::{Path, PathBuf};

use crate::corpus::{Saved, output_folder, saved_files, write_atomically};
use crate::report::{Report, warn};
use crate::subject::digest;

/// The default reads and writes nothing.
#[derive(Default)]
pub(crate) struct TestFiles {
    pub test: String,
    pub subject: String,
    pub folder: Option<PathBuf>,
    pub page: Option<PathBuf>,
    /// Folders that may have been this check's under another name. Their files are replayed where they fit.
    pub former: Vec<PathBuf>,
}

/// What has become of a counterexample.
#[derive(Default)]
pub(crate) struct Kept {
    /// Where its file is, or why there is none, in whole lines.
    pub told: String,
    pub path: Option<PathBuf>,
}

/// The folder of the crate that has the calling test. Only cargo names it, so under a debugger it is found from the test's source.
pub(crate) fn crate_root(caller: &Location<'_>) -> PathBuf {
    let from_source = || {
        let starts = [std::env::current_exe().ok()?, std::env::current_dir().ok()?];
        let mut sources = starts.iter().flat_map(|start| start.ancestors()).map(|folder| folder.join(caller.file()));
        let source = sources.find(|source| source.is_file())?;
        source.ancestors().find(|folder| folder.join("Cargo.toml").is_file()).map(Path::to_owned)
    };
    std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).or_else(from_source).unwrap_or_default()
}

impl TestFiles {
    /// For the test on this thread, which bears its name. It has no folder yet.
    pub fn of(caller: &Location<'_>, subject: &str, page: Option<PathBuf>) -> Self {
        let file = Path::new(caller.file()).file_stem().unwrap_or_default().to_string_lossy();
        let test = format!("{file}.{}", std::thread::current().name().unwrap_or("main"));
        let page = page.or_else(|| Some(output_folder()?.join(folder_name(&format!("{test}.{subject}")) + ".html")));
        Self { test, subject: subject.to_owned(), page, ..Self::default() }
    }

    /// Finds its own folder among those of all tests.
    pub fn find_under(&mut self, parent: &Path) {
        let name = format!("{}.{}", self.test, self.subject);
        let folder = parent.join(folder_name(&name));
        let ascii_only = parent.join(folder_name(&ascii_only(&name)));
        self.former = USE_OF_FOLDERS.with_borrow_mut(|known| {
            known.0.insert(ascii_only.clone(), true);
            known.others(&folder, &self.test)
        });
        self.former.extend((ascii_only != folder).then_some(ascii_only));
        self.folder = Some(folder);
    }

    pub fn owns(&self, path: &Path) -> bool {
        self.folder.as_ref().is_some_and(|folder| path.starts_with(folder))
    }

    /// A damaged file is an error only in the test's own folder.
    pub fn read_all(&self) -> Result<Vec<(PathBuf, Saved)>, String> {
        let mut all = self.folder.as_deref().map_or(Ok(Vec::new()), read_folder)?;
        all.extend(self.former.iter().flat_map(|folder| read_folder(folder).unwrap_or_default()));
        Ok(all)
    }

    /// Whether this check is the one to replay the file at `path`. One in no test's folder goes by its subject's name.
    pub fn claims(&self, path: &Path, is_of_this_subject: bool) -> bool {
        let real = |path: &Path| path.canonicalize().ok();
        let file = real(path).unwrap_or_default();
        let holds_it = |folder: &PathBuf| real(folder).as_deref() == file.parent();
        let Some(own) = &self.folder else { return is_of_this_subject };
        let is_of_some_test = own.parent().and_then(real).as_deref() == file.ancestors().nth(2);
        let is_inherited = !own.exists() && self.former.iter().any(holds_it);
        holds_it(own) || (is_of_this_subject && (is_inherited || !is_of_some_test))
    }

    /// Saves it as a new file, or in place of `outdated`. `remark` follows the path if it was written.
    pub fn save(&self, saved: &Saved, outdated: Option<&PathBuf>, remark: &str) -> Kept {
        let Some(folder) = &self.folder else { return Kept::default() };
        if in_ci() {
            let path = outdated.cloned().unwrap_or_else(|| saved.path_in(folder));
            let told = format!(
                "CI is set, so nothing was written. To keep this case, save it as {}\n\n{saved}",
                path.display()
            );
            return Kept { told, path: Some(path) };
        }
        let written = match outdated {
            Some(path) => {
                saved.write_as(path).map(|()| ("The file has been brought up to date.\n".to_owned(), path.clone()))
            }
            None => saved.write_into(folder).map(|path| (format!("Saved as {}\n{remark}", path.display()), path)),
        };
        match written {
            Ok((told, path)) => Kept { told, path: Some(path) },
            Err(error) => Kept {
                told: format!("It could not be saved: {error}\nTo keep this case, save it yourself:\n\n{saved}"),
                path: None,
            },
        }
    }

    /// Writes the page, and says where it is.
    pub fn draw(&self, report: &Report) -> String {
        match self.page.as_ref().filter(|_| !in_ci()).map(|page| (page, write_atomically(page, &report.to_html()))) {
            Some((page, Ok(()))) => format!("Step through it in {}\n", page.display()),
            Some((_, Err(error))) => format!("Its page could not be drawn: {error}\n"),
            None => String::new(),
        }
    }

    /// The same for a pass, whose page the user has asked for. It follows a line.
    pub fn draw_counts(&self, report: &Report) -> String {
        match self.page.as_ref().map(|page| (page, write_atomically(page, &report.to_html()))) {
            Some((page, Ok(()))) => format!("\n  All counts are in {}", page.display()),
            Some((_, Err(error))) => format!("\n  Its page could not be drawn: {error}"),
            None => "\n  It has no page of counts, since its files are turned off.".to_owned(),
        }
    }

    /// Where a check notes that it is running: beside its page, under a name that tells checkouts apart.
    pub fn running_note(&self) -> Option<PathBuf> {
        let name = format!("running-{:016x}", digest(self.folder.as_ref()?.as_os_str().as_encoded_bytes()));
        Some(self.page.as_ref()?.with_file_name(name))
    }
}

fn read_folder(folder: &Path) -> Result<Vec<(PathBuf, Saved)>, String> {
    let unreadable =
        |error| format!("{error}\nThe file was left as it is. Mend it or remove it, and run the test again.");
    let paths = saved_files(folder).map_err(|error| error.to_string())?;
    paths.into_iter().map(|path| Saved::read(&path).map(|saved| (path, saved)).map_err(unreadable)).collect()
}

pub(crate) fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

fn in_ci() -> bool {
    is_set("CI") && !std::env::var("CI").is_ok_and(|value| value == "0" || value.eq_ignore_ascii_case("false"))
}

const LONGEST_NAME: usize = 150;

/// The name of a test's folder in every language: letters, digits and a few marks, which every file system takes.
pub fn folder_name(text: &str) -> String {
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

/// Whether a folder's name begins with that of this test, as this release spells it or as the first did.
pub fn is_folder_of_test(folder: &str, test: &str) -> bool {
    // A mark at the end of the test's name is spelt only if something follows it.
    let start = |test: &str| folder_name(&format!("{test}._")).trim_end_matches('_').to_owned();
    folder.starts_with(&start(test)) || folder.starts_with(&start(&ascii_only(test)))
}

/// The first release named a folder by its ASCII letters alone.
fn ascii_only(name: &str) -> String {
    name.replace(|letter: char| !letter.is_ascii(), " ")
}

thread_local! {
    static USE_OF_FOLDERS: RefCell<UseOfFolders> = RefCell::default();
}

/// For each folder of this thread's test, whether some check has had it as its own. A test may check
/// several subjects, so only its end shows which folder has none.
#[derive(Default)]
struct UseOfFolders(BTreeMap<PathBuf, bool>);

impl UseOfFolders {
    /// Takes `own`, and gives those beside it that are named for `test` and that no check has taken.
    fn others(&mut self, own: &Path, test: &str) -> Vec<PathBuf> {
        self.0.insert(own.to_owned(), true);
        let beside = own.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten().flatten();
        let mut others = Vec::new();
        for entry in beside.filter(|entry| is_folder_of_test(&entry.file_name().to_string_lossy(), test)) {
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
                 fit. If the subject was renamed, move them to the folder of its new name; if it is gone, delete the folder",
                folder.display()
            ));
        }
    }
}
