//! Files and folders.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::parse::MAX_BYTES;
use super::{FileError, Saved};
use crate::subject::{digest, mix};

fn io_error(path: &Path, doing: &str, error: &io::Error) -> FileError {
    FileError::new(None, format!("cannot {doing}: {error}")).in_file(Some(path))
}

impl Saved {
    /// Reads a file of up to 1 MiB, and never changes it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        let read = File::open(path).and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| io_error(path, "read the file", &error))?;
        let saved = Self::from_bytes(&bytes).map_err(|error| error.in_file(Some(path)))?;
        Ok(Self { path: Some(path.to_owned()), ..saved })
    }

    /// Writes it into `folder`, whole or not at all, and returns the file. The name comes from the law
    /// and the contents, so that writers agree, and a file that says something else is never replaced.
    pub fn write_into(&self, folder: impl AsRef<Path>) -> Result<PathBuf, FileError> {
        let path = self.path_in(folder.as_ref());
        if path.exists() { Ok(path) } else { self.write_as(&path).map(|()| path) }
    }

    /// Writes it in place of whatever is at `path`, whole or not at all.
    pub(crate) fn write_as(&self, path: &Path) -> Result<(), FileError> {
        let text = self.to_string();
        if text.len() > MAX_BYTES {
            let cause =
                format!("it would be over {MAX_BYTES} bytes, too large to read back; let the ops print shorter");
            return Err(FileError::new(None, cause).in_file(Some(path)));
        }
        write_atomically(path, &text)
    }

    pub(crate) fn path_in(&self, folder: &Path) -> PathBuf {
        let text = self.to_string();
        let hashes = std::iter::successors(Some(digest(text.as_bytes())), |&hash| Some(mix(hash)));
        let mut paths = hashes.map(|hash| folder.join(format!("{}-{:08x}.toml", self.law, hash >> 32)));
        let is_free = |path: &PathBuf| !path.exists() || Self::read(path).is_ok_and(|there| there.to_string() == text);
        paths.find(is_free).expect("the hashes never end")
    }
}

/// Readers see the old file or the new, because it is written beside its place and then renamed.
pub(crate) fn write_atomically(path: &Path, text: &str) -> Result<(), FileError> {
    let write = || {
        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        // `File::create_new` gives the usual permissions, which a temporary file would lack.
        let mut draft = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?;
        draft.write_all(text.as_bytes())?;
        draft.as_file().sync_all()?;
        draft.persist(path).map(drop).map_err(io::Error::from)
    };
    write().map_err(|error| io_error(path, "write the file", &error))
}

/// The `.toml` files in `folder`, by name. A folder that is not there has none.
pub(crate) fn saved_files(folder: &Path) -> Result<Vec<PathBuf>, FileError> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let paths =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
    let mut paths = paths.map_err(|error| io_error(folder, "list the folder", &error))?;
    paths.retain(|path| {
        let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !is_hidden && path.is_file() && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
    });
    paths.sort();
    Ok(paths)
}

/// Where pages and notes go: in the target folder that holds the running test, if one does.
pub(crate) fn output_folder() -> Option<PathBuf> {
    let program = std::env::current_exe().ok()?;
    let target =
        program.ancestors().find(|folder| folder.join("CACHEDIR.TAG").is_file() || folder.ends_with("target"))?;
    Some(target.join("crdtcheck"))
}
