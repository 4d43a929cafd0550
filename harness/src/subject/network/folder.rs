//! A real folder for one life of a peer. It exists only once the peer has asked for it.

use std::collections::BTreeMap;
use std::fs::{self, DirBuilder};
use std::hash::BuildHasher;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use rustc_hash::FxBuildHasher;

use crate::subject::misuse;

/// A database waits for each `fsync` there for no time.
const IN_MEMORY: &str = "/dev/shm";

/// What the paths of all this process's folders begin with.
static PREFIX: LazyLock<PathBuf> = LazyLock::new(|| {
    let is_in_memory = std::env::var_os("TMPDIR").is_none() && Path::new(IN_MEMORY).is_dir();
    let parent = if is_in_memory { IN_MEMORY.into() } else { std::env::temp_dir() };
    parent.join(format!("crdtcheck-{:016x}-", fastrand::u64(..)))
});

/// Each file under a folder, with a digest of its contents.
type Digests = BTreeMap<PathBuf, u64>;

/// It is removed when it is dropped. No two have the same path, since a library may keep something under that.
#[derive(Debug)]
pub struct Folder {
    number: u64,
    is_used: AtomicBool,
    at_the_start: Digests,
}

impl Default for Folder {
    fn default() -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self { number: MADE.fetch_add(1, Ordering::Relaxed), is_used: false.into(), at_the_start: Digests::new() }
    }
}

impl Folder {
    /// Where it is, or will be.
    pub fn path(&self) -> PathBuf {
        let mut path = PREFIX.clone();
        path.as_mut_os_string().push(self.number.to_string());
        path
    }

    /// Makes it, unless it is there, and gives its path.
    pub fn open(&self) -> PathBuf {
        let path = self.path();
        if !self.is_used.swap(true, Ordering::Relaxed) {
            let mut builder = DirBuilder::new();
            #[cfg(unix)]
            {
                LazyLock::force(&JANITOR);
                std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            }
            builder.recursive(true).create(&path).unwrap_or_else(|error| self.give_up("made", &error));
        }
        path
    }

    /// Whether it has been made.
    pub fn is_used(&self) -> bool {
        self.is_used.load(Ordering::Relaxed)
    }

    /// A copy for the next life, and the files that this life has changed. Make it before the peer can tidy up.
    pub fn after_crash(&self) -> (Self, Vec<String>) {
        let mut next = Self::default();
        if self.is_used() {
            let (from, to) = (self.path(), next.open());
            copy(&from, &to, Path::new(""), &mut next.at_the_start)
                .unwrap_or_else(|error| self.give_up("copied", &error));
        }
        let (before, now) = (&self.at_the_start, &next.at_the_start);
        let written = now.iter().filter(|&(file, digest)| before.get(file) != Some(digest)).map(|(file, _)| file);
        let removed = before.keys().filter(|file| !now.contains_key(*file));
        let changed = written.chain(removed).map(|file| format!("{file:?}")).collect();
        (next, changed)
    }

    fn give_up(&self, verb: &str, error: &io::Error) -> ! {
        let path = self.path();
        misuse(format!("The folder {path:?} cannot be {verb}: {error}. Set TMPDIR to a folder that has room."))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if self.is_used() {
            // What is left is for the janitor.
            let _ = fs::remove_dir_all(self.path());
        }
    }
}

/// Copies the folder `inner` of `from`. Sockets and pipes die with their process.
fn copy(from: &Path, to: &Path, inner: &Path, digests: &mut Digests) -> io::Result<()> {
    for entry in fs::read_dir(from.join(inner))? {
        let entry = entry?;
        let (name, kind) = (inner.join(entry.file_name()), entry.file_type()?);
        if kind.is_dir() {
            fs::create_dir(to.join(&name))?;
            copy(from, to, &name, digests)?;
        } else if entry.path().is_file() {
            let contents = fs::read(entry.path())?;
            fs::write(to.join(&name), &contents)?;
            digests.insert(name, FxBuildHasher.hash_one(contents));
        }
    }
    Ok(())
}

/// A shell that removes what is left when this process ends, however it does: that closes the shell's input. It has a
/// process group of its own, which an interrupt does not reach.
#[cfg(unix)]
static JANITOR: LazyLock<Option<std::process::Child>> = LazyLock::new(|| {
    use std::os::unix::process::CommandExt;
    use std::process::{Command, Stdio};
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", r#"read -r _; rm -rf -- "$1"*; sleep 1; rm -rf -- "$1"*"#, "sh"]).arg(&*PREFIX);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0).spawn().ok()
});
