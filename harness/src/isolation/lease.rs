//! A note that outlives only a process that dies.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::PathBuf;

/// A locked file, which is removed when it is dropped. The system frees the lock of a process that has died.
pub(crate) struct Lease(File, PathBuf);

impl Lease {
    /// Also gives what a dead holder has left in the file, if any. `None`: another holds it, or it cannot be made.
    pub fn take(path: PathBuf) -> Option<(Self, String)> {
        fs::create_dir_all(path.parent()?).ok()?;
        let mut file = File::options().read(true).write(true).create(true).truncate(false).open(&path).ok()?;
        fs4::FileExt::try_lock(&file).ok()?;
        let mut left = String::new();
        let _ = file.read_to_string(&mut left);
        Some((Self(file, path), left))
    }

    /// A note that cannot be written only leaves a death unexplained.
    pub fn write(&self, note: &str) {
        let mut file = &self.0;
        let _ = file.rewind().and_then(|()| file.write_all(note.as_bytes())).and(file.set_len(note.len() as u64));
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.write("");
        let _ = fs::remove_file(&self.1);
    }
}
